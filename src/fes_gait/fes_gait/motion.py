"""The running features of a foot's motion that the detector decides on."""

import math

from fes_core.foot import FootState
from fes_core.tuning.gait import MotionTuning


class Motion:
    """One foot's latest sample, with the extremes since its stance or swing began.

    Every rule reads the same record, so one can take over from another when a sensor fails.

    Attributes:
        speed_m_s: Horizontal.
        tracked: Whether the velocity is known. After a gap it is not, until the next rest.
        rest: The still sample from which the latest movement began.
        toes_down_rad: The greatest tilt from that rest, like `toes_up_rad`.
        peak_forward_m_s: Since the toe-off or contact, like the other peaks.
        quiet_s: For how long before the end of that rest the foot had made no brisk movement.
        stance_s: When the foot last did what none on a turning pedal does: move as little as
            one that bears weight, or turn as fast as in a brisk push-off.
        stood: The latest sample of the first kind.
        load: Heel plus forefoot, or None without both, or if they are stuck.
        peak_load: The greatest load lately; it fades, so that only a quick fall is an unloading.
        least_load: Since the greatest speed, so that a false load early in swing is no landing.
        swing_load: The least load of the last swing, which shows the sensors' drift.
    """

    def __init__(self, foot: FootState, tuning: MotionTuning) -> None:
        self._tuning = tuning
        self.foot = self.rest = self.stood = self._moved = self._steady = foot
        self.time_s = self.start_s = self.stance_s = self._unsettled_s = self._brisk_s = foot.time_s
        self.speed_m_s = self.peak_speed_m_s = self.least_speed_m_s = self._peak_height_m = 0.0
        self.toes_down_rad = self.toes_up_rad = self.quiet_s = 0.0
        self.peak_forward_m_s = 0.0
        self.load: float | None = None
        self.peak_load = self.least_load = self.swing_load = 0.0
        self.tracked = True

    def update(self, foot: FootState) -> None:
        before, self.foot = self.foot, foot
        time_s, tuning = foot.time_s, self._tuning
        step_s, self.time_s = time_s - self.time_s, time_s
        if foot.acc_m_s2 > tuning.stance_acc_m_s2 or foot.rate_rad_s > tuning.stance_rate_rad_s:
            self._unsettled_s = time_s
        elif time_s - self._unsettled_s >= tuning.min_stance_s:
            self.stance_s, self.stood = time_s, foot
        if foot.still:
            self.tracked, fastest = foot.has_imu, False
            self.speed_m_s = self.least_speed_m_s = 0.0
        else:
            fastest = self._move(foot, before)
        heel, forefoot = foot.heel_load, foot.forefoot_load
        if heel is None or forefoot is None:
            self.load = None
            return
        load = heel + forefoot
        if foot.has_imu:
            self._steady = foot
        elif self._stuck(load):
            self.load = None
            return
        self.load = load
        faded = self.peak_load / (1.0 + step_s / tuning.load_memory_s)
        self.peak_load = load if load > faded else faded
        if fastest or load < self.least_load:
            self.least_load = load

    def restart(self) -> None:
        """Forget the extremes of speed, height and load, at a toe-off or a contact."""
        self.start_s, self._peak_height_m = self.foot.time_s, self.foot.upward_m
        self.peak_speed_m_s = self.least_speed_m_s = self.speed_m_s
        self.peak_forward_m_s = 0.0
        self.peak_load = self.least_load = self.load or 0.0

    @property
    def elapsed_s(self) -> float:
        return self.time_s - self.start_s

    @property
    def rolling(self) -> bool:
        """Whether the foot turns the way that rolling over its heel or toes would turn it."""
        return self.foot.forward_m_s * self.foot.pitch_rate_rad_s < 0

    @property
    def travel_m(self) -> float | None:
        """The horizontal distance from the last rest, or None where it was not measured."""
        travel_m = math.hypot(self._moved.forward_m, self._moved.leftward_m)
        return travel_m if self.tracked and travel_m else None

    @property
    def rise_m(self) -> float:
        return self._moved.upward_m

    @property
    def came_down(self) -> bool:
        """Whether the swing ends as a step does, and not as a leg that is held out or glides."""
        if not self.peak_speed_m_s:
            return True
        moved, tuning = self._moved, self._tuning
        speed_m_s = math.hypot(moved.forward_m_s, moved.leftward_m_s)
        descended = self._peak_height_m - moved.upward_m > tuning.min_descent_m
        # Uphill, a foot may land at its highest point.
        pushed_off = math.degrees(self.toes_down_rad) > tuning.push_off_deg
        braked = speed_m_s < tuning.braked_share * self.peak_speed_m_s
        return braked and (descended or self.rolling or pushed_off)

    def _move(self, foot: FootState, before: FootState) -> bool:
        """Follow a foot that is not still, and tell whether it is at its fastest so far."""
        if before.still:
            self.rest, self.toes_down_rad, self.toes_up_rad = before, 0.0, 0.0
            self.quiet_s = before.time_s - self._brisk_s
        self._moved = foot  # A rest clears the travel and the velocity.
        tilt_rad = foot.pitch_rad - self.rest.pitch_rad
        if tilt_rad > self.toes_up_rad:
            self.toes_up_rad = tilt_rad
        elif -tilt_rad > self.toes_down_rad:
            self.toes_down_rad = -tilt_rad
        if foot.upward_m > self._peak_height_m:
            self._peak_height_m = foot.upward_m
        tuning, forward_m_s, rate_rad_s = self._tuning, foot.forward_m_s, foot.rate_rad_s
        speed_m_s = self.speed_m_s = math.hypot(forward_m_s, foot.leftward_m_s)
        self.tracked = speed_m_s > 0.0
        if speed_m_s > tuning.brisk_m_s or rate_rad_s > tuning.brisk_rad_s:
            self._brisk_s = self.time_s
        if forward_m_s > self.peak_forward_m_s:
            self.peak_forward_m_s = forward_m_s
        if rate_rad_s > tuning.push_off_rad_s:
            self.stance_s = self.time_s
        if speed_m_s > self.peak_speed_m_s:
            self.peak_speed_m_s = speed_m_s
            return True
        if speed_m_s < self.least_speed_m_s:
            self.least_speed_m_s = speed_m_s
        return False

    def _stuck(self, load: float) -> bool:
        steady, tuning = self._steady, self._tuning
        steady_load = (steady.heel_load or 0.0) + (steady.forefoot_load or 0.0)
        if not load or abs(load - steady_load) >= tuning.stuck_load:
            self._steady = self.foot
        return self.foot.time_s - self._steady.time_s > tuning.stuck_s
