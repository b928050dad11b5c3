"""gaitmap's pandas table of sensors and axes, in m/s² and deg/s, by sample or by second."""

from fes_core.columns import TIME_COLUMN
from fes_core.errors import InputError
from fes_recording.reading.cells import plain
from fes_recording.reading.layout import Layout, Source
from fes_recording.reading.mapping import IMUS, LONE_IMU_COLUMNS, RecordingMap
from fes_recording.reading.table import Table
from fes_recording.reading.units import DEGREE_RAD

USUAL_RATE_HZ = 204.8


def layout(table: Table, mapping: RecordingMap) -> Layout | None:
    """Return the layout, if the table is such an export."""
    if table.names[0] != "axis" or not table.titles or plain(table.titles[-1][0]) != "sensor":
        return None
    sources = {}
    for column, (title, axis) in enumerate(zip(table.titles[-1], table.names, strict=False)):
        if axis in LONE_IMU_COLUMNS:
            sensor = plain(title).replace("sensor", "foot")
            if sensor not in IMUS:
                cause = f"does not say where '{title}' was worn"
                remedy = "Name the feet left_sensor and right_sensor."
                raise InputError(table.place(table.header_line - 1), cause, remedy)
            scale = DEGREE_RAD if axis.startswith("gyr") else 1.0
            sources[f"{sensor}_{axis}"] = Source((column,), scale)
    if (table.start("axis") % 1).any():
        return Layout({TIME_COLUMN: Source((0,)), **sources})
    assumption = (
        f"{table.path.name} does not give its rate, so gaitmap's usual {USUAL_RATE_HZ} Hz is "
        "assumed. If that is wrong, so is every time and length: put `rate_hz` in a --map file."
    )
    clock = Source((0,), 1 / (mapping.rate_hz or USUAL_RATE_HZ))
    return Layout(
        {TIME_COLUMN: clock, **sources}, warnings=() if mapping.rate_hz else (assumption,)
    )
