"""Sensor samples in, the state of each foot out."""

import math

from fes_core.foot import FootPath, FootState
from fes_core.profile import Profile
from fes_core.profile.calibration import FootMounting, LegCalibration
from fes_core.samples import GRAVITY_M_S2, ImuSample, Sample, Segment, Side
from fes_estimation.foot import DROPPED, FROZEN, LANDED, NO_MOTION, FootTracker
from fes_estimation.limb import LimbTracker
from fes_estimation.load import LoadTracker
from fes_estimation.timing import MAX_BRIDGE_S

MIN_STRIDE_M = 0.2

_FOOT = Segment.FOOT


class _Leg:
    """The trackers of one leg."""

    def __init__(self, calibration: LegCalibration, side: Side) -> None:
        self.foot = FootTracker(calibration.foot, side)
        self.load = LoadTracker(calibration)
        self.shank = LimbTracker(calibration.shank) if calibration.shank else None
        self.thigh = LimbTracker(calibration.thigh) if calibration.thigh else None
        self.imu_s: float | None = None

    def landed(self) -> FootPath:
        path = self.foot.path()
        if not path.fault and math.hypot(path.forward_m, path.leftward_m) > MIN_STRIDE_M:
            self.load.check_stride(path.time_s[-1] - path.time_s[0])
        return path


class Estimator:
    """Tracks both legs. Each sensor has its own clock, and none waits for another."""

    def __init__(self, profile: Profile) -> None:
        self._legs = {side: _Leg(profile.calibration.leg(side), side) for side in Side}

    def update(self, sample: Sample) -> FootState | None:
        """Take one sample of any sensor.

        Returns:
            The foot's state for each sample of its IMU or, while that is absent, silent or
            frozen, for each pressure sample. None for other sensors, and for a sample that is
            repeated, late or not finite.
        """
        time_s, side = sample[0], sample[1]
        leg, path = self._legs[side], None
        if not math.isfinite(time_s):
            return None
        if not isinstance(sample, ImuSample):
            usable = leg.load.update(time_s, sample.heel, sample.forefoot)
            if leg.imu_s is None:  # Give an IMU that starts with the pressure time to appear.
                leg.imu_s = time_s
            if not usable or abs(time_s - leg.imu_s) <= MAX_BRIDGE_S:
                return None
            has_imu, motion = False, NO_MOTION
        elif sample[2] is _FOOT:
            outcome, motion = leg.foot.update(time_s, sample[3], sample[4])
            if outcome == DROPPED:
                return None
            has_imu = outcome != FROZEN
            if has_imu:
                leg.imu_s = time_s
                path = leg.landed() if outcome == LANDED else None
            elif time_s <= leg.load.live_until_s and abs(time_s - (leg.imu_s or 0)) > MAX_BRIDGE_S:
                return None
            else:
                motion = NO_MOTION
        else:
            if limb := leg.shank if sample[2] is Segment.SHANK else leg.thigh:
                limb.update(time_s, sample[3], sample[4])
            return None

        heel, forefoot = leg.load.loads if time_s <= leg.load.live_until_s else (None, None)
        shank_rad = shank_rate = thigh_rad = None
        if (shank := leg.shank) and time_s <= shank.live_until_s:
            shank_rad, shank_rate = shank.angle_rad, shank.rate_rad_s
        if (thigh := leg.thigh) and time_s <= thigh.live_until_s:
            thigh_rad = thigh.angle_rad
        return FootState(
            time_s,
            side,
            has_imu,
            *motion,
            heel,
            forefoot,
            shank_rad,
            shank_rate,
            thigh_rad,
            None,
            path,
        )


def warm_up() -> None:
    """Compile or load every kernel, so that no live sample waits for that."""
    foot = FootTracker(FootMounting(), Side.LEFT)
    for i in range(150):
        push_m_s2 = 5.0 * math.sin(math.tau * i / 50) if 50 <= i < 100 else 0.0
        outcome, _ = foot.update(0.01 * i, (push_m_s2, 0.0, GRAVITY_M_S2), (0.0, 0.0, 0.0))
        if outcome == LANDED:
            foot.path()
