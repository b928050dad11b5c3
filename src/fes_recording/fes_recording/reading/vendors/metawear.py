"""MbientLab's MetaWear and MetaBase CSV: an accelerometer or a gyroscope, told by its unit."""

from fes_core.columns import TIME_COLUMN
from fes_core.errors import InputError
from fes_recording.reading.layout import Layout, sources_at
from fes_recording.reading.mapping import RecordingMap
from fes_recording.reading.table import Table
from fes_recording.reading.units import to_si

AXES = [f"{axis}_axis" for axis in "xyz"]
TIMES = ("epoch", "epoc")


def layout(table: Table, mapping: RecordingMap) -> Layout | None:
    """Return the layout, if the table is such an export."""
    clock = next((name for name in TIMES if name in table.names), None)
    if not clock or not {*AXES} <= {*table.names}:
        return None
    unit = table.units[table.index(AXES[0])]
    if not (part := next((part for part in ("acc", "gyr") if to_si(part, unit)), None)):
        remedy = "Give the Accelerometer or the Gyroscope file of the trial."
        raise InputError(
            table.path, f"is in {unit!r}, so it holds neither acceleration nor rate", remedy
        )
    ours = [TIME_COLUMN, *(f"{part}_{axis}" for axis in "xyz")]
    return Layout(sources_at(table, mapping, ours, [clock, *AXES], time="ms"))
