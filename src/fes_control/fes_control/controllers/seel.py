"""Seel et al.'s single-foot state machine, on the foot's IMU alone. For comparison.

Its conditions are those that the bipedal model's thesis quotes, with the transitions of Negård et
al. (2006). Stimulation runs from pre-swing to initial contact.
"""

from enum import Enum, auto
from math import hypot

from fes_control.controllers._single_foot import Dwell
from fes_core.foot import FootState
from fes_core.gait import GaitState
from fes_core.profile import Profile

REST_RAD_S = 0.25
REST_M_S2 = 1.0
REST_S = 0.06
HYSTERESIS = 2.0
SWING_M_S = 0.3
BRAKED = 0.25  # Of the swing's greatest speed: only then can a jerk be the landing.
IMPACT_M_S3 = 100.0


class State(Enum):
    """The four published phases."""

    FOOT_FLAT = auto()
    PRE_SWING = auto()
    SWING = auto()
    LOADING = auto()


class Seel:
    """It takes any brisk turn of a resting foot for the start of a step."""

    def __init__(self) -> None:
        self._state = State.LOADING
        self._rest = Dwell(REST_S)
        self._previous: FootState | None = None
        self._fastest_m_s = 0.0

    def update(self, gait: GaitState) -> float:
        foot = gait.affected.foot if gait.affected else None
        if foot is None or not foot.has_imu:
            self._state, foot = State.LOADING, None
        elif self._previous is not None and foot.time_s > self._previous.time_s:
            self._state = self._next(foot, self._previous)
        self._previous = foot
        return float(self._state in (State.PRE_SWING, State.SWING))

    def _next(self, foot: FootState, previous: FootState) -> State:
        motion = max(foot.rate_rad_s / REST_RAD_S, foot.acc_m_s2 / REST_M_S2)
        if self._rest.update(foot.time_s, motion < 1):
            self._fastest_m_s = 0.0
            return State.FOOT_FLAT
        speed_m_s = hypot(foot.forward_m_s, foot.leftward_m_s)
        self._fastest_m_s = max(self._fastest_m_s, speed_m_s)
        if self._state is State.FOOT_FLAT and motion > HYSTERESIS:
            return State.PRE_SWING
        if self._state is State.PRE_SWING and foot.pitch_rate_rad_s > 0 and speed_m_s > SWING_M_S:
            return State.SWING
        if self._state is State.SWING and speed_m_s < BRAKED * self._fastest_m_s:
            change_m_s2 = hypot(
                foot.forward_m_s2 - previous.forward_m_s2, foot.upward_m_s2 - previous.upward_m_s2
            )
            if change_m_s2 > IMPACT_M_S3 * (foot.time_s - previous.time_s):
                return State.LOADING
        return self._state


def create(profile: Profile) -> Seel:
    """Build the controller. It stays off while the affected foot has no IMU."""
    return Seel()
