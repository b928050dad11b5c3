"""From one device's readings to samples that can be trusted, and an account of the rest."""

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from fes_core.clock import MAX_AGE_S
from fes_core.rig.sensors import SensorSettings
from fes_core.samples import GRAVITY_M_S2, ImuSample, Sample
from fes_drivers.sensors.codec import Problem, Reading
from fes_drivers.sensors.places import Place, place_name, place_of
from fes_drivers.sensors.stamps import Stamper
from fes_drivers.sensors.stuck import StuckWatch

SILENT_AFTER_S = 0.5
RATE_WINDOW_S = 1.0
RATE_TOLERANCE = 0.1
# Twice the widest range of common parts.
MAX_ACC_M_S2 = 64 * GRAVITY_M_S2
MAX_GYR_RAD_S = math.radians(8000)


class SensorHealth(NamedTuple):
    """How one device is doing.

    Attributes:
        name: The sensors that it carries.
        source: Its port or topic.
        failed: None of its samples are getting through.
        rate_hz: Measured over the last second.
        lost: Samples that never came, or came too late to use.
    """

    name: str
    source: str
    problem: Problem | None
    failed: bool
    rate_hz: float
    lost: int

    @property
    def message(self) -> str:
        """The state in plain words, with the remedy for any problem."""
        if self.problem is None:
            return "Working."
        return f"{self.source} {self.problem.cause}. {self.problem.remedy}"


class SampleStream:
    """Stamps readings, and withholds those that are old, impossible or stuck."""

    def __init__(self, settings: SensorSettings, now_s: float) -> None:
        self._settings = settings
        self._places: list[Place] = [*settings.imus, *((side, None) for side in settings.pressures)]
        self._stamper = Stamper(settings.rate_hz, settings.timed)
        self._watch = StuckWatch(settings.imus)
        self._arrivals_s: deque[float] = deque()
        self._late = 0
        self._passed_s = self._impossible_s = -math.inf
        self.restart(now_s)

    def restart(self, now_s: float) -> None:
        """Begin again with a device that has just been connected."""
        self._stamper.restart()
        self._started_s = self.heard_s = self._fresh_s = now_s
        self._seen_s = dict.fromkeys(self._places, now_s)

    def wait_for_setup(self, now_s: float) -> None:
        """Measure the rate from now, because the device's settings have just changed."""
        self._started_s = now_s

    def accept(self, readings: Sequence[Reading], now_s: float) -> list[Sample]:
        """Take the readings that have just come, and return the samples to use."""
        if not readings:
            return []
        if now_s - self.heard_s > SILENT_AFTER_S:
            self._started_s = self._fresh_s = now_s
        self.heard_s = now_s
        self._arrivals_s.extend([now_s] * len(readings))
        self._forget_arrivals(now_s)
        samples: list[Sample] = []
        stamps_s = self._stamper.stamp([reading.clock_s for reading in readings], now_s)
        for reading, stamp_s in zip(readings, stamps_s, strict=True):
            if stamp_s is None:
                self._late += self._passed_s > -math.inf
                continue
            self._fresh_s = now_s
            for unstamped in reading.samples:
                sample = unstamped._replace(time_s=stamp_s)
                self._seen_s[place_of(sample)] = now_s
                if isinstance(sample, ImuSample) and not _is_possible(sample):
                    self._impossible_s = now_s
                elif not self._watch.is_stuck(sample):
                    samples.append(sample)
                    self._passed_s = now_s
        return samples

    def health(self, now_s: float, link_problem: Problem | None = None) -> SensorHealth:
        """Report on the device. A problem of its link explains any other, so it comes first."""
        self._forget_arrivals(now_s)
        rate_hz = len(self._arrivals_s) / RATE_WINDOW_S
        problem = link_problem or self._problem(now_s, rate_hz)
        return SensorHealth(
            name=", ".join(map(place_name, self._places)),
            source=self._settings.source,
            problem=problem,
            failed=problem is not None and now_s - self._passed_s > MAX_AGE_S,
            rate_hz=rate_hz,
            lost=self._stamper.lost + self._late,
        )

    def _forget_arrivals(self, now_s: float) -> None:
        while self._arrivals_s and self._arrivals_s[0] <= now_s - RATE_WINDOW_S:
            self._arrivals_s.popleft()

    def _problem(self, now_s: float, rate_hz: float) -> Problem | None:
        if now_s - self.heard_s > SILENT_AFTER_S:
            return Problem("is silent", "Check its power and wiring, and its entry in the rig.")
        if self._stamper.lag_s > MAX_AGE_S and now_s - self._fresh_s > SILENT_AFTER_S:
            return Problem(
                f"delivers samples {self._stamper.lag_s:.1f} s late",
                "Check the unit of its time column, use a faster link, and plug it in again.",
            )
        if self._watch.stuck:
            names = " and ".join(sorted(map(place_name, self._watch.stuck)))
            return Problem(f"is stuck: the values of the {names} repeat", "Power it off and on.")
        if now_s - self._impossible_s < RATE_WINDOW_S:
            return Problem("sends values that no IMU can measure", "Check its units in the rig.")
        wanted_hz = self._settings.rate_hz
        measured = now_s - self._started_s >= RATE_WINDOW_S
        if measured and abs(rate_hz - wanted_hz) > RATE_TOLERANCE * wanted_hz:
            return Problem(
                f"sends {rate_hz:.0f} samples a second, not the rig's {wanted_hz:g}",
                "Correct `rate_hz`, or raise `baud` if the link is too slow. A new rate may apply "
                "only once the sensor has been powered off and on.",
            )
        for place, seen_s in self._seen_s.items():
            if self._fresh_s - seen_s > SILENT_AFTER_S:
                return Problem(f"sends no values for the {place_name(place)}", "Check its wiring.")
        return None


def _is_possible(sample: ImuSample) -> bool:
    """Tell whether any IMU could have measured this. NaN fails."""
    acc_m_s2, gyr_rad_s = math.hypot(*sample.acc_m_s2), math.hypot(*sample.gyr_rad_s)
    return acc_m_s2 <= MAX_ACC_M_S2 and gyr_rad_s <= MAX_GYR_RAD_S
