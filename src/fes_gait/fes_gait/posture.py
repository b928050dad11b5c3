"""Whether a person is on their feet."""

import math

from fes_core.gait import SWING_PHASES, LegState
from fes_gait.phases import FootPhases

SEATED_THIGH_RAD = math.radians(55)
# Heel plus forefoot of both feet, in shares of their peaks in walking.
STANDING_LOAD = 0.3
# Sensors feel little of the load in mid-stance, so a low one must last.
SEATED_AFTER_S = 1.0
REVIEW_S = 0.05
ONE_LEG_LOAD = 0.45


def bears_the_body(foot: FootPhases) -> bool:
    """Tell whether a foot has just carried the person alone, as far as its sensors show."""
    motion = foot.motion
    loaded = motion.load is None or motion.peak_load > ONE_LEG_LOAD
    return loaded and foot.level and foot.phase not in SWING_PHASES


class Posture:
    """Standing, unless the thighs or the load say otherwise. Foot IMUs alone cannot."""

    def __init__(self) -> None:
        self.standing = False
        self._upright_s = self._review_s = -math.inf

    def update(self, time_s: float, *legs: LegState | None) -> bool:
        """Take the legs, None for one that is not sensed, and return `standing`."""
        if abs(time_s - self._review_s) >= REVIEW_S:
            self._review_s = time_s
            if _looks_upright(legs):
                self._upright_s = time_s
            self.standing = time_s - self._upright_s < SEATED_AFTER_S
        return self.standing


def _looks_upright(legs: tuple[LegState | None, ...]) -> bool:
    feet = [leg.foot for leg in legs if leg]
    thighs_rad = [foot.thigh_rad for foot in feet if foot.thigh_rad is not None]
    if thighs_rad:
        return min(thighs_rad) < SEATED_THIGH_RAD
    load = 0.0
    for foot in feet:
        if foot.heel_load is None or foot.forefoot_load is None:
            return True
        load += foot.heel_load + foot.forefoot_load
    return load * len(legs) > STANDING_LOAD * len(feet)
