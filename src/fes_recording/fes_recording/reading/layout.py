"""What the columns of a table mean, when they carry our names or a map gives them."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fes_core.columns import TIME_COLUMN
from fes_core.errors import InputError, suggest
from fes_recording.reading.drafts import TIME, UnknownLayoutError
from fes_recording.reading.mapping import (
    COLUMNS,
    LONE_IMU_COLUMNS,
    PARTS,
    SENSOR_COLUMNS,
    RecordingMap,
    Role,
)
from fes_recording.reading.table import Table, Where
from fes_recording.reading.units import TO_SI, to_si

OUR_NAME = re.compile(f"(time|{'|'.join(COLUMNS[1:] + LONE_IMU_COLUMNS)})(?:_(.+))?")


class Source(NamedTuple):
    """The table's columns whose mean, scaled to SI, gives one of ours."""

    columns: tuple[int, ...]
    scale: float = 1.0


class Layout(NamedTuple):
    """How to read one table.

    Attributes:
        sources: By our names. A time without columns counts the rows.
        wrap: The count at which the time column starts again, if it is a device's counter.
        times: The time of each column that has one of its own.
        synced: Whether the vendor says that all of a trial's files share their clock.
        rows: Which rows hold each sensor, or part of one, where they take turns.
    """

    sources: Mapping[str, Source]
    wrap: int | None = None
    warnings: tuple[str, ...] = ()
    times: Mapping[int, Source] = {}
    synced: bool = False
    rows: Mapping[str, Where] = {}

    @property
    def lone_imu(self) -> bool:
        """Whether the table holds one IMU, or a part of one, and does not say where it was worn."""
        placed = any(Role.of(key).sensor for key in self.rows)
        return not placed and any(name in self.sources for name in LONE_IMU_COLUMNS)

    @property
    def both_parts(self) -> bool:
        """Whether a lone IMU's accelerometer and gyroscope each have columns of their own."""
        acc, gyr = (self.sources.get(f"{part}_x") for part in PARTS)
        return bool(acc and gyr and acc.columns != gyr.columns)

    def sources_of(self, role: Role) -> dict[str, Source]:
        """Return the sources that a file or a kind of row fills, under their full names."""
        named = {
            f"{role.sensor}_{name}" if name in LONE_IMU_COLUMNS else name: source
            for name, source in self.sources.items()
            if name != TIME_COLUMN
        }
        return {name: source for name, source in named.items() if role.covers(name)}

    def clock_of(self, source: Source) -> Source:
        """Return the time that a source follows."""
        return self.times.get(source.columns[0]) or self.sources[TIME_COLUMN]

    def with_map(self, table: Table, mapping: RecordingMap) -> "Layout":
        """Add what a map says of rows and time columns."""
        rows = {
            key: tuple((table.index(column), text) for column, text in cells.items())
            for key, cells in mapping.rows.items()
        }
        times = dict(self.times)
        for key, theirs in mapping.times.items():
            clock = time_source(table, table.index(theirs), mapping)
            for name, source in self.sources.items():
                if name == key or (
                    key not in COLUMNS + LONE_IMU_COLUMNS and Role.of(key).covers(name)
                ):
                    times[source.columns[0]] = clock
        return self._replace(rows=rows or self.rows, times=times)


def named_layout(table: Table, mapping: RecordingMap) -> Layout:
    """Lay out a table by the map's names for its columns, else by ours."""
    theirs: dict[str, str | int] = dict(mapping.columns)
    # An accelerometer's own file lacks the gyroscope's columns, and the other way round.
    for part, other in (PARTS, PARTS[::-1]):
        lacks = not any(table.matches(theirs[key]) for key in theirs if key.startswith(part))
        if lacks and any(table.matches(theirs[key]) for key in theirs if key.startswith(other)):
            theirs = {key: name for key, name in theirs.items() if not key.startswith(part)}
    # Where every channel has a time column of one name, each follows the last one before it.
    clocks = table.matches(theirs[TIME_COLUMN]) if TIME_COLUMN in theirs else []
    if clocks[1:]:
        theirs[TIME_COLUMN] = clocks[0] + 1
    columns = {ours: table.index(name) for ours, name in theirs.items()} or _our_columns(table)
    sources = {name: _source(table, column, name, mapping) for name, column in columns.items()}
    if TIME_COLUMN not in sources and mapping.rate_hz:
        sources[TIME_COLUMN] = Source((), 1 / mapping.rate_hz)
    times = {
        column: time_source(
            table, max((i for i in clocks if i < column), default=clocks[0]), mapping
        )
        for column in (columns.values() if clocks[1:] else ())
    }
    return Layout(sources, times=times)


def sources_at(
    table: Table,
    mapping: RecordingMap,
    ours: Sequence[str],
    theirs: Sequence[str | int],
    **usual_units: str,
) -> dict[str, Source]:
    """Pair our names with a vendor's. `usual_units` hold for a quantity whose unit is not given."""
    columns = zip(ours, map(table.index, theirs), strict=True)
    return {name: _source(table, i, name, mapping, usual_units) for name, i in columns}


def time_source(table: Table, column: int, mapping: RecordingMap) -> Source:
    """Return the source of a time column."""
    return _source(table, column, TIME_COLUMN, mapping)


def check_layout(table: Table, layout: Layout) -> None:
    """Refuse a table without a time, without a sensor, or with only part of one."""
    place = table.place(table.header_line or table.first_line)
    sensors = {name: source for name, source in layout.sources.items() if name != TIME_COLUMN}
    timed = all(source.columns[0] in layout.times for source in sensors.values())
    if TIME_COLUMN not in layout.sources and not timed:
        remedy = "Add it, or give `rate_hz` or the time's column in a --map file."
        raise InputError(place, f"the column '{TIME_COLUMN}' is missing", remedy)
    # The other half of a lone IMU may be in a file of its own.
    for names in (*SENSOR_COLUMNS.values(), LONE_IMU_COLUMNS[:3], LONE_IMU_COLUMNS[3:]):
        missing = [name for name in names if name not in layout.sources]
        if 0 < len(missing) < len(names):
            remedy = "A sensor needs all of its columns: add it, or remove the others."
            raise InputError(place, f"the column '{missing[0]}' is missing", remedy)
    if not sensors:
        remedy = "Add a sensor's columns, such as left_foot_acc_x to left_foot_gyr_z."
        raise InputError(place, "has no sensor", remedy)


def _source(
    table: Table, column: int, name: str, mapping: RecordingMap, usual: Mapping[str, str] = {}
) -> Source:
    quantity = next((quantity for quantity in TO_SI if quantity in name.split("_")), None)
    if quantity is None or column in table.moments:
        return Source((column,))
    suffix = match[2] if (match := OUR_NAME.fullmatch(table.names[column])) else None
    # The map comes first, because a header that misleads is what it is there to mend.
    unit = getattr(mapping.units, quantity) or table.units[column] or suffix or usual.get(quantity)
    if unit == "samples" and mapping.rate_hz:
        return Source((column,), 1 / mapping.rate_hz)
    scale = to_si(quantity, unit) if unit else 1.0
    if scale is None:
        remedy = "Convert the column to SI, or give `units` in a --map file."
        place = table.place(table.header_line, column)
        raise InputError(place, f"has the unknown unit {unit!r}", remedy)
    return Source((column,), scale)


def _our_columns(table: Table) -> dict[str, int]:
    matches = {i: OUR_NAME.fullmatch(name) for i, name in enumerate(table.names) if name}
    others = [table.names[i] for i, match in matches.items() if not match]
    # One odd name among ours is likelier to be misspelt.
    if others[1:] or 2 * len(others) >= len(matches) or any(map(TIME.search, others)):
        raise UnknownLayoutError.of(table)
    columns: dict[str, int] = {}
    for column, match in matches.items():
        place = table.place(table.header_line, column)
        if not match:
            remedy = suggest(table.names[column], COLUMNS, otherwise="Rename or remove it.")
            raise InputError(place, "is unknown", f"{remedy} With a --map file, any table is read.")
        name = TIME_COLUMN if match[1] == "time" else match[1]
        if name in columns:
            raise InputError(place, f"gives {name} a second time", "Remove one of the two.")
        columns[name] = column
    return columns
