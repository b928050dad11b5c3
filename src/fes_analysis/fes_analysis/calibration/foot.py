"""How an IMU sits on a shoe, and how that foot moves in walking."""

import math
from typing import NamedTuple

import numpy as np

from fes_analysis.calibration.imu import Imu, gyro_bias_deg_s, main_axis, rounded, unit
from fes_core.foot import FootPath, FootState, Terrain
from fes_core.profile.calibration import FootMounting
from fes_core.samples import Side
from fes_core.signals import Array
from fes_estimation.foot import LANDED, TRACKED, FootTracker
from fes_estimation.rotation import outward, segment_axes

STRIDES, MIN_STRIDES = 10, 3
MIN_STRIDE_M, MAX_STRIDE_MOTION_S = 0.12, 3.0
MAX_TURN_RAD = math.radians(25)
MAX_STRAY_RAD = math.radians(30)
MAX_TOE_OUT_DEG = 30.0


class FootWalk(NamedTuple):
    """A foot's calibration and the motion that it came from.

    Attributes:
        strides: The straight strides that were used; none where the foot did not walk.
        states: The live estimates up to the last of them.
    """

    mounting: FootMounting
    strides: list[FootPath]
    states: list[FootState]
    warnings: list[str]

    def column(self, name: str) -> Array:
        return np.array([getattr(state, name) for state in self.states])


def calibrate_foot(imu: Imu, side: Side) -> FootWalk:
    """Find a foot's axes from gravity at foot flat and from where its strides took it."""
    standing = imu.standing()
    up = unit(imu.quiet_force())
    mounting = FootMounting(
        up=rounded(up),
        forward=rounded(np.cross(up, main_axis(imu.rate, up))),
        gyro_bias_deg_s=gyro_bias_deg_s(standing),
    )
    states, paths = _track(imu, mounting, side)
    strides, course_rad = _straight_strides(paths)
    if not strides:
        return FootWalk(mounting, [], states, [])
    imu = imu.between(-math.inf, states[-1].time_s + 1e-6)
    up = _flat_up(strides, mounting, side)
    forward = segment_axes(mounting, course_rad)[0]
    forward = unit(forward - (forward @ up) * up)
    rate = np.concatenate([imu.between(*path.time_s[[0, -1]]).rate for path in strides])
    toe_out_deg = _toe_out_deg(main_axis(rate, up), forward, up, side)
    mounting = mounting.model_copy(
        update={
            "up": rounded(up),
            "forward": rounded(forward),
            "toe_out_deg": round(min(max(toe_out_deg, -MAX_TOE_OUT_DEG), MAX_TOE_OUT_DEG), 1),
        }
    )
    states, paths = _track(imu, mounting, side)
    return FootWalk(mounting, _straight_strides(paths)[0], states, [])


def _track(imu: Imu, mounting: FootMounting, side: Side) -> tuple[list[FootState], list[FootPath]]:
    """Run the live tracker until it has seen enough straight strides."""
    tracker, states, paths = FootTracker(mounting, side), [], []
    for time_s, force, rate in zip(*(column.tolist() for column in imu), strict=True):
        outcome, motion = tracker.update(time_s, force, rate)
        if outcome in (TRACKED, LANDED):
            states.append(FootState(time_s, side, True, *motion))
        if outcome == LANDED:
            paths.append(tracker.path())
            if len(_straight_strides(paths)[0]) >= STRIDES:
                break
    return states, paths


def _straight_strides(paths: list[FootPath]) -> tuple[list[FootPath], float]:
    """Return the strides that share the commonest direction, and that direction."""
    strides = [
        path
        for path in paths
        if not path.fault
        and math.hypot(path.forward_m, path.leftward_m) > MIN_STRIDE_M
        and path.time_s[-1] - path.time_s[0] < MAX_STRIDE_MOTION_S
        and abs(path.turn_rad) < MAX_TURN_RAD
    ]
    if len(strides) < MIN_STRIDES:
        return [], 0.0
    # Seen from the foot's heading half-way through the stride.
    travel = np.array(
        [complex(p.forward_m, p.leftward_m) * np.exp(-0.5j * p.turn_rad) for p in strides]
    )
    alike = np.abs(np.angle(travel[:, np.newaxis] / travel)) < MAX_STRAY_RAD
    chosen = alike[np.argmax(alike @ np.abs(travel))]
    if chosen.sum() < MIN_STRIDES:
        return [], 0.0
    return [strides[i] for i in np.flatnonzero(chosen)], float(np.angle(travel[chosen].sum()))


def _flat_up(strides: list[FootPath], mounting: FootMounting, side: Side) -> Array:
    """Return the vertical at foot flat in the sensor's axes, on level ground if there was any."""
    level = [path for path in strides if path.terrain is Terrain.LEVEL] or strides
    pitch, roll = np.median([(p.pitch_rad[i], p.roll_rad[i]) for p in level for i in (0, -1)], 0)
    across = -outward(side) * math.sin(roll)
    up = np.array([math.tan(pitch), across, math.cos(roll)])
    return unit(up @ segment_axes(mounting))


def _toe_out_deg(pitch_axis: Array, forward: Array, up: Array, side: Side) -> float:
    """Return the toe-out of a foot whose long axis is square to the axis that it pitches about."""
    left = np.cross(up, forward)
    leftward = math.atan2(
        -(pitch_axis @ forward) * np.sign(pitch_axis @ left), abs(pitch_axis @ left)
    )
    return outward(side) * math.degrees(leftward)
