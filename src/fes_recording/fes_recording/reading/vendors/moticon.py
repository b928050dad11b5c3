"""Moticon OpenGo's text export: both insoles, whose cells are averaged under heel and forefoot."""

from fes_core.columns import TIME_COLUMN
from fes_core.samples import Side
from fes_recording.reading.layout import Layout, Source, sources_at
from fes_recording.reading.mapping import SENSOR_COLUMNS, RecordingMap
from fes_recording.reading.table import Table

CELLS = {"heel": range(1, 5), "forefoot": range(9, 14)}
KPA_PER_N_CM2 = 10.0


def layout(table: Table, mapping: RecordingMap) -> Layout | None:
    """Return the layout, if the table is such an export."""
    if not {"left_angular_x", "right_angular_x"} & {*table.names}:
        return None
    sources = sources_at(table, mapping, [TIME_COLUMN], ["time"])
    for side in Side:
        theirs = [f"{side}_{kind}_{axis}" for kind in ("acceleration", "angular") for axis in "xyz"]
        if theirs[0] in table.names:
            sources |= sources_at(table, mapping, SENSOR_COLUMNS[f"{side}_foot"], theirs)
        if f"{side}_pressure_1" in table.names:
            for place, cells in CELLS.items():
                columns = tuple(table.index(f"{side}_pressure_{cell}") for cell in cells)
                sources[f"{side}_{place}"] = Source(columns, KPA_PER_N_CM2)
    return Layout(sources)
