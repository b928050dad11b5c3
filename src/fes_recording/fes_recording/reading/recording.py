"""What every kind of recording offers."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path

import numpy as np

from fes_core.columns import TIME_COLUMN
from fes_core.errors import InputError
from fes_core.profile import Profile
from fes_core.samples import Segment
from fes_core.signals import Signals
from fes_recording.reading.units import UnitCheck

# Wider than any wearable IMU's, so a value beyond them is a garbled one and counts as lost.
IMU_RANGES = np.repeat([4000.0, 100.0], 3)
MIN_TURN_RAD_S = 1.0


class Recording(ABC):
    """A recording on disk, which can be read any number of times.

    Attributes:
        path: The file or the bag.
        files: Every file that it is read from.
        name: What reports call it.
        simulated: Whether it says that its sensors were simulated.
        own_clocks: Whether its sensors are in files of their own, which may not share a clock.
        started: When it began, if it is one of our own bags.
        warnings: What had to be assumed or left out. Complete once it has been read.
        progress: The share read so far, from 0 to 1.
    """

    def __init__(self, path: Path, files: Sequence[Path]) -> None:
        self.path, self.files = path, files
        self.name = path.absolute().name
        self.simulated = self.own_clocks = False
        self.started: datetime | None = None
        self.warnings: list[str] = []
        self.progress = 0.0

    @property
    def profile(self) -> Profile | None:
        """The profile that a bag was recorded with, else None."""
        return None

    def blocks(self) -> Iterator[Signals]:
        """Yield the samples some seconds at a time, so that any length fits in memory."""
        units, empty = UnitCheck(self.path), True
        for block in self._blocks():
            _blank_lost(block)
            with np.errstate(all="ignore"):
                units.check(block)
            for values in block.imu.values():
                values[np.abs(values) > IMU_RANGES] = np.nan
            empty = False
            yield block
        if empty:
            raise InputError(self.path, "has no samples", "Check that the sensors were running.")

    def read(self) -> Signals:
        """Return all the samples."""
        return interleave(list(self.blocks()))

    def _warn(self, *warnings: str) -> None:
        self.warnings += [warning for warning in warnings if warning not in self.warnings]

    @abstractmethod
    def _blocks(self) -> Iterator[Signals]:
        """Yield blocks that are not empty. A sensor is in every block from its first on."""


def _blank_lost(block: Signals) -> None:
    """Mark as lost the samples that a logger wrote as zeros, which no worn accelerometer reads."""
    for (side, segment), values in block.imu.items():
        rows = np.flatnonzero(values[:, 0] == 0)
        rows = rows[~values[rows, :3].any(axis=1)]
        values[rows] = np.nan
        if segment is Segment.FOOT and (loads := block.pressure.get(side)) is not None:
            loads[rows[~loads[rows].any(axis=1)]] = np.nan
        # Some gyroscopes do read zero at rest, but none right beside a fast turn.
        rows = np.flatnonzero(values[1:-1, 3] == 0) + 1
        before, own, after = (np.abs(values[rows + step, 3:]).max(axis=1) for step in (-1, 0, 1))
        values[rows[(own == 0) & (np.fmax(before, after) > MIN_TURN_RAD_S)]] = np.nan


def interleave(parts: Sequence[Signals]) -> Signals:
    """Put stretches of any sensors and times in one table, with a row for each distinct time."""
    if len(parts) == 1:
        return parts[0]
    time_s = np.unique(np.concatenate([part.time_s for part in parts]))
    columns = {}
    for part in parts:
        rows = np.searchsorted(time_s, part.time_s)
        for name, values in part.columns().items():
            if name not in columns:
                columns[name] = np.full(len(time_s), np.nan)
            columns[name][rows] = values
    return Signals.from_columns({**columns, TIME_COLUMN: time_s})
