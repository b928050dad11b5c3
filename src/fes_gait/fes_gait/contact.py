"""Rules that tell when a foot leaves the ground and meets it again."""

import math
from typing import Protocol

from fes_core.profile.calibration import LegCalibration
from fes_gait.motion import Motion

# Under these rules a still foot stays flat, whatever its load.
NEEDS_MOTION = frozenset({"fused", "imu"})


class ContactRule(Protocol):
    """Four questions about a foot, each asked in the phases where it can come true."""

    def starts_to_lift(self, motion: Motion) -> bool:
        """Whether a flat foot has begun to leave the ground."""

    def has_lifted(self, motion: Motion) -> bool:
        """Whether a foot in stance is now in the air."""

    def has_landed(self, motion: Motion) -> bool:
        """Whether a swinging foot has met the ground."""

    def is_flat(self, motion: Motion) -> bool:
        """Whether a foot on the ground has settled."""


class InertialRule:
    """A foot swings when it moves faster than rolling on its heel or toes can explain.

    That needs neither a push-off nor a heel strike, and holds in every direction.
    """

    ROLLING_LEVER_M = 0.25  # No place on a shoe is further from the point it rolls on.
    TWISTING_LEVER_M = 0.06
    SWING_SPEED_M_S = 0.2
    LIFTED_M = 0.07
    HEEL_OFF_RAD = math.radians(2)
    HEEL_OFF_SPEED_M_S = 0.06
    # Shares of the swing's peak speed.
    BRAKING, SLOW, STOPPED = 0.8, 0.4, 0.15

    def starts_to_lift(self, motion: Motion) -> bool:
        foot = motion.foot
        return not foot.still and (
            abs(foot.pitch_rad) > self.HEEL_OFF_RAD or motion.speed_m_s > self.HEEL_OFF_SPEED_M_S
        )

    def has_lifted(self, motion: Motion) -> bool:
        foot = motion.foot
        lever_m = self.ROLLING_LEVER_M if motion.rolling else self.TWISTING_LEVER_M
        gained_m_s = motion.speed_m_s - motion.least_speed_m_s
        if gained_m_s > self.SWING_SPEED_M_S + lever_m * foot.rate_rad_s:
            return True
        rolled_up_m = self.ROLLING_LEVER_M * abs(foot.pitch_rad)
        return (
            foot.upward_m_s > self.SWING_SPEED_M_S and foot.upward_m > self.LIFTED_M + rolled_up_m
        )

    def has_landed(self, motion: Motion) -> bool:
        foot, speed_m_s, peak_m_s = motion.foot, motion.speed_m_s, motion.peak_speed_m_s
        if foot.still:
            return True
        if speed_m_s > self.BRAKING * peak_m_s or foot.upward_m_s > max(speed_m_s, 0.3):
            return False
        if motion.rolling:
            rolled_m_s = self.ROLLING_LEVER_M * abs(foot.pitch_rate_rad_s)
            return speed_m_s < max(self.SLOW * peak_m_s, rolled_m_s)
        return speed_m_s < self.STOPPED * peak_m_s and foot.pitch_rate_rad_s < 0.3

    def is_flat(self, motion: Motion) -> bool:
        return motion.foot.still


class GyroscopeRule(InertialRule):
    """Forward swings from the pitch rate, for a stride whose velocity was lost in a gap."""

    TURNING_RAD_S = 0.5

    def has_lifted(self, motion: Motion) -> bool:
        return motion.foot.pitch_rate_rad_s > self.TURNING_RAD_S and motion.foot.pitch_rad < 0

    def has_landed(self, motion: Motion) -> bool:
        return motion.foot.still or motion.foot.pitch_rate_rad_s < -self.TURNING_RAD_S


class PressureRule:
    """A foot swings when its load has gone by way of its toes or its heel, or all at once.

    The load is judged against its own recent extremes, which swing rise and drift barely move.
    """

    UNLOADING, UNLOADED, LANDING_RISE, FLAT = 0.25, 0.09, 0.15, 0.2
    UNLOADING_SHARE = 0.45
    HEEL_OFF_SHARE = 0.1

    def starts_to_lift(self, motion: Motion) -> bool:
        heel, load = motion.foot.heel_load or 0.0, motion.load or 0.0
        return (load > self.UNLOADING and heel < self.HEEL_OFF_SHARE * load) or self.unloads(motion)

    def unloads(self, motion: Motion) -> bool:
        limit = min(self.UNLOADING + motion.swing_load, self.UNLOADING_SHARE * motion.peak_load)
        return (motion.load or 0.0) < limit

    def has_lifted(self, motion: Motion) -> bool:
        unloaded = (motion.load or 0.0) < self.UNLOADED + min(motion.swing_load, self.UNLOADING)
        return unloaded and self.unloads(motion) and motion.peak_load > self.UNLOADING

    def has_landed(self, motion: Motion) -> bool:
        return (motion.load or 0.0) > motion.least_load + self.LANDING_RISE

    def is_flat(self, motion: Motion) -> bool:
        heel, load = motion.foot.heel_load or 0.0, motion.load or 0.0
        loaded = load > self.UNLOADING + motion.swing_load + self.UNLOADED
        return loaded and self.FLAT * load < heel < (1 - self.FLAT) * load


class FusedRule:
    """Pressure gives the instant, and motion must agree; motion decides where pressure fails.

    Two sensors under a foot both read almost nothing in many mid-stances, and false load in some
    swings, so pressure never decides alone.
    """

    MOVING_M_S = 0.15
    TOUCH_RISE, LOADED_RISE = 0.06, 0.5
    # A foot that moves while it keeps its load is being carried, as on a bus.
    CARRIED, CARRIED_SHARE = 0.3, 0.7

    def __init__(self) -> None:
        self._inertial, self._pressure = InertialRule(), PressureRule()

    def starts_to_lift(self, motion: Motion) -> bool:
        return self._inertial.starts_to_lift(motion) or (
            self._pressure.unloads(motion) and not motion.foot.still
        )

    def has_lifted(self, motion: Motion) -> bool:
        if (motion.load or 0.0) > max(self.CARRIED, self.CARRIED_SHARE * motion.peak_load):
            return False
        moving = motion.speed_m_s - motion.least_speed_m_s > self.MOVING_M_S
        return (moving and self._pressure.has_lifted(motion)) or self._inertial.has_lifted(motion)

    def has_landed(self, motion: Motion) -> bool:
        rise = (motion.load or 0.0) - motion.least_load
        if motion.foot.still or rise > self.LOADED_RISE:
            return True
        slow = motion.speed_m_s < InertialRule.SLOW * motion.peak_speed_m_s
        return rise > self.TOUCH_RISE and (slow or self._inertial.has_landed(motion))

    def is_flat(self, motion: Motion) -> bool:
        return motion.foot.still


class ThresholdRule:
    """The bipedal model's published rule: fixed thresholds from the calibration walk."""

    LOADED = 0.4
    SPEED_SHARE = 0.9

    def __init__(self, calibration: LegCalibration) -> None:
        self._swing_speed_m_s = self.SPEED_SHARE * calibration.swing_speed_m_s
        self._still_rate_rad_s = math.radians(calibration.still_rate_deg_s)

    def starts_to_lift(self, motion: Motion) -> bool:
        return (motion.foot.heel_load or 0.0) < self.LOADED and not self._still(motion)

    def has_lifted(self, motion: Motion) -> bool:
        return not self.has_landed(motion) and motion.speed_m_s > self._swing_speed_m_s

    def has_landed(self, motion: Motion) -> bool:
        return max(motion.foot.heel_load or 0.0, motion.foot.forefoot_load or 0.0) >= self.LOADED

    def is_flat(self, motion: Motion) -> bool:
        return self.has_landed(motion) and self._still(motion)

    def _still(self, motion: Motion) -> bool:
        return abs(motion.foot.pitch_rate_rad_s) < self._still_rate_rad_s


class ContactRules:
    """Chooses, sample by sample, the named rule or the best one that the live sensors allow."""

    def __init__(self, method: str, calibration: LegCalibration) -> None:
        self._method = method
        self.rules: dict[str, ContactRule] = {
            "fused": FusedRule(),
            "imu": InertialRule(),
            "gyroscope": GyroscopeRule(),
            "pressure": PressureRule(),
            "threshold": ThresholdRule(calibration),
        }

    def choose(self, motion: Motion) -> str | None:
        """Return the rule's name, or None where no sensor is left."""
        if motion.load is None or (self._method == "imu" and motion.foot.has_imu):
            return "imu" if motion.tracked else "gyroscope" if motion.foot.has_imu else None
        if not motion.tracked:
            return "pressure"
        return "fused" if self._method == "auto" else self._method
