"""Sensor samples in, the state of each foot out."""

import math

from fes_core.foot import FootPath, FootState
from fes_core.profile import Profile
from fes_core.profile.calibration import FootMounting, LegCalibration
from fes_core.samples import GRAVITY_M_S2, ImuSample, PressureSample, Sample, Segment, Side
from fes_estimation.foot import (
    DROPPED,
    FORWARD_M_S,
    FROZEN,
    LANDED,
    LEFTWARD_M_S,
    NO_MOTION,
    FootTracker,
    Motion,
)
from fes_estimation.gci import CycleIndex, cycle_index
from fes_estimation.limb import LimbTracker
from fes_estimation.load import NO_LOADS, LoadTracker
from fes_estimation.path import MIN_STRIDE_M
from fes_estimation.timing import MAX_BRIDGE_S

_FOOT, _SHANK = Segment.FOOT, Segment.SHANK  # Looking up an enum member is slow.


class _Leg:
    """The trackers of one leg."""

    def __init__(self, calibration: LegCalibration, side: Side, cycle: CycleIndex) -> None:
        self._side, self._cycle = side, cycle
        self._foot = FootTracker(calibration.foot, side)
        self._load = LoadTracker(calibration)
        self._shank = LimbTracker(calibration.shank) if calibration.shank else None
        self._thigh = LimbTracker(calibration.thigh) if calibration.thigh else None
        self._imu_s: float | None = None

    def take_imu(self, sample: ImuSample) -> FootState | None:
        time_s, _, segment, force, gyr = sample
        if segment is not _FOOT:
            if limb := self._shank if segment is _SHANK else self._thigh:
                limb.update(time_s, force, gyr)
            return None
        outcome, motion = self._foot.update(time_s, force, gyr)
        if outcome == DROPPED:
            return None
        if outcome == FROZEN:
            self._imu_s = -math.inf
            return None if time_s <= self._load.live_until_s else self._state(time_s, None, None)
        self._imu_s = time_s
        return self._state(time_s, motion, self._landed() if outcome == LANDED else None)

    def take_pressure(self, sample: PressureSample) -> FootState | None:
        time_s, _, heel, forefoot = sample
        if not self._load.update(time_s, heel, forefoot):
            return None
        if self._imu_s is None:  # An IMU that starts with the pressure gets time to appear.
            self._imu_s = time_s
        return self._state(time_s, None, None) if abs(time_s - self._imu_s) > MAX_BRIDGE_S else None

    def _landed(self) -> FootPath:
        path = self._foot.path()
        if not path.fault and math.hypot(path.forward_m, path.leftward_m) > MIN_STRIDE_M:
            self._load.check_stride(path.time_s[-1] - path.time_s[0])
        return path

    def _state(self, time_s: float, motion: Motion | None, path: FootPath | None) -> FootState:
        loads = self._load.loads if time_s <= self._load.live_until_s else NO_LOADS
        shank_rad = shank_rate_rad_s = thigh_rad = None
        if (shank := self._shank) and time_s <= shank.live_until_s:
            shank_rad, shank_rate_rad_s = shank.angle_rad, shank.rate_rad_s
        if (thigh := self._thigh) and time_s <= thigh.live_until_s:
            thigh_rad = thigh.angle_rad
        speed_m_s = math.hypot(motion[FORWARD_M_S], motion[LEFTWARD_M_S]) if motion else None
        gci_percent = self._cycle.update(time_s, self._side, speed_m_s, loads, shank_rad)
        head = time_s, self._side, motion is not None
        tail = loads[0], loads[1], shank_rad, shank_rate_rad_s, thigh_rad, gci_percent, path
        return tuple.__new__(FootState, head + (motion or NO_MOTION) + tail)  # Three times faster.


class Estimator:
    """Tracks both legs. Each sensor has its own clock, and none waits for another."""

    def __init__(self, profile: Profile) -> None:
        cycle = cycle_index(profile)
        self._legs = {side: _Leg(profile.calibration.leg(side), side, cycle) for side in Side}

    def update(self, sample: Sample) -> FootState | None:
        """Take one sample of any sensor.

        Returns:
            The foot's state for each sample of its IMU or, while that is absent, silent or
            frozen, for each pressure sample. None for other sensors, and for a sample that is
            repeated, late or not finite.
        """
        if not math.isfinite(sample.time_s):
            return None
        leg = self._legs[sample.side]
        return leg.take_imu(sample) if isinstance(sample, ImuSample) else leg.take_pressure(sample)


def warm_up() -> None:
    """Compile or load every kernel, so that no live sample waits for that."""
    foot = FootTracker(FootMounting(), Side.LEFT)
    for i in range(150):
        push_m_s2 = 5.0 * math.sin(math.tau * i / 50) if 50 <= i < 100 else 0.0
        outcome, _ = foot.update(0.01 * i, (push_m_s2, 0.0, GRAVITY_M_S2), (0.0, 0.0, 0.0))
        if outcome == LANDED:
            foot.path()
