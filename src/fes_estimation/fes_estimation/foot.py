"""Tracking one foot from its IMU: strapdown integration with zero-velocity updates."""

import math

import numpy as np

from fes_core.profile.calibration import FootMounting
from fes_core.samples import GRAVITY_M_S2, Side, Vector
from fes_core.signals import Array
from fes_core.tuning.estimation import EstimationTuning, FootParameters
from fes_estimation.axes import foot_axes, outward
from fes_estimation.compiled import (
    Record,
    Records,
    inner,
    layout,
    parameters_layout,
    set_parameters,
)
from fes_estimation.health import HEALTH, inspect, plausible
from fes_estimation.history import MARKS, keep_row, mark_rests
from fes_estimation.kalman import (
    BIAS,
    NAVIGATION,
    TILT,
    align,
    level,
    observe_no_turn,
    observe_rest,
    predict,
    stop,
    uncertainty,
)
from fes_estimation.rotation import (
    heading,
    minus,
    norm,
    pitch_and_roll,
    quaternion,
    store,
    to_axes,
    up_in_body,
    vector,
)
from fes_estimation.stillness import STILLNESS, judge, judge_readings, settle
from fes_estimation.timing import MAX_BRIDGE_S, is_stale

MAX_HALF_STEP_RAD = 1.3  # Keeps the low-pass below the Nyquist frequency at a low sample rate.

FOOT = layout(
    tuning=parameters_layout(FootParameters),
    axes=(float, (3, 3)),
    outward=float,
    flat_rad=float,  # The sensor's pitch at foot flat, which level strides correct.
    health=HEALTH,
    nav=NAVIGATION,
    rest=STILLNESS,
    marks=MARKS,
    time_s=float,
    aligned=bool,  # A rest has been seen since the start or the last long gap.
    quasi_static_s=float,
    landed=bool,  # The latest sample completes a motion, whose path can now be measured.
    heading_cos=float,
    heading_sin=float,
    # These two are in level axes that point where the toes did at the last rest.
    velocity_m_s=(float, 3),
    travel_m=(float, 3),
    smooth=(
        float,
        (6, 3),
    ),  # The value, slope and last input of each filtered signal.
)


def start_foot(foot: Record, mounting: FootMounting, side: Side, tuning: EstimationTuning) -> None:
    """Prepare a zeroed record."""
    set_parameters(foot, tuning.foot)
    set_parameters(foot["health"], tuning.clipping)
    set_parameters(foot["nav"], tuning.kalman)
    set_parameters(foot["rest"], tuning.stillness)
    set_parameters(foot["marks"], tuning.path)
    axes = foot_axes(mounting, side)
    foot["axes"], foot["outward"], foot["time_s"] = axes, outward(side), -math.inf
    foot["nav"]["orientation"][0] = 1.0
    foot["nav"]["bias_rad_s"] = axes @ np.radians(mounting.gyro_bias_deg_s)
    foot["nav"]["gravity_m_s2"] = GRAVITY_M_S2


@inner
def track_foot(foot: Record, history: Records, time_s: float, force: Vector, gyr: Vector) -> bool:
    """Take a sample in the sensor's axes, and tell whether it was usable."""
    health, dt_s = foot.health, time_s - foot.time_s
    if not plausible(force, gyr) or is_stale(dt_s):
        return False
    foot.time_s = time_s
    broken = not 0.0 < dt_s <= MAX_BRIDGE_S or (health.frozen and not foot.rest.still)
    dt_s = min(abs(dt_s), MAX_BRIDGE_S)
    inspect(health, force, gyr, dt_s)
    clipped = health.force_clipped or health.gyr_clipped
    force, gyr = to_axes(foot.axes, force), to_axes(foot.axes, gyr)
    if broken:
        _restart(foot, force, gyr)
    else:
        # A rate that a radio has repeated says as little as a clipped one.
        repeated = health.gyr_held_s > 0 and norm(gyr) > foot.tuning.repeated_rad_s
        predict(foot.nav, force, gyr, dt_s, clipped or repeated)
    was_still = foot.rest.still
    _find_rest(foot, force, dt_s)
    _correct(foot, force, dt_s)
    keep_row(foot, history, force, clipped, dt_s)
    foot.landed = mark_rests(foot, was_still, dt_s)
    _follow_motion(foot, dt_s)
    return True


@inner
def write_motion(foot: Record, state: Record) -> None:
    """Fill in the fields of a foot's state that its IMU gives."""
    rate, acc = vector(foot.smooth[:3, 0]), vector(foot.smooth[3:, 0])
    pitch_rad, roll_rad = pitch_and_roll(up_in_body(quaternion(foot.nav.orientation)), foot.outward)
    state.has_imu, state.still = True, foot.rest.still
    state.pitch_rad, state.roll_rad = pitch_rad - foot.flat_rad, roll_rad
    state.pitch_rate_rad_s, state.rate_rad_s = -rate[1], norm(rate)
    state.acc_m_s2, state.forward_m_s2, state.upward_m_s2 = norm(acc), acc[0], acc[2]
    state.forward_m_s, state.leftward_m_s, state.upward_m_s = vector(foot.velocity_m_s)
    state.forward_m, state.leftward_m, state.upward_m = vector(foot.travel_m)


@inner
def _restart(foot: Record, force: Vector, gyr: Vector) -> None:
    """Forget the motion. Until the next rest the tilt is a guess and the velocity unknown."""
    nav, rest = foot.nav, foot.rest
    store(nav.rate_rad_s, minus(gyr, vector(nav.bias_rad_s)))
    store(nav.orientation, (1.0, 0.0, 0.0, 0.0))
    align(nav, (0.0, 0.0, 1.0))
    foot.aligned = foot.marks.path_due = rest.still = False
    foot.quasi_static_s = 0.0
    foot.marks.start, foot.marks.left_s = -1, foot.time_s
    foot.heading_cos, foot.heading_sin = 1.0, 0.0


@inner
def _find_rest(foot: Record, force: Vector, dt_s: float) -> None:
    """Update `still`. While the tilt is unknown, wait for a quasi-static moment to align at."""
    nav, rest, tuning = foot.nav, foot.rest, foot.tuning
    rate_rad_s, speed_m_s = norm(vector(nav.rate_rad_s)), norm(vector(nav.velocity_m_s))
    near_gravity = abs(norm(force) - nav.gravity_m_s2) < tuning.align_force_m_s2
    quasi_static = near_gravity and rate_rad_s < tuning.align_rate_rad_s
    foot.quasi_static_s = foot.quasi_static_s + dt_s if quasi_static else 0.0
    if foot.aligned:
        # Only what the filter's own errors cannot explain counts as motion.
        acc_m_s2 = norm(vector(nav.acc_m_s2)) - nav.gravity_m_s2 * uncertainty(nav, TILT)
        was_still = rest.still
        judge(rest, rate_rad_s, max(acc_m_s2, 0.0), speed_m_s, dt_s)
        if judge_readings(rest, rate_rad_s, force, nav.gravity_m_s2, dt_s):
            if norm(vector(nav.acc_m_s2)) > tuning.lost_tilt_m_s2:
                level(nav, vector(rest.mean_force))
            stop(nav, tuning.recovered_tilt_rad)
        elif (
            rest.still
            and not was_still
            and speed_m_s > tuning.lost_impact_m_s
            and rate_rad_s < tuning.lost_impact_rad_s
        ):
            # The samples missed part of the impact, and an update would turn that into tilt.
            stop(nav, tuning.recovered_tilt_rad)
        if rest.still or rest.since_s < tuning.diverged_s or speed_m_s < tuning.diverged_m_s:
            return
        # No swing is this fast for this long, so the filter has diverged.
        foot.aligned, foot.marks.start = False, -1
    store(nav.velocity_m_s, (0.0, 0.0, 0.0))
    flat = force[2] > tuning.flat_cosine * norm(force)
    if foot.quasi_static_s >= (tuning.align_flat_s if flat else tuning.align_tilted_s):
        align(nav, force)
        settle(rest)
        foot.aligned = True


@inner
def _correct(foot: Record, force: Vector, dt_s: float) -> None:
    """Apply the zero-velocity and zero-rate updates.

    Their errors are correlated from sample to sample, so each variance grows with the number of
    samples in that memory. The sample rate then does not change the filter.
    """
    nav, rest, tuning = foot.nav, foot.rest, foot.tuning
    if rest.still:
        rate_rad_s = norm(vector(nav.rate_rad_s))
        variance = tuning.rest_speed_m_s**2 + (tuning.lever_m * rate_rad_s) ** 2
        observe_rest(nav, variance * tuning.rest_memory_s / dt_s)
        if rate_rad_s < tuning.gravity_rate_rad_s:
            nav.gravity_m_s2 += nav.acc_m_s2[2] * dt_s / tuning.gravity_memory_s
        doubt_rad_s = 2.0 * uncertainty(nav, BIAS + 1)
        if (
            rest.since_s > tuning.standing_s
            and rate_rad_s < tuning.standing_rate_rad_s + doubt_rad_s
        ):
            observe_no_turn(nav, tuning.standing_rate_rad_s**2 * tuning.rest_memory_s / dt_s)
    elif rest.since_s > tuning.no_rest_s and foot.aligned:
        # A foot that never rests, as on a pedal, has little mean velocity. That bounds the tilt.
        observe_rest(nav, tuning.no_rest_speed_m_s**2 * tuning.no_rest_memory_s / dt_s)


@inner
def _follow_motion(foot: Record, dt_s: float) -> None:
    """Advance the travel since the last rest, and the smoothed rate and acceleration."""
    nav = foot.nav
    if foot.rest.still or not foot.aligned:
        turn = heading(quaternion(nav.orientation))
        foot.heading_cos, foot.heading_sin = math.cos(turn), math.sin(turn)
        store(foot.velocity_m_s, (0.0, 0.0, 0.0))
        store(foot.travel_m, (0.0, 0.0, 0.0))
    else:
        store(foot.velocity_m_s, _along_toes(foot, vector(nav.velocity_m_s)))
        for i in range(3):
            foot.travel_m[i] += foot.velocity_m_s[i] * dt_s
    signals = vector(nav.rate_rad_s) + _along_toes(foot, vector(nav.acc_m_s2))
    step = math.tan(min(math.pi * foot.tuning.cutoff_hz * dt_s, MAX_HALF_STEP_RAD))
    for i in range(6):
        _low_pass(foot.smooth[i], signals[i], step)


@inner
def _along_toes(foot: Record, v: Vector) -> Vector:
    cos, sin = foot.heading_cos, foot.heading_sin
    return cos * v[0] + sin * v[1], cos * v[1] - sin * v[0], v[2]


@inner
def _low_pass(state: Array, value: float, step: float) -> None:
    """Advance a second-order Butterworth filter by the trapezoid rule, which suits any step."""
    level, slope, last = vector(state)
    damping = math.sqrt(2.0) * step + step * step
    state[1] = (slope * (1.0 - damping) + step * (value + last - 2.0 * level)) / (1.0 + damping)
    state[0] = level + step * (slope + state[1])
    state[2] = value
