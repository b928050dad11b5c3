"""A Gait Up Physilog's CSV: one IMU, with its units in a row under the header."""

from fes_core.columns import TIME_COLUMN
from fes_recording.reading.layout import Layout, sources_at
from fes_recording.reading.mapping import LONE_IMU_COLUMNS, RecordingMap
from fes_recording.reading.table import Table


def layout(table: Table, mapping: RecordingMap) -> Layout | None:
    """Return the layout, if the table is such an export."""
    if not {"time", "gyro_x", "accel_x"} <= {*table.names}:
        return None
    theirs = [f"{kind}_{axis}" for kind in ("accel", "gyro") for axis in "xyz"]
    return Layout(sources_at(table, mapping, [TIME_COLUMN, *LONE_IMU_COLUMNS], ["time", *theirs]))
