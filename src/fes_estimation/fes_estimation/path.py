"""A foot's path from one rest to the next, smoothed with both ends known."""

import math

import numpy as np

from fes_core.foot import FootPath, Terrain
from fes_core.profile.calibration import FootMounting
from fes_core.signals import Array
from fes_core.tuning.estimation import PathParameters
from fes_core.tuning.plain import plain
from fes_estimation.compiled import Record, Records, inner, kernel, layout, specialise
from fes_estimation.history import HISTORY_ROWS
from fes_estimation.kalman import velocity_variance
from fes_estimation.rotation import (
    advance,
    from_rotation_vector,
    heading,
    levelling,
    minus,
    multiply,
    norm,
    pitch_and_roll,
    quaternion,
    rotate,
    scaled,
    store,
    up_in_body,
    vector,
)

RESTING_RATE_SQUARED = 0.1  # In (rad/s)². The strapdown drifts a little even without turning.

# What a motion's samples show. Heights are above where heel and toe stood at the first rest.
CURVES = ("time_s", "pitch_rad", "roll_rad", "heel_height_m", "toe_height_m")
POINT = layout(**dict.fromkeys(CURVES, float))
STRIDE = layout(
    heel_m=(float, 3),  # From the sensor, in the foot's axes, like `toe_m`.
    toe_m=(float, 3),
    forward_m=float,
    leftward_m=float,
    upward_m=float,
    turn_rad=float,
    drift_m_s=float,  # The speed that had to be removed to end at rest.
)


class PathMeter:
    """Measures one foot's motions, and corrects its pitch at foot flat on level ground.

    That correction is why a change of shoe needs no new calibration.

    Args:
        foot: The tracker's record, as an array of one.
        history: The ring of its latest samples.
        mounting: Where the sensor is on the shoe.
        tuning: The parameters.
    """

    def __init__(
        self, foot: Records, history: Records, mounting: FootMounting, tuning: PathParameters
    ) -> None:
        self._feet, self._history, self._tuning = foot, history, plain(tuning)
        self._foot, self._marks = foot[0], foot[0]["marks"]
        self._stride = np.zeros(1, STRIDE)
        self._stride["heel_m"] = (-mounting.heel_behind_m, 0.0, -mounting.height_m)
        self._stride["toe_m"] = (mounting.toe_ahead_m, 0.0, -mounting.height_m)
        self._points = np.zeros(HISTORY_ROWS, POINT)
        self._table = self._points.view(float).reshape(HISTORY_ROWS, -1)
        self._solve = specialise(_solve, foot, history, self._stride, self._points)

    def measure(self) -> FootPath:
        """Measure the motion that the foot's latest sample has completed."""
        foot, marks, tuning, fault = self._foot, self._marks, self._tuning, self._fault()
        if marks["start"] < 0 or marks["rows"] - marks["start"] > HISTORY_ROWS:
            return unmeasured_path(marks["left_s"], foot["time_s"], fault or "no foot flat")
        count = self._solve(self._feet, self._history, self._stride, self._points)
        curves, stride = self._table[:count].T.copy(), self._stride[0]
        time_s, pitch_rad, roll_rad, heel_m, toe_m = curves
        rest_rad = 0.5 * float(pitch_rad[0] + pitch_rad[-1])
        forward_m, leftward_m = float(stride["forward_m"]), float(stride["leftward_m"])
        rise_m, length_m = float(stride["upward_m"]), math.hypot(forward_m, leftward_m)
        terrain = self._terrain(length_m, rise_m, forward_m * rest_rad)
        if stride["drift_m_s"] > tuning.max_drift_m_s:
            fault = fault or "motion does not end at rest"
        if terrain is Terrain.LEVEL:  # The foot ends at the height where it began.
            error_m = rise_m * ((time_s - time_s[0]) / (time_s[-1] - time_s[0])) ** 2
            heel_m -= error_m
            toe_m -= error_m
        is_stride = not fault and length_m > tuning.min_stride_m
        if is_stride and abs(rise_m) < tuning.flat_grade * length_m:
            limit_rad = tuning.max_flat_error_rad
            foot["flat_rad"] += tuning.flat_gain * min(max(rest_rad, -limit_rad), limit_rad)
        travel = forward_m, leftward_m, rise_m, float(stride["turn_rad"])
        return FootPath(time_s, pitch_rad, roll_rad, heel_m, toe_m, *travel, terrain, fault)

    def _fault(self) -> str:
        marks, tuning = self._marks, self._tuning
        if marks["clipped_s"] > tuning.max_clipped_s:
            return "sensor saturated"
        if marks["gap_s"] > tuning.max_gap_s:
            return "samples lost"
        too_long = self._foot["time_s"] - marks["left_s"] > tuning.max_motion_s
        return "no foot flat" if too_long else ""

    def _terrain(self, length_m: float, rise_m: float, sole_rise_m: float) -> Terrain:
        """Judge by the rise. A gentle one counts if the resting sole's slope would give it too."""
        tuning = self._tuning
        steep = abs(rise_m) > max(tuning.steep_rise_m, tuning.steep_grade * length_m)
        gentle_m = max(tuning.gentle_rise_m, tuning.gentle_grade * length_m)
        if steep or min(rise_m, sole_rise_m) > gentle_m or max(rise_m, sole_rise_m) < -gentle_m:
            return Terrain.UP if rise_m > 0 else Terrain.DOWN
        return Terrain.LEVEL


def unmeasured_path(start_s: float, end_s: float, fault: str) -> FootPath:
    """Stand for a motion of which only the times are known."""
    flat = np.zeros(2)
    time_s = np.array([start_s, end_s])
    return FootPath(time_s, flat, flat, flat, flat, 0.0, 0.0, 0.0, 0.0, Terrain.LEVEL, fault)


@kernel
def _solve(feet: Records, history: Records, strides: Records, points: Records) -> int:
    """Fill in the stride, and a point for each sample from rest to rest. Return how many."""
    foot, stride, marks = feet[0], strides[0], feet[0].marks
    rows = np.empty(marks.rows - marks.start, history.dtype)
    for i in range(len(rows)):
        rows[i] = history[(marks.start + i) % HISTORY_ROWS]
    end: int = marks.anchor - marks.start
    orientations = _smooth_orientations(rows, end)
    position, stride.drift_m_s = _integrate(rows, orientations, foot.nav)
    heel, toe = vector(stride.heel_m), vector(stride.toe_m)
    first = q = quaternion(orientations[0])
    for i in range(end + 1):
        q, point = quaternion(orientations[i]), points[i]
        pitch_rad, point.roll_rad = pitch_and_roll(up_in_body(q), foot.outward)
        point.time_s, point.pitch_rad = rows[i].time_s, pitch_rad - foot.flat_rad
        point.heel_height_m = position[i, 2] + rotate(q, heel)[2] - rotate(first, heel)[2]
        point.toe_height_m = position[i, 2] + rotate(q, toe)[2] - rotate(first, toe)[2]
    stride.forward_m, stride.leftward_m, stride.upward_m = vector(position[end])
    stride.turn_rad = heading(q)
    return end + 1


@inner
def _smooth_orientations(rows: Records, end: int) -> Array:
    """Blend the strapdown from the first rest with the strapdown back from the second.

    The two differ by one constant rotation, so the second needs no integration of its own. Each
    is trusted by how little the foot has turned since its rest.
    """
    orientations, turned = np.empty((len(rows), 4)), np.zeros(len(rows))
    q = quaternion(rows[0].orientation)
    q = multiply(from_rotation_vector((0.0, 0.0, -heading(q))), q)
    store(orientations[0], q)
    for i in range(1, len(rows)):
        dt_s, rate = rows[i].time_s - rows[i - 1].time_s, vector(rows[i].rate_rad_s)
        q = advance(q, vector(rows[i - 1].rate_rad_s), rate, dt_s)
        store(orientations[i], q)
        turned[i] = turned[i - 1] + (RESTING_RATE_SQUARED + norm(rate) ** 2) * dt_s
    difference = levelling(rotate(q, up_in_body(quaternion(rows[-1].orientation))))
    for i in range(end + 1):
        share = from_rotation_vector(scaled(difference, turned[i] / turned[end]))
        store(orientations[i], multiply(share, quaternion(orientations[i])))
    return orientations[: end + 1]


@inner
def _integrate(rows: Records, orientations: Array, nav: Record) -> tuple[Array, float]:
    """Return the sensor's positions, and the speed that had to be removed to end at rest.

    That error is taken out where it most likely arose, which is mostly at the impact.
    """
    count = len(orientations)
    velocity, variance = np.zeros((count, 3)), np.zeros(count)
    last = (0.0, 0.0, 0.0)
    for i in range(1, count):
        dt_s = rows[i].time_s - rows[i - 1].time_s
        force = rotate(quaternion(orientations[i]), vector(rows[i].force_m_s2))
        acc = minus(force, (0.0, 0.0, nav.gravity_m_s2))
        variance[i] = variance[i - 1] + velocity_variance(nav.tuning, last, acc, dt_s)
        for k in range(3):
            velocity[i, k] = velocity[i - 1, k] + 0.5 * (last[k] + acc[k]) * dt_s
        last = acc
    drift = vector(velocity[-1])
    position = np.zeros((count, 3))
    for i in range(1, count):
        dt_s = rows[i].time_s - rows[i - 1].time_s
        for k in range(3):
            velocity[i, k] -= drift[k] * variance[i] / variance[-1]
            position[i, k] = position[i - 1, k] + 0.5 * (velocity[i - 1, k] + velocity[i, k]) * dt_s
    return position, norm(drift)
