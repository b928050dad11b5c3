"""An error-state Kalman filter for a foot's tilt, velocity and gyroscope bias.

The nominal state is integrated from the IMU. Its errors are tilt about the world's two level
axes, velocity and bias; heading cannot be observed and is left out. Gravity corrects the tilt
through the velocity that a resting foot would otherwise gain, so a whole stride informs the
filter however brief its foot flat.
"""

import math

from fes_core.samples import Vector
from fes_core.signals import Array
from fes_estimation.compiled import Record, inner, layout
from fes_estimation.rotation import (
    advance,
    from_rotation_vector,
    levelling,
    minus,
    multiply,
    norm,
    quaternion,
    rotate,
    store,
    vector,
)

TILT, VELOCITY, BIAS, ERRORS = 0, 2, 5, 8

START_TILT_RAD = 0.1
START_VELOCITY_M_S = 0.05
START_BIAS_RAD_S = 0.025  # A bias changes from one power-up to the next.
# Random walks, per root second. The shares stand for errors of scale and alignment.
TILT_WALK_RAD = 0.002
TILT_WALK_SHARE = 0.004
VELOCITY_WALK_M_S = 0.02
VELOCITY_WALK_SHARE = 0.003
BIAS_WALK_RAD_S = 0.0003
CLIPPED_WALK_SHARE = 0.1
# What happens between two samples is unknown: this share of the change from one to the next.
ALIASING_SHARE = 0.3

NAVIGATION = layout(
    orientation=(float, 4),
    velocity_m_s=(float, 3),
    bias_rad_s=(float, 3),
    gravity_m_s2=float,
    rate_rad_s=(float, 3),  # The latest, in the foot's axes and without the bias.
    acc_m_s2=(float, 3),  # The latest, in the world's axes and without gravity.
    covariance=(float, (ERRORS, ERRORS)),
    gain=(float, ERRORS),
)


@inner
def align(nav: Record, force: Vector) -> None:
    """Start again from a foot taken to be at rest, keeping the bias."""
    q = quaternion(nav.orientation)
    store(nav.orientation, multiply(from_rotation_vector(levelling(rotate(q, force))), q))
    store(nav.velocity_m_s, (0.0, 0.0, 0.0))
    store(nav.acc_m_s2, (0.0, 0.0, 0.0))
    for i in range(ERRORS):
        for j in range(ERRORS):
            nav.covariance[i, j] = 0.0
        sd = START_TILT_RAD if i < VELOCITY else START_VELOCITY_M_S
        nav.covariance[i, i] = (sd if i < BIAS else START_BIAS_RAD_S) ** 2


@inner
def uncertainty(nav: Record, index: int) -> float:
    """Return the standard deviation of the first two errors from an index."""
    return math.sqrt(nav.covariance[index, index] + nav.covariance[index + 1, index + 1])


@inner
def velocity_variance(before: Vector, after: Vector, dt_s: float) -> float:
    """Return the variance that one step between two accelerations adds to the velocity."""
    walk = VELOCITY_WALK_M_S**2 + (VELOCITY_WALK_SHARE * norm(after)) ** 2
    return walk * dt_s + (ALIASING_SHARE * norm(minus(after, before)) * dt_s) ** 2


@inner
def predict(nav: Record, force: Vector, gyr: Vector, dt_s: float, clipped: bool) -> None:
    """Integrate one sample, given in the foot's axes."""
    last_rate, last_acc = vector(nav.rate_rad_s), vector(nav.acc_m_s2)
    rate = minus(gyr, vector(nav.bias_rad_s))
    q = advance(quaternion(nav.orientation), last_rate, rate, dt_s)
    world_force = rotate(q, force)
    acc = minus(world_force, (0.0, 0.0, nav.gravity_m_s2))
    for i in range(3):
        nav.velocity_m_s[i] += 0.5 * (last_acc[i] + acc[i]) * dt_s
    store(nav.orientation, q)
    store(nav.rate_rad_s, rate)
    store(nav.acc_m_s2, acc)

    inverse = (q[0], -q[1], -q[2], -q[3])
    x_axis, y_axis = rotate(inverse, (dt_s, 0.0, 0.0)), rotate(inverse, (0.0, dt_s, 0.0))
    covariance = nav.covariance
    for _ in range(2):
        _transition(covariance, x_axis, y_axis, world_force, dt_s)
    tilt = (TILT_WALK_RAD**2 + (TILT_WALK_SHARE * norm(rate)) ** 2) * dt_s
    tilt += (ALIASING_SHARE * norm(minus(rate, last_rate)) * dt_s) ** 2 / 9.0
    velocity = velocity_variance(last_acc, acc, dt_s)
    if clipped:
        tilt += (CLIPPED_WALK_SHARE * norm(rate)) ** 2 * dt_s
        velocity += (CLIPPED_WALK_SHARE * norm(force)) ** 2 * dt_s
    for i in range(ERRORS):
        added = tilt if i < VELOCITY else velocity
        covariance[i, i] += added if i < BIAS else BIAS_WALK_RAD_S**2 * dt_s


@inner
def _transition(p: Array, x_axis: Vector, y_axis: Vector, force: Vector, dt_s: float) -> None:
    """Replace P by the transpose of F P, so that two calls make F P F'."""
    for j in range(ERRORS):
        about_x, about_y = p[TILT, j] * dt_s, p[TILT + 1, j] * dt_s
        p[VELOCITY, j] += about_y * force[2]
        p[VELOCITY + 1, j] -= about_x * force[2]
        p[VELOCITY + 2, j] += about_x * force[1] - about_y * force[0]
        for k in range(3):
            p[TILT, j] -= x_axis[k] * p[BIAS + k, j]
            p[TILT + 1, j] -= y_axis[k] * p[BIAS + k, j]
    for i in range(ERRORS):
        for j in range(i):
            p[i, j], p[j, i] = p[j, i], p[i, j]


@inner
def observe_rest(nav: Record, variance: float) -> None:
    """Correct the state with a velocity of zero, known to a variance in (m/s)²."""
    for i in range(3):
        _correct(nav, VELOCITY + i, -nav.velocity_m_s[i], variance)


@inner
def observe_no_turn(nav: Record, variance: float) -> None:
    """Correct the bias with an angular rate of zero, known to a variance in (rad/s)²."""
    for i in range(3):
        _correct(nav, BIAS + i, nav.rate_rad_s[i], variance)


@inner
def _correct(nav: Record, index: int, error: float, variance: float) -> None:
    """Measure one error directly, and move what that implies into the nominal state."""
    p, gain = nav.covariance, nav.gain
    total = p[index, index] + variance
    for i in range(ERRORS):
        gain[i] = p[i, index] / total
    for i in range(ERRORS):
        for j in range(ERRORS):
            p[i, j] -= gain[i] * gain[j] * total
    turn = (1.0, 0.5 * gain[TILT] * error, 0.5 * gain[TILT + 1] * error, 0.0)
    store(nav.orientation, multiply(turn, quaternion(nav.orientation)))
    for i in range(3):
        nav.velocity_m_s[i] += gain[VELOCITY + i] * error
        nav.bias_rad_s[i] += gain[BIAS + i] * error
