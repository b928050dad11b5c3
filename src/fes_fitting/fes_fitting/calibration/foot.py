"""How an IMU sits on a shoe, and how that foot moves in walking."""

import math
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple, Self

import numpy as np

from fes_core.foot import FootPath, FootState, Terrain
from fes_core.profile import Profile
from fes_core.profile.calibration import Calibration, FootMounting, LegCalibration
from fes_core.samples import Segment, Side
from fes_core.signals import Array, Signals
from fes_core.tuning.estimation import LandmarkParameters
from fes_estimation.axes import segment_axes
from fes_estimation.donning.course import Course
from fes_estimation.estimator import Estimator
from fes_fitting.calibration.imu import Imu, gyro_bias_deg_s, main_axis, rounded, unit
from fes_fitting.calibration.shoe import rocked_toe_out_deg, sensor_place

BLOCK_SAMPLES = 500
STRIDES, MIN_STRIDES = 10, 3
MIN_STRIDE_M, MAX_STRIDE_MOTION_S = 0.12, 3.0
REST_S = 0.06
# Straight strides are preferred, but a small room has none.
STRAIGHT_RAD, MAX_TURN_RAD = math.radians(25), math.radians(100)
ENOUGH_STRAIGHT = 5
# A longer time between landings, against the walk's quicker strides, holds a pause.
PAUSE_RATIO = 1.6
MAX_STRAY_RAD = math.radians(30)
# Earlier and later strides that all go this far apart show a sensor that turned between them.
SHIFT_RAD = math.radians(18)
BACKWARD_RAD = math.radians(10)


class FootWalk(NamedTuple):
    """A foot's calibration and the motion that it came from.

    Attributes:
        strides: Those that the mounting was measured on; none where the foot did not walk.
        walk: Every stride from the first of those to the last, in whatever direction.
        states: The live estimates up to then.
    """

    mounting: FootMounting
    strides: list[FootPath]
    walk: list[FootPath]
    states: list[FootState]
    warnings: list[str]

    def column(self, name: str) -> Array:
        return np.array([getattr(state, name) for state in self.states])

    def swings(self) -> Iterator[tuple[Array, Array]]:
        """Yield the times and level speeds of each stride's swing."""
        time_s = self.column("time_s")
        speed_m_s = np.hypot(self.column("forward_m_s"), self.column("leftward_m_s"))
        for path in self.walk:
            during = (path.time_s[0] <= time_s) & (time_s <= path.time_s[-1])
            during &= speed_m_s >= LandmarkParameters().landing_share * speed_m_s[during].max()
            yield time_s[during], speed_m_s[during]

    def landings_s(self) -> list[float]:
        return [float(time_s[-1]) for time_s, _ in self.swings()]

    def stride_times_s(self) -> list[float]:
        """Return the times from one landing to the next, without the pauses."""
        times_s = np.diff(self.landings_s())
        return list(times_s[times_s < PAUSE_RATIO * np.quantile(times_s, 0.25)].tolist())

    def straight_strides(self) -> list[FootPath]:
        """Return the strides without a turn, or none if there is only one."""
        straight = _straight(self.strides)
        return straight if len(straight) > 1 else []


class Survey(NamedTuple):
    """A first look at a foot, with axes that are level but may point anywhere."""

    imu: Imu
    mounting: FootMounting
    strides: list[FootPath]
    course_rad: float

    @classmethod
    def take(cls, imu: Imu, side: Side) -> Self:
        up = unit(np.median(imu.quiet_forces(), axis=0))
        mounting = FootMounting(
            up=rounded(up),
            forward=rounded(np.cross(up, main_axis(imu.rate, up))),
            gyro_bias_deg_s=gyro_bias_deg_s(imu.standing()),
            toe_out_deg=0.0,
        )
        return cls(imu, mounting, *_forward_strides(_track(imu, mounting, side)[1]))


def walked_backwards(surveys: Iterable[Survey]) -> bool:
    """Tell by which end of the feet rises more: whichever way people walk, that is the heel."""
    tilts = [path.pitch_rad * math.cos(s.course_rad) for s in surveys for path in s.strides]
    return bool(tilts and np.mean([tilt.max() + tilt.min() for tilt in tilts]) > BACKWARD_RAD)


def calibrate_foot(survey: Survey, side: Side, backwards: bool) -> FootWalk:
    """Find a foot's axes from gravity at foot flat and from where its strides took it."""
    imu, mounting, strides, course_rad = survey
    if not strides:
        return FootWalk(mounting, [], [], [], [])
    warnings = []
    course_rad += math.pi if backwards else 0.0
    up, forward = _flat_up(imu, strides), segment_axes(mounting, course_rad)[0]
    mounting = FootMounting(
        up=rounded(up),
        forward=rounded(unit(forward - (forward @ up) * up)),
        gyro_bias_deg_s=mounting.gyro_bias_deg_s,
    )
    # With the toe at the sensor, a path's toe height is the sensor's own.
    at_sensor = mounting.model_copy(update={"toe_ahead_m": 0.0, "height_m": 0.0})
    states, paths = _track(imu, at_sensor, side)
    strides = _forward_strides(paths)[0]
    if len(strides) < MIN_STRIDES:
        # Too few for a walk, but they show which end the toes are at.
        return FootWalk(mounting, [], [], [], [])
    if _shifted(strides):
        warnings.append(
            f"The {side} foot's sensor seems to have shifted round the shoe during the "
            "calibration, so its pitch and roll are wrong. Fix it firmly, and calibrate again."
        )
    if strides[0].fault:
        warnings.append(f"The {side} foot is calibrated only roughly: {strides[0].fault}.")
    else:
        shoe = sensor_place(strides, states)
        rocks = [state for state in states if state.time_s < strides[0].time_s[0]]
        if (toe_out_deg := rocked_toe_out_deg(rocks, mounting.toe_out_deg)) is not None:
            shoe["toe_out_deg"] = toe_out_deg
        mounting = mounting.model_copy(update=shoe)
    first_s, last_s = strides[0].time_s[0], strides[-1].time_s[0]
    walk = [path for path in paths if _is_stride(path) and first_s <= path.time_s[0] <= last_s]
    return FootWalk(mounting, strides, walk, states, warnings)


def _track(imu: Imu, mounting: FootMounting, side: Side) -> tuple[list[FootState], list[FootPath]]:
    """Run the live tracker until it has seen enough straight strides."""
    calibration = Calibration.model_validate({side: LegCalibration(foot=mounting)})
    estimator = Estimator(Profile(affected=side, calibration=calibration))
    signals = Signals(imu.time_s, {(side, Segment.FOOT): np.hstack([imu.force, imu.rate])})
    blocks = (signals[i : i + BLOCK_SAMPLES] for i in range(0, len(signals), BLOCK_SAMPLES))
    states, paths = [], []
    for state in chain.from_iterable(chain.from_iterable(map(estimator.update_block, blocks))):
        if state.has_imu:
            states.append(state)
        if state.path:
            paths.append(state.path)
            if len(_straight(_forward_strides(paths)[0])) >= STRIDES:
                break
    return states, paths


def _is_stride(path: FootPath) -> bool:
    far = math.hypot(path.forward_m, path.leftward_m) > MIN_STRIDE_M
    return bool(far and path.time_s[-1] - path.time_s[0] < MAX_STRIDE_MOTION_S)


def _straight(strides: list[FootPath]) -> list[FootPath]:
    return [path for path in strides if abs(path.turn_rad) < STRAIGHT_RAD]


def _forward_strides(paths: list[FootPath]) -> tuple[list[FootPath], float]:
    """Return the strides that share the commonest direction, and that direction."""
    strides = [path for path in paths if _is_stride(path) and abs(path.turn_rad) < MAX_TURN_RAD]
    if not strides:
        return [], 0.0
    if len(straight := _straight(strides)) >= ENOUGH_STRAIGHT:
        strides = straight
    # A faulty stride still shows which way the foot went, if there are too few others.
    sound = [path for path in strides if not path.fault]
    strides = sound if len(sound) >= MIN_STRIDES else strides
    # Seen from the foot's heading half-way through the stride.
    travel = np.array(
        [complex(p.forward_m, p.leftward_m) * np.exp(-0.5j * p.turn_rad) for p in strides]
    )
    alike = np.abs(np.angle(travel[:, np.newaxis] / travel)) < MAX_STRAY_RAD
    chosen = alike[np.argmax(alike @ np.abs(travel))]
    return [strides[i] for i in np.flatnonzero(chosen)], float(np.angle(travel[chosen].sum()))


def _shifted(strides: list[FootPath]) -> bool:
    """Tell whether the strides' direction, as the sensor saw it, changed for good in mid-walk."""
    courses_rad = np.unwrap([Course.of(path).bearing_rad for path in _straight(strides)])
    cuts = range(MIN_STRIDES, len(courses_rad) - MIN_STRIDES + 1)
    changes_rad = (np.subtract.outer(courses_rad[:cut], courses_rad[cut:]) for cut in cuts)
    return any(each.min() > SHIFT_RAD or each.max() < -SHIFT_RAD for each in changes_rad)


def _flat_up(imu: Imu, strides: list[FootPath]) -> Array:
    """Return the vertical at foot flat in the sensor's axes, on level ground if there was any."""
    level = [path for path in strides if path.terrain is Terrain.LEVEL] or strides
    rests = [imu.between(end - REST_S, end + REST_S) for p in level for end in p.time_s[[0, -1]]]
    return unit(np.median([rest.force.mean(axis=0) for rest in rests], axis=0))
