"""Where a swing goes."""

from fes_core.foot import FootState
from fes_core.gait import Direction

DECISIVE_M = 0.06
LOOK_AHEAD_S = 0.15
# A paretic foot circles outwards and points outwards, yet walks forwards.
SIDEWAYS_RATIO = 1.8


def direction_of(forward_m: float, leftward_m: float) -> Direction:
    """Name a travel, which is unknown while it is short."""
    if abs(leftward_m) > max(SIDEWAYS_RATIO * abs(forward_m), DECISIVE_M):
        return Direction.SIDEWAYS
    if abs(forward_m) < DECISIVE_M:
        return Direction.UNKNOWN
    return Direction.FORWARD if forward_m > 0 else Direction.BACKWARD


class DominantTrend:
    """Dominant trend duration, as published with the bipedal model.

    The swing's forward acceleration is split at its extremes. Of the trends that exceed the
    threshold, the longest decides: a forward swing speeds up and then brakes, so it falls.
    """

    def __init__(self, threshold_m_s2: float) -> None:
        self._threshold_m_s2 = threshold_m_s2
        self.reset()

    def reset(self) -> None:
        """Begin a swing."""
        self.direction = Direction.UNKNOWN
        self._longest_s = 0.0
        self._extreme: FootState | None = None
        self._latest: FootState | None = None

    def update(self, foot: FootState) -> Direction:
        """Take a sample of the swing, and return the direction so far."""
        latest, self._latest = self._latest or foot, foot
        extreme = self._extreme = self._extreme or foot
        trend_m_s2 = latest.forward_m_s2 - extreme.forward_m_s2
        if trend_m_s2 * (foot.forward_m_s2 - latest.forward_m_s2) < 0:
            extreme = self._extreme = latest
        change_m_s2 = foot.forward_m_s2 - extreme.forward_m_s2
        duration_s = foot.time_s - extreme.time_s
        if abs(change_m_s2) >= self._threshold_m_s2 and duration_s > self._longest_s:
            self._longest_s = duration_s
            self.direction = Direction.FORWARD if change_m_s2 < 0 else Direction.BACKWARD
        return self.direction


class TravelAndTrend(DominantTrend):
    """The foot's travel, which shows early and knows side steps; the trend where it is unclear."""

    def update(self, foot: FootState) -> Direction:
        trend = super().update(foot)
        travel = direction_of(
            foot.forward_m + LOOK_AHEAD_S * foot.forward_m_s,
            foot.leftward_m + LOOK_AHEAD_S * foot.leftward_m_s,
        )
        return trend if travel is Direction.UNKNOWN else travel
