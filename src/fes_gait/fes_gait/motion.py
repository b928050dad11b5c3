"""The running features of a foot's motion that contact rules decide on."""

import math

from fes_core.foot import FootState

LOAD_MEMORY_S = 0.6


class Motion:
    """One foot's latest sample, with the extremes since its stance or swing began.

    Every rule reads the same record, so one can take over from another when a sensor fails.

    Attributes:
        moved: The latest sample in motion, since a rest clears the travel.
        speed_m_s: Horizontal.
        tracked: Whether the velocity is known. After a gap it is not, until the next rest.
        load: Heel plus forefoot, or None without both.
        peak_load: The greatest load lately; it fades, so that only a quick fall is an unloading.
        least_load: Since the greatest speed, so that a false load early in swing is no landing.
        swing_load: The least load of the last swing, which shows the sensors' drift.
    """

    def __init__(self, foot: FootState) -> None:
        self.foot = self.moved = foot
        self.peak_height_m = self.swing_load = 0.0
        self.speed_m_s = self.peak_speed_m_s = self.least_speed_m_s = 0.0
        self.load: float | None = None
        self.peak_load = self.least_load = 0.0
        self.start_s = foot.time_s
        self.tracked = True

    def update(self, foot: FootState) -> None:
        fading = (foot.time_s - self.foot.time_s) / LOAD_MEMORY_S
        self.foot = foot
        speed_m_s = self.speed_m_s = math.hypot(foot.forward_m_s, foot.leftward_m_s)
        self.tracked = foot.has_imu and (foot.still or speed_m_s > 0)
        fastest = speed_m_s > self.peak_speed_m_s
        if not foot.still:
            self.moved = foot
            if foot.upward_m > self.peak_height_m:
                self.peak_height_m = foot.upward_m
        if fastest:
            self.peak_speed_m_s = speed_m_s
        elif speed_m_s < self.least_speed_m_s:
            self.least_speed_m_s = speed_m_s
        heel, forefoot = foot.heel_load, foot.forefoot_load
        if heel is None or forefoot is None:
            self.load = None
            return
        load = self.load = heel + forefoot
        faded = self.peak_load / (1 + fading)
        self.peak_load = load if load > faded else faded
        if fastest or load < self.least_load:
            self.least_load = load

    def restart(self) -> None:
        """Forget the extremes, at a toe-off or a contact."""
        self.start_s, self.peak_height_m = self.foot.time_s, self.foot.upward_m
        self.peak_speed_m_s = self.least_speed_m_s = self.speed_m_s
        self.peak_load = self.least_load = self.load or 0.0

    @property
    def elapsed_s(self) -> float:
        return self.foot.time_s - self.start_s

    @property
    def rolling(self) -> bool:
        """Whether the foot turns the way that rolling over its heel or toes would turn it."""
        return self.foot.forward_m_s * self.foot.pitch_rate_rad_s < 0
