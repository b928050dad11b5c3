"""Noticing a sensor that keeps sending but has stopped measuring."""

from collections.abc import Sequence

from fes_core.freezing import FROZEN_AT_REST_S, FROZEN_IN_MOTION_S, is_frozen
from fes_core.samples import ImuSample, PressureSample, Sample, Segment
from fes_drivers.sensors.places import Place, place_of

FOOT = Segment.FOOT  # Python 3.11 looks up an enum's members slowly.


class StuckWatch:
    """Watches the sensors of one device for values that repeat exactly.

    Attributes:
        stuck: The sensors whose latest sample was a repeat that cannot be real.
    """

    def __init__(self, imus: Sequence[Place]) -> None:
        self._imus = imus
        self._held: dict[object, tuple[object, float]] = {}
        self.stuck: set[Place] = set()

    def is_stuck(self, sample: Sample) -> bool:
        """Take the next sample of any of the sensors."""
        place = place_of(sample)
        stuck = self._imu(sample) if isinstance(sample, ImuSample) else self._pressure(sample)
        (self.stuck.add if stuck else self.stuck.discard)(place)
        return stuck

    def _imu(self, sample: ImuSample) -> bool:
        time_s, side, segment, acc, gyr = sample
        acc_s = self._held_s((side, segment, "acc"), acc, time_s)
        gyr_s = self._held_s((side, segment, "gyr"), gyr, time_s)
        return is_frozen(acc, gyr, acc_s, gyr_s)

    def _pressure(self, sample: PressureSample) -> bool:
        # An unloaded FSR is constant too, so the IMU beside it is the better witness.
        time_s, side, heel, forefoot = sample
        held_s = self._held_s(side, (heel, forefoot), time_s)
        if (side, FOOT) in self._imus:
            return (side, FOOT) in self.stuck and held_s > FROZEN_IN_MOTION_S
        return held_s > FROZEN_AT_REST_S and (heel, forefoot) != (0, 0)

    def _held_s(self, key: object, value: object, time_s: float) -> float:
        held = self._held.get(key)
        if held is None or held[0] != value:
            held = self._held[key] = value, time_s
        return time_s - held[1]
