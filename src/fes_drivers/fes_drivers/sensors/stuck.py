"""Noticing a sensor that keeps sending but has stopped measuring."""

import math
from collections.abc import Sequence

from fes_core.samples import GRAVITY_M_S2, ImuSample, PressureSample, Segment, Side

# Noise alone changes a live accelerometer. A resting gyroscope may be zeroed by its firmware.
STUCK_AT_REST_S = 1.0
STUCK_IN_MOTION_S = 0.07
MOTION_RAD_S = 0.3
# Twice the widest range of common parts.
MAX_ACC_M_S2 = 64 * GRAVITY_M_S2
MAX_GYR_RAD_S = math.radians(8000)

Place = tuple[Side, Segment | None]


def place_of(sample: ImuSample | PressureSample) -> Place:
    """Return where a sample is from. Pressure has no segment."""
    return sample.side, sample.segment if isinstance(sample, ImuSample) else None


def place_name(place: Place) -> str:
    """Name a sensor for people."""
    side, segment = place
    return f"{side} {segment} IMU" if segment else f"{side} foot pressure"


def is_possible(sample: ImuSample) -> bool:
    """Tell whether any IMU could have measured this. NaN fails."""
    acc_m_s2, gyr_rad_s = math.hypot(*sample.acc_m_s2), math.hypot(*sample.gyr_rad_s)
    return acc_m_s2 <= MAX_ACC_M_S2 and gyr_rad_s <= MAX_GYR_RAD_S


class StuckWatch:
    """Watches the sensors of one device for values that repeat exactly.

    Attributes:
        stuck: The sensors whose latest sample was a repeat that cannot be real.
    """

    def __init__(self, imus: Sequence[Place]) -> None:
        self._imus = imus
        self._held: dict[object, tuple[object, float]] = {}
        self.stuck: set[Place] = set()

    def is_stuck(self, sample: ImuSample | PressureSample) -> bool:
        """Take the next sample of any of the sensors."""
        place = place_of(sample)
        stuck = self._imu(sample) if isinstance(sample, ImuSample) else self._pressure(sample)
        (self.stuck.add if stuck else self.stuck.discard)(place)
        return stuck

    def _imu(self, sample: ImuSample) -> bool:
        time_s, side, segment, acc, gyr = sample
        acc_s = self._held_s((side, segment, "acc"), acc, time_s)
        gyr_s = self._held_s((side, segment, "gyr"), gyr, time_s)
        if math.hypot(*gyr) > MOTION_RAD_S:
            return max(acc_s, gyr_s) >= STUCK_IN_MOTION_S
        return acc_s >= STUCK_AT_REST_S

    def _pressure(self, sample: PressureSample) -> bool:
        # An unloaded FSR is constant too, so the IMU beside it is the better witness.
        time_s, side, heel, forefoot = sample
        held_s = self._held_s(side, (heel, forefoot), time_s)
        if (side, Segment.FOOT) in self._imus:
            return (side, Segment.FOOT) in self.stuck and held_s >= STUCK_IN_MOTION_S
        return held_s >= STUCK_AT_REST_S and (heel, forefoot) != (0, 0)

    def _held_s(self, key: object, value: object, time_s: float) -> float:
        held = self._held.get(key)
        if held is None or held[0] != value:
            held = self._held[key] = value, time_s
        return time_s - held[1]
