"""A stretch of all sensors' samples on one clock, as arrays."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import repeat
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fes_core.columns import IMU_COLUMNS, PRESSURE_COLUMNS, TIME_COLUMN
from fes_core.records import make_record
from fes_core.samples import ImuSample, PressureSample, Sample, Segment, Side

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Signals:
    """Samples with a row for each time. NaN marks a lost sample.

    Attributes:
        time_s: Increasing times, shape (n,).
        imu: Acceleration (m/s², with gravity) then angular rate (rad/s), shape (n, 6).
        pressure: Heel then forefoot load, shape (n, 2).
    """

    time_s: Array
    imu: Mapping[tuple[Side, Segment], Array] = field(default_factory=dict)
    pressure: Mapping[Side, Array] = field(default_factory=dict)

    @classmethod
    def from_columns(cls, columns: Mapping[str, Array]) -> Self:
        """Gather columns named as in a CSV recording. A sensor needs all of its columns."""

        def stack(names: Sequence[str]) -> Array:
            return np.column_stack([columns[name] for name in names])

        return cls(
            columns[TIME_COLUMN],
            {key: stack(names) for key, names in IMU_COLUMNS.items() if names[0] in columns},
            {key: stack(names) for key, names in PRESSURE_COLUMNS.items() if names[0] in columns},
        )

    @classmethod
    def join(cls, blocks: Sequence[Self]) -> Self:
        """Concatenate consecutive blocks of the same sensors."""
        tables = [block.columns() for block in blocks]
        return cls.from_columns(
            {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}
        )

    def columns(self) -> dict[str, Array]:
        """Return every column under its name in a CSV recording."""
        columns = {TIME_COLUMN: self.time_s}
        for key, values in self.imu.items():
            columns.update(zip(IMU_COLUMNS[key], values.T, strict=True))
        for side, values in self.pressure.items():
            columns.update(zip(PRESSURE_COLUMNS[side], values.T, strict=True))
        return columns

    def __len__(self) -> int:
        return len(self.time_s)

    def __getitem__(self, rows: slice) -> Self:
        return self.from_columns({name: values[rows] for name, values in self.columns().items()})

    def rows(self) -> Iterator[tuple[float, list[Sample]]]:
        """Yield each time with its samples, without the lost ones.

        Foot IMUs come last, because a foot's estimate uses the leg's other sensors.
        """
        times = self.time_s.tolist()
        streams: list[Iterable[Sample | None]] = [repeat(None, len(times))]
        for side, values in self.pressure.items():
            streams.append(
                _samples(PressureSample, values, times, repeat(side), *values.T.tolist())
            )
        for side, segment in sorted(self.imu, key=lambda key: (key[1] is Segment.FOOT, key[0])):
            values = self.imu[side, segment]
            axes = values.T.tolist()
            vectors = zip(*axes[:3], strict=True), zip(*axes[3:], strict=True)
            streams.append(
                _samples(ImuSample, values, times, repeat(side), repeat(segment), *vectors)
            )
        present = map(filter, repeat(None), zip(*streams, strict=True))
        return zip(times, map(list, present), strict=True)


def _samples(
    kind: type[Sample], values: Array, *fields: Iterable[object]
) -> Iterator[Sample | None]:
    """Make a sample of each row as it is needed, or None of a lost one."""
    samples = map(make_record, repeat(kind), zip(*fields, strict=False))
    whole = np.isfinite(values).all(axis=1)
    if whole.all():
        return samples
    return (sample if kept else None for sample, kept in zip(samples, whole.flat, strict=True))
