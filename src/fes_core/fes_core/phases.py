"""The words of gait that settings use too. They stand apart so that settings need no NumPy."""

from enum import StrEnum


class Phase(StrEnum):
    """The six phases of one foot, in their order."""

    FOOT_FLAT = "foot_flat"
    PRE_SWING = "pre_swing"
    INITIAL_SWING = "initial_swing"
    MID_SWING = "mid_swing"
    TERMINAL_SWING = "terminal_swing"
    LOADING = "loading"


class Direction(StrEnum):
    """Where a swing takes the foot, seen from the foot."""

    FORWARD = "forward"
    BACKWARD = "backward"
    SIDEWAYS = "sideways"
    UNKNOWN = "unknown"
