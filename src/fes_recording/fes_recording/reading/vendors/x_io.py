"""x-io's CSV: an NGIMU's sensors.csv, an x-IMU3's Inertial.csv, or an x-IMU's untimed one."""

from fes_core.columns import TIME_COLUMN
from fes_core.errors import InputError
from fes_recording.reading.layout import Layout, Source, sources_at
from fes_recording.reading.mapping import LONE_IMU_COLUMNS, RecordingMap
from fes_recording.reading.table import Table


def layout(table: Table, mapping: RecordingMap) -> Layout | None:
    """Return the layout, if the table is such an export."""
    theirs = [f"{kind}_{axis}" for kind in ("accelerometer", "gyroscope") for axis in "xyz"]
    clock = next((name for name in ("time", "timestamp") if name in table.names), None)
    if not {*theirs} <= {*table.names} or not (clock or "packet_number" in table.names):
        return None
    sources = sources_at(table, mapping, LONE_IMU_COLUMNS, theirs)
    if clock:
        return Layout(sources | sources_at(table, mapping, [TIME_COLUMN], [clock]))
    # The packet number also counts the packets that are in other files.
    if not mapping.rate_hz:
        raise InputError(table.path, "does not give its rate", "Put `rate_hz` in a --map file.")
    return Layout({TIME_COLUMN: Source((), 1 / mapping.rate_hz), **sources})
