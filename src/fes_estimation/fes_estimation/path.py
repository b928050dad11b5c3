"""A foot's path from one rest to the next, smoothed with both ends known."""

import math

import numpy as np

from fes_core.foot import FootPath, Terrain
from fes_core.profile.calibration import FootMounting
from fes_core.samples import Side, Vector
from fes_core.signals import Array
from fes_estimation.compiled import inner, kernel
from fes_estimation.kalman import velocity_variance
from fes_estimation.rotation import (
    advance,
    from_rotation_vector,
    heading,
    levelling,
    minus,
    multiply,
    norm,
    outward,
    pitch_and_roll,
    quaternion,
    rotate,
    scaled,
    store,
    up_in_body,
    vector,
)

# The columns of a foot's history. Force and rate are in the foot's axes.
TIME, FORCE, RATE, ORIENTATION, COLUMNS = 0, 1, 4, 7, 11

MAX_DRIFT_M_S = 1.5
MIN_STRIDE_M = 0.2
STEEP_RISE_M, STEEP_GRADE = 0.09, 0.07
GENTLE_RISE_M, GENTLE_GRADE = 0.04, 0.05
FLAT_GRADE, FLAT_GAIN, MAX_FLAT_ERROR_RAD = 0.02, 0.15, 0.07


class PathMeter:
    """Measures one foot's motions.

    Attributes:
        flat_rad: The pitch that the sensor has at foot flat. It is learnt on level ground and
            taken off, so that a change of shoe needs no new calibration.
    """

    def __init__(self, mounting: FootMounting, side: Side) -> None:
        self._toe = (mounting.toe_ahead_m, 0.0, -mounting.height_m)
        self._heel = (-mounting.heel_behind_m, 0.0, -mounting.height_m)
        self._outward = outward(side)
        self.flat_rad = 0.0

    def measure(self, rows: Array, end: int, gravity_m_s2: float, fault: str) -> FootPath:
        """Measure a motion.

        Args:
            rows: The foot's history from a moment of rest until now, in the next rest.
            end: The row of that second rest at which the foot was quietest.
            gravity_m_s2: What this accelerometer reads at rest.
            fault: What is already known to be wrong with the samples.
        """
        curves, travel, turn_rad, drift_m_s = _solve(
            rows, end, gravity_m_s2, self._heel, self._toe, self._outward
        )
        time_s, pitch_rad, roll_rad, heel_m, toe_m = curves
        pitch_rad -= self.flat_rad
        rest_rad = 0.5 * float(pitch_rad[0] + pitch_rad[-1])
        forward_m, leftward_m, rise_m = travel
        length_m = math.hypot(forward_m, leftward_m)
        terrain = _terrain(length_m, rise_m, forward_m * rest_rad)
        if drift_m_s > MAX_DRIFT_M_S:
            fault = fault or "motion does not end at rest"
        if terrain is Terrain.LEVEL:  # The foot ends at the height where it began.
            curves[3:] -= rise_m * ((time_s - time_s[0]) / (time_s[-1] - time_s[0])) ** 2
        if not fault and length_m > MIN_STRIDE_M and abs(rise_m) < FLAT_GRADE * length_m:
            self.flat_rad += FLAT_GAIN * min(max(rest_rad, -MAX_FLAT_ERROR_RAD), MAX_FLAT_ERROR_RAD)
        return FootPath(
            time_s, pitch_rad, roll_rad, heel_m, toe_m, *travel, turn_rad, terrain, fault
        )


def unmeasured_path(start_s: float, end_s: float, fault: str) -> FootPath:
    """Stand for a motion of which only the times are known."""
    flat = np.zeros(2)
    time_s = np.array([start_s, end_s])
    return FootPath(time_s, flat, flat, flat, flat, 0.0, 0.0, 0.0, 0.0, Terrain.LEVEL, fault)


def _terrain(length_m: float, rise_m: float, sole_rise_m: float) -> Terrain:
    """Judge by the rise. A gentle one counts if the resting sole's slope would give it too."""
    steep = abs(rise_m) > max(STEEP_RISE_M, STEEP_GRADE * length_m)
    gentle_m = max(GENTLE_RISE_M, GENTLE_GRADE * length_m)
    if steep or min(rise_m, sole_rise_m) > gentle_m or max(rise_m, sole_rise_m) < -gentle_m:
        return Terrain.UP if rise_m > 0 else Terrain.DOWN
    return Terrain.LEVEL


@kernel
def _solve(
    rows: Array, end: int, gravity_m_s2: float, heel: Vector, toe: Vector, outward_sign: float
) -> tuple[Array, Vector, float, float]:
    """Return the curves, the sensor's travel, the turn and the drift."""
    orientations = _smooth_orientations(rows, end)
    position, drift_m_s = _integrate(rows, orientations, gravity_m_s2)
    curves = np.empty((5, end + 1))
    first = q = quaternion(orientations[0])
    for i in range(end + 1):
        q = quaternion(orientations[i])
        curves[0, i] = rows[i, TIME]
        curves[1, i], curves[2, i] = pitch_and_roll(up_in_body(q), outward_sign)
        curves[3, i] = position[i, 2] + rotate(q, heel)[2] - rotate(first, heel)[2]
        curves[4, i] = position[i, 2] + rotate(q, toe)[2] - rotate(first, toe)[2]
    return curves, vector(position[end]), heading(q), drift_m_s


@inner
def _smooth_orientations(rows: Array, end: int) -> Array:
    """Blend the strapdown from the first rest with the strapdown back from the second.

    The two differ by one constant rotation, so the second needs no integration of its own. Each
    is trusted by how little the foot has turned since its rest.
    """
    orientations, turned = np.empty((len(rows), 4)), np.zeros(len(rows))
    q = quaternion(rows[0, ORIENTATION:])
    q = multiply(from_rotation_vector((0.0, 0.0, -heading(q))), q)
    store(orientations[0], q)
    for i in range(1, len(rows)):
        dt_s, rate = rows[i, TIME] - rows[i - 1, TIME], vector(rows[i, RATE:])
        q = advance(q, vector(rows[i - 1, RATE:]), rate, dt_s)
        store(orientations[i], q)
        turned[i] = turned[i - 1] + (0.1 + norm(rate) ** 2) * dt_s
    difference = levelling(rotate(q, up_in_body(quaternion(rows[-1, ORIENTATION:]))))
    for i in range(end + 1):
        share = from_rotation_vector(scaled(difference, turned[i] / turned[end]))
        store(orientations[i], multiply(share, quaternion(orientations[i])))
    return orientations[: end + 1]


@inner
def _integrate(rows: Array, orientations: Array, gravity_m_s2: float) -> tuple[Array, float]:
    """Return the sensor's positions, and the speed that had to be removed to end at rest.

    That error is taken out where it most likely arose, which is mostly at the impact.
    """
    count = len(orientations)
    velocity, variance = np.zeros((count, 3)), np.zeros(count)
    last = (0.0, 0.0, 0.0)
    for i in range(1, count):
        dt_s = rows[i, TIME] - rows[i - 1, TIME]
        force = rotate(quaternion(orientations[i]), vector(rows[i, FORCE:]))
        acc = minus(force, (0.0, 0.0, gravity_m_s2))
        variance[i] = variance[i - 1] + velocity_variance(last, acc, dt_s)
        for k in range(3):
            velocity[i, k] = velocity[i - 1, k] + 0.5 * (last[k] + acc[k]) * dt_s
        last = acc
    drift = vector(velocity[-1])
    position = np.zeros((count, 3))
    for i in range(1, count):
        dt_s = rows[i, TIME] - rows[i - 1, TIME]
        for k in range(3):
            velocity[i, k] -= drift[k] * variance[i] / variance[-1]
            position[i, k] = position[i - 1, k] + 0.5 * (velocity[i - 1, k] + velocity[i, k]) * dt_s
    return position, norm(drift)
