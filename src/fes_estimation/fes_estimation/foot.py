"""Tracking one foot from its IMU: the live motion each sample, and the path after each stride."""

import math

import numpy as np

from fes_core.foot import FootPath
from fes_core.profile.calibration import FootMounting
from fes_core.samples import GRAVITY_M_S2, Side, Vector
from fes_core.signals import Array
from fes_estimation import path
from fes_estimation.compiled import Record, inner, kernel, layout, specialise
from fes_estimation.health import HEALTH, inspect, plausible
from fes_estimation.kalman import (
    BIAS,
    NAVIGATION,
    TILT,
    align,
    observe_no_turn,
    observe_rest,
    predict,
    uncertainty,
)
from fes_estimation.rotation import (
    heading,
    minus,
    norm,
    outward,
    pitch_and_roll,
    quaternion,
    segment_axes,
    store,
    up_in_body,
    vector,
)
from fes_estimation.stillness import STILLNESS, judge, settle
from fes_estimation.timing import MAX_BRIDGE_S, is_stale

HISTORY_ROWS = 6000  # The longest measured motion with its rests, at 1000 Hz.
CUTOFF_HZ = 30.0
# A resting foot still creeps, and rolls over a point about this far from the sensor.
REST_SPEED_M_S, LEVER_M, REST_MEMORY_S = 0.01, 0.1, 0.05
# A foot that finds no rest, as on a pedal, still goes nowhere fast. That bounds the tilt.
RESTLESS_S, RESTLESS_SPEED_M_S, RESTLESS_MEMORY_S = 2.5, 1.0, 0.5
STANDING_S, STANDING_RATE_RAD_S = 1.0, 0.03
GRAVITY_MEMORY_S, GRAVITY_RATE_RAD_S = 3.0, 0.25
# Without a trusted tilt, rest is a calm: little turn, and a force of gravity's size.
CALM_RATE_RAD_S, CALM_FORCE_M_S2 = 0.8, 1.5
FLAT_CALM_S, TILTED_CALM_S, FLAT_COSINE = 0.04, 0.4, 0.97
# No swing is this fast this long after its rest, so the filter has gone astray.
ASTRAY_S, ASTRAY_M_S = 1.5, 2.5
SETTLE_S = 0.12
ANCHOR_AGEING_PER_S = 0.5
MIN_PATH_SPEED_M_S = 0.12
MAX_MOTION_S, MAX_GAP_S, MAX_CLIPPED_S = 5.0, 0.055, 0.015

Motion = tuple[
    bool, float, float, float, float, float, float, float, float, float, float, float, float, float
]
"""The fields of `FootState` from `still` to `upward_m`."""

FORWARD_M_S, LEFTWARD_M_S = 8, 9
NO_MOTION: Motion = (True, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)

# What became of a sample.
DROPPED, FROZEN, TRACKED, LANDED = range(4)

FOOT = layout(
    axes=(float, (3, 3)),
    outward=float,
    flat_rad=float,
    health=HEALTH,
    nav=NAVIGATION,
    rest=STILLNESS,
    time_s=float,
    aligned=bool,  # A rest has been seen since the start or the last long gap.
    calm_s=float,
    heading_cos=float,
    heading_sin=float,
    travel_m=(float, 3),
    smooth=(float, (6, 3)),  # Each filtered signal's value, slope and last input.
    rows=int,  # How many have been written to the history, which is a ring.
    anchor=int,  # The quietest recent row of this rest.
    anchor_unrest=float,
    start=int,  # The anchor of the rest before the motion; -1 where there was none.
    left_s=float,  # When that rest ended.
    gap_s=float,  # The longest time between samples since then.
    clipped_s=float,
    path_due=bool,
)


class FootTracker:
    """The motion of one foot."""

    def __init__(self, mounting: FootMounting, side: Side) -> None:
        self._meter = path.PathMeter(mounting, side)
        axes = segment_axes(mounting, outward(side) * math.radians(mounting.toe_out_deg))
        self._history = np.zeros((HISTORY_ROWS, path.COLUMNS))
        self._state = np.zeros(1, FOOT)
        self._track = specialise(_track, self._state, self._history, *[0.0] * 7)
        foot = self._state[0]
        foot["axes"], foot["outward"], foot["time_s"] = axes, outward(side), -math.inf
        foot["nav"]["orientation"][0] = 1.0
        foot["nav"]["bias_rad_s"] = axes @ np.radians(mounting.gyro_bias_deg_s)
        foot["nav"]["gravity_m_s2"] = GRAVITY_M_S2

    def update(self, time_s: float, force: Vector, gyr: Vector) -> tuple[int, Motion]:
        """Take a sample in the sensor's axes, and return its outcome and the live motion."""
        ax, ay, az = force
        gx, gy, gz = gyr
        return self._track(self._state, self._history, time_s, ax, ay, az, gx, gy, gz)

    def path(self) -> FootPath:
        """Measure the motion that a sample with the outcome `LANDED` has just completed."""
        foot = self._state[0]
        start, rows, fault = foot["start"], foot["rows"], _fault(foot)
        if start < 0 or rows - start > HISTORY_ROWS:
            return path.unmeasured_path(foot["left_s"], foot["time_s"], fault or "no foot flat")
        history = self._history.take(np.arange(start, rows), axis=0, mode="wrap")
        gravity_m_s2 = foot["nav"]["gravity_m_s2"]
        measured = self._meter.measure(history, foot["anchor"] - start, gravity_m_s2, fault)
        foot["flat_rad"] = self._meter.flat_rad
        return measured


def _fault(foot: Record) -> str:
    if foot["clipped_s"] > MAX_CLIPPED_S:
        return "sensor saturated"
    if foot["gap_s"] > MAX_GAP_S:
        return "samples lost"
    return "no foot flat" if foot["time_s"] - foot["left_s"] > MAX_MOTION_S else ""


@kernel
def _track(
    state: Record,
    history: Array,
    time_s: float,
    ax: float,
    ay: float,
    az: float,
    gx: float,
    gy: float,
    gz: float,
) -> tuple[int, Motion]:
    foot = state[0]
    dt_s = time_s - foot.time_s
    if not plausible((ax, ay, az), (gx, gy, gz)) or is_stale(dt_s):
        return DROPPED, NO_MOTION
    foot.time_s = time_s
    broken = not 0.0 < dt_s <= MAX_BRIDGE_S or (foot.health.frozen and not foot.rest.still)
    dt_s = min(abs(dt_s), MAX_BRIDGE_S)
    inspect(foot.health, (ax, ay, az), (gx, gy, gz), dt_s)
    force, gyr = _to_foot(foot.axes, ax, ay, az), _to_foot(foot.axes, gx, gy, gz)
    if broken:
        _restart(foot, force, gyr)
    else:
        predict(foot.nav, force, gyr, dt_s, foot.health.clipped)
    was_still = foot.rest.still
    _find_rest(foot, force, dt_s)
    _correct(foot, force, dt_s)
    landed = _keep_history(foot, history, force, was_still, dt_s)
    motion = _motion(foot, dt_s)
    return (FROZEN if foot.health.frozen else LANDED if landed else TRACKED), motion


@inner
def _to_foot(axes: Array, x: float, y: float, z: float) -> Vector:
    return (
        axes[0, 0] * x + axes[0, 1] * y + axes[0, 2] * z,
        axes[1, 0] * x + axes[1, 1] * y + axes[1, 2] * z,
        axes[2, 0] * x + axes[2, 1] * y + axes[2, 2] * z,
    )


@inner
def _restart(foot: Record, force: Vector, gyr: Vector) -> None:
    """Forget the motion. Until the next rest the tilt is a guess and the velocity unknown."""
    nav, rest = foot.nav, foot.rest
    store(nav.rate_rad_s, minus(gyr, vector(nav.bias_rad_s)))
    store(nav.orientation, (1.0, 0.0, 0.0, 0.0))
    align(nav, (0.0, 0.0, 1.0))
    foot.aligned = foot.path_due = rest.still = False
    foot.calm_s = 0.0
    foot.start, foot.left_s = -1, foot.time_s
    foot.heading_cos, foot.heading_sin = 1.0, 0.0


@inner
def _find_rest(foot: Record, force: Vector, dt_s: float) -> None:
    nav, rest = foot.nav, foot.rest
    rate_rad_s, speed_m_s = norm(vector(nav.rate_rad_s)), norm(vector(nav.velocity_m_s))
    calm = rate_rad_s < CALM_RATE_RAD_S and abs(norm(force) - nav.gravity_m_s2) < CALM_FORCE_M_S2
    foot.calm_s = foot.calm_s + dt_s if calm else 0.0
    if foot.aligned:
        # Only what the filter's own errors cannot explain counts as motion.
        acc_m_s2 = norm(vector(nav.acc_m_s2)) - nav.gravity_m_s2 * uncertainty(nav, TILT)
        judge(rest, rate_rad_s, max(acc_m_s2, 0.0), speed_m_s, dt_s)
        if rest.still or rest.since_s < ASTRAY_S or speed_m_s < ASTRAY_M_S:
            return
        foot.aligned, foot.start = False, -1
    store(nav.velocity_m_s, (0.0, 0.0, 0.0))
    flat = force[2] > FLAT_COSINE * norm(force)
    if foot.calm_s >= (FLAT_CALM_S if flat else TILTED_CALM_S):
        align(nav, force)
        settle(rest)
        foot.aligned = True


@inner
def _correct(foot: Record, force: Vector, dt_s: float) -> None:
    """Apply what is known at rest. Errors that last a while count once in that while."""
    nav, rest = foot.nav, foot.rest
    if rest.still:
        rate_rad_s = norm(vector(nav.rate_rad_s))
        observe_rest(nav, (REST_SPEED_M_S**2 + (LEVER_M * rate_rad_s) ** 2) * REST_MEMORY_S / dt_s)
        if rate_rad_s < GRAVITY_RATE_RAD_S:
            nav.gravity_m_s2 += nav.acc_m_s2[2] * dt_s / GRAVITY_MEMORY_S
        doubt_rad_s = 2.0 * uncertainty(nav, BIAS + 1)
        if rest.since_s > STANDING_S and rate_rad_s < STANDING_RATE_RAD_S + doubt_rad_s:
            observe_no_turn(nav, STANDING_RATE_RAD_S**2 * REST_MEMORY_S / dt_s)
    elif rest.since_s > RESTLESS_S and foot.aligned:
        observe_rest(nav, RESTLESS_SPEED_M_S**2 * RESTLESS_MEMORY_S / dt_s)


@inner
def _keep_history(
    foot: Record, history: Array, force: Vector, was_still: bool, dt_s: float
) -> bool:
    """Record the sample, and tell whether it completes a motion worth measuring."""
    rest, row = foot.rest, history[foot.rows % HISTORY_ROWS]
    values = (foot.time_s, *force, *vector(foot.nav.rate_rad_s), *quaternion(foot.nav.orientation))
    store(row, values)
    foot.gap_s = max(foot.gap_s, dt_s)
    foot.clipped_s += dt_s if foot.health.clipped else 0.0
    foot.rows += 1
    if rest.still and not was_still:
        lost = foot.start < 0 and foot.time_s - foot.left_s > SETTLE_S
        foot.path_due = lost or rest.peak_speed_m_s > MIN_PATH_SPEED_M_S
        foot.anchor_unrest = math.inf
    if rest.still:
        foot.anchor_unrest += ANCHOR_AGEING_PER_S * dt_s
        if rest.unrest <= foot.anchor_unrest:
            foot.anchor, foot.anchor_unrest = foot.rows - 1, rest.unrest
    if foot.path_due and (rest.since_s >= SETTLE_S or not rest.still):
        foot.path_due = False
        return True
    if not foot.path_due and foot.aligned and (rest.still or foot.anchor_unrest < math.inf):
        foot.start, foot.left_s, foot.gap_s, foot.clipped_s = foot.anchor, foot.time_s, 0.0, 0.0
        if not rest.still:
            foot.anchor_unrest = math.inf
    return False


@inner
def _motion(foot: Record, dt_s: float) -> Motion:
    nav, travel = foot.nav, foot.travel_m
    q = quaternion(nav.orientation)
    if foot.rest.still or not foot.aligned:
        turn = heading(q)
        foot.heading_cos, foot.heading_sin = math.cos(turn), math.sin(turn)
        velocity = (0.0, 0.0, 0.0)
        store(travel, velocity)
    else:
        velocity = _along_toes(foot, vector(nav.velocity_m_s))
        for i in range(3):
            travel[i] += velocity[i] * dt_s
    signals = vector(nav.rate_rad_s) + _along_toes(foot, vector(nav.acc_m_s2))
    step = math.tan(min(math.pi * CUTOFF_HZ * dt_s, 1.3))
    for i in range(6):
        _low_pass(foot.smooth[i], signals[i], step)
    rate, acc = vector(foot.smooth[:3, 0]), vector(foot.smooth[3:, 0])
    pitch, roll = pitch_and_roll(up_in_body(q), foot.outward)
    sizes = (-rate[1], norm(rate), norm(acc), acc[0], acc[2])
    return (foot.rest.still, pitch - foot.flat_rad, roll, *sizes, *velocity, *vector(travel))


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
