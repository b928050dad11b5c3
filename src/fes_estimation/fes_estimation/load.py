"""Heel and forefoot load from 0 to 1, whatever the sensors' unit, drift and shoe.

Each sensor's range follows the latest strides, and only strides: sitting or standing for any
length of time changes nothing, so a seated load stays low.
"""

import math
from bisect import bisect_right
from collections import deque
from collections.abc import Sequence
from itertools import pairwise
from operator import add
from statistics import median

from fes_core.profile.calibration import LegCalibration, LoadRange
from fes_estimation.timing import MAX_BRIDGE_S, is_stale

Loads = tuple[float | None, float | None]
"""Heel and forefoot; None for a sensor that is stuck, or whose range is not yet known."""

NO_LOADS: Loads = (None, None)

SMOOTHING_S = 0.005
MAX_LOAD = 1.5
MAX_READING = 1e15
WINDOW_S, WINDOW_STEP_S, REVIEW_S = 4.5, 0.04, 0.5
GLITCH_SHARE = 0.03
# Strides take the summed load through these shares of its range. They pass between them faster
# than sway does, and stay beyond them longer and more smoothly than noise does.
LOW_SHARE, HIGH_SHARE, MIN_CROSSINGS = 0.15, 0.5, 3
MAX_TRANSIT_S, MIN_DWELL_S, MAX_JITTER = 0.33, 0.19, 0.04
# Less than this share of the calibrated range is a seated person's fidgeting, not a softer shoe.
MIN_RANGE_SHARE = 0.35
FLOOR_GAIN, SPAN_GAIN = 0.5, 0.25
# A sensor that varies by less than this share of its range through strides is dead or stuck.
FLAT_SHARE = 0.04
FLAT_STRIDES = VOUCHING_STRIDES = 3


def step_levels(readings: Sequence[float]) -> tuple[float, float]:
    """Return the unloaded and the peak level of readings that span some strides.

    The first is the median of the low readings, so it does not depend on how many there are.
    """
    ordered = sorted(readings)
    lowest, peak = ordered[int(GLITCH_SHARE * len(ordered))], ordered[-2]
    unloaded = bisect_right(ordered, lowest + LOW_SHARE * (peak - lowest))
    return ordered[(unloaded - 1) // 2], peak


def loadings(total: Sequence[float], least_range: float = 0.0) -> list[int]:
    """Return where a foot's summed load comes and goes; nowhere, unless it looks like strides.

    Args:
        total: A few seconds of readings, `WINDOW_STEP_S` apart.
        least_range: The smallest range that can be walking.
    """
    floor, peak = step_levels(total)
    if peak - floor <= least_range:
        return []
    low, high = floor + LOW_SHARE * (peak - floor), floor + HIGH_SHARE * (peak - floor)
    crossings, transits = [], []
    loaded, left = total[0] > low, 0
    for i, value in enumerate(total):
        if not low <= value <= high:
            if loaded != (value > high):
                crossings.append(i)
                transits.append(i - left)
            loaded, left = value > high, i
    if len(crossings) < MIN_CROSSINGS or median(transits) * WINDOW_STEP_S > MAX_TRANSIT_S:
        return []
    dwell_s = median(b - a for a, b in pairwise(crossings)) * WINDOW_STEP_S
    jitter = median([abs(b - a) for a, b in pairwise(total) if min(a, b) < low] or [0.0])
    return crossings if dwell_s >= MIN_DWELL_S and jitter < MAX_JITTER * (peak - floor) else []


class _Sensor:
    """One sensor's range and recent readings. A span of zero means that it is not yet known."""

    def __init__(self, calibrated: LoadRange | None) -> None:
        self.floor = calibrated.unloaded if calibrated else 0.0
        self.span = self.first_span = calibrated.peak - self.floor if calibrated else 0.0
        self.recent: deque[float] = deque(maxlen=round(WINDOW_S / WINDOW_STEP_S))
        self.value = 0.0
        self.stuck_at: float | None = None
        self.flat_strides = 0

    def load(self, reading: float, gain: float) -> float | None:
        self.value = value = self.value + gain * (reading - self.value)
        if self.stuck_at is not None:
            if abs(value - self.stuck_at) <= 2.0 * FLAT_SHARE * self.span:
                return None
            self.stuck_at, self.flat_strides = None, 0
        if not self.span:
            return None
        load = (value - self.floor) / self.span
        return 0.0 if load < 0.0 else load if load < MAX_LOAD else MAX_LOAD

    def follow(self, floor: float, span: float, foot_span: float) -> None:
        if not self.span:
            self.floor = floor
            self.span = self.first_span = max(span, MIN_RANGE_SHARE * foot_span)
        if span < FLAT_SHARE * self.span:
            self.stuck_at = self.value
            return
        self.floor += FLOOR_GAIN * (floor - self.floor)
        self.span += SPAN_GAIN * (max(span, MIN_RANGE_SHARE * foot_span) - self.span)

    def check_stride(self, count: int) -> None:
        readings = list(self.recent)[-count:]
        if max(readings) - min(readings) >= FLAT_SHARE * self.span:
            self.flat_strides = 0
            return
        # A foot in the air cannot be loaded, but a seated person's may move without any load.
        self.flat_strides += 1
        if self.flat_strides >= FLAT_STRIDES or self.value - self.floor > HIGH_SHARE * self.span:
            self.stuck_at = self.value


class LoadTracker:
    """The two pressure sensors of one foot.

    Attributes:
        loads: The latest.
        live_until_s: When they expire if no usable sample follows.
    """

    def __init__(self, calibration: LegCalibration) -> None:
        self._heel, self._forefoot = _Sensor(calibration.heel), _Sensor(calibration.forefoot)
        self._time_s = self._keep_s = self._review_s = self.live_until_s = -math.inf
        self._strides_s = deque([-math.inf], maxlen=VOUCHING_STRIDES)
        self.loads = NO_LOADS

    def update(self, time_s: float, heel: float, forefoot: float) -> bool:
        """Take a sample, and tell whether it was usable."""
        dt_s = time_s - self._time_s
        if not abs(heel) + abs(forefoot) < MAX_READING:
            return False
        if 0.0 < dt_s <= MAX_BRIDGE_S:
            gain = dt_s / (SMOOTHING_S + dt_s)
        elif is_stale(dt_s):
            return False
        else:
            gain, self._keep_s, self._review_s = 1.0, time_s, time_s + REVIEW_S
        self._time_s, self.live_until_s = time_s, time_s + MAX_BRIDGE_S
        self.loads = self._heel.load(heel, gain), self._forefoot.load(forefoot, gain)
        if time_s >= self._keep_s:
            self._keep_s += WINDOW_STEP_S
            self._heel.recent.append(self._heel.value)
            self._forefoot.recent.append(self._forefoot.value)
            if time_s >= self._review_s:
                self._review_s = time_s + REVIEW_S
                self._review()
        return True

    def check_stride(self, duration_s: float) -> None:
        """Hear from the IMU that a stride has ended, which a sound sensor must have felt."""
        self._strides_s.append(self._time_s)
        for sensor in (self._heel, self._forefoot):
            if sensor.recent:
                sensor.check_stride(math.ceil(duration_s / WINDOW_STEP_S))

    def _review(self) -> None:
        sensors = self._heel, self._forefoot
        total = list(map(add, self._heel.recent, self._forefoot.recent))
        first_span = max(self._heel.first_span, self._forefoot.first_span)
        least_range = MIN_RANGE_SHARE * first_span
        if len(total) < 2:
            return
        # The IMU can vouch for strides whose shape a strong swing rise has spoilt.
        if first_span and 0.0 <= self._time_s - self._strides_s[0] < WINDOW_S - REVIEW_S:
            floor, peak = step_levels(total)
            walking = peak - floor > least_range
        else:
            walking = bool(loadings(total, least_range))
        if not walking:
            return
        levels = [step_levels(sensor.recent) for sensor in sensors]
        foot_span = max(peak - floor for floor, peak in levels)
        for sensor, (floor, peak) in zip(sensors, levels, strict=True):
            sensor.follow(floor, peak - floor, foot_span)
