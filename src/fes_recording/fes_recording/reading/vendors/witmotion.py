"""The text of WitMotion's app and PC program, in whose rows several IMUs may take turns."""

import re

import numpy as np

from fes_core.columns import TIME_COLUMN
from fes_core.errors import InputError
from fes_core.text import LENIENT
from fes_recording.reading.cells import plain
from fes_recording.reading.layout import Layout, sources_at
from fes_recording.reading.mapping import LONE_IMU_COLUMNS, RecordingMap
from fes_recording.reading.table import Table
from fes_recording.reading.trials import sensor_in


def _from_gbk(word: str) -> str:
    """Spell a Chinese name as a table has it if it was saved in the Chinese code page."""
    return plain(word.encode("gbk").decode("utf-8", LENIENT))


# In the app, the PC program, their Chinese versions, and the older PC program.
SPELLINGS = (
    ("acc", "as"),
    ("acceleration_", "angular_velocity_"),
    ("加速度", "角速度"),
    (_from_gbk("加速度"), _from_gbk("角速度")),
    ("a", "w"),
)
ARRIVALS = ("time", "时间", _from_gbk("时间"))
CHIP_TIMES = ("chiptime", "chip_time", "片上时间", _from_gbk("片上时间"))
DEVICE = re.compile(f"device_?name|address|设备名称|{_from_gbk('设备名称')}")
MAX_PACE_ERROR = 0.2


def layout(table: Table, mapping: RecordingMap) -> Layout | None:
    """Return the layout, if the table is such an export."""
    clocks = [name for name in (*ARRIVALS, *CHIP_TIMES) if name in table.names]
    for kinds in SPELLINGS:
        theirs = [f"{kind}{axis}" for kind in kinds for axis in "xyz"]
        if (
            clocks
            and {*theirs} <= {*table.names}
            and table.units[table.index(theirs[0])] in ("g", "G")
        ):
            break
    else:
        return None
    clock = clocks[-1] if clocks[1:] and _was_converted(table, *clocks[:2]) else clocks[0]
    sources = sources_at(table, mapping, [TIME_COLUMN, *LONE_IMU_COLUMNS], [clock, *theirs])
    column = next((i for i, name in enumerate(table.names) if DEVICE.match(name)), None)
    if column is None or mapping.rows or len(devices := table.texts(column)) < 2:
        return Layout(sources)
    rows = {sensor_in(device): ((column, device),) for device in devices}
    if "" in rows or len(rows) < len(devices):
        cause = f"does not say where {' and '.join(devices)} were worn"
        example = f'{{left_foot: {{{table.header[column]}: "{devices[0]}"}}}}'
        raise InputError(table.path, cause, f"Put `rows: {example}` and so on in a --map file.")
    return Layout(sources, rows=rows)


def _was_converted(table: Table, arrival: str, chip: str) -> bool:
    """Tell whether the rows arrived at another pace than the chip's, as from its memory card.

    Otherwise their arrival is the better clock, because several sensors share it.
    """
    if table.index(chip) not in table.moments:
        return False
    times_s = table.start(arrival, chip)
    if len(times_s) < 2 or np.mean(np.diff(times_s[:, 1]) > 0) < 0.9:
        return False
    arrival_s, chip_s = times_s[-1] - times_s[0]
    return bool(abs(arrival_s - chip_s) > MAX_PACE_ERROR * chip_s)
