"""A Movella DOT's CSV: one IMU in m/s² and deg/s, with a 32-bit count of microseconds."""

import numpy as np

from fes_core.columns import TIME_COLUMN
from fes_recording.reading.layout import Layout, sources_at
from fes_recording.reading.mapping import LONE_IMU_COLUMNS, RecordingMap
from fes_recording.reading.table import Table
from fes_recording.reading.vendors.xsens import require_acceleration

# At its fastest a DOT's clock advances 8333 a sample, and MT Manager's at its slowest 500.
MIN_STEP = 1000


def layout(table: Table, mapping: RecordingMap) -> Layout | None:
    """Return the layout, if the table is such an export."""
    if "sampletimefine" not in table.names:
        return None
    steps = np.diff(table.start("sampletimefine")[:, 0])
    if not np.isfinite(steps).any() or not np.nanmedian(steps) > MIN_STEP:
        return None
    require_acceleration(table)
    ours, theirs = [TIME_COLUMN, *LONE_IMU_COLUMNS], ["sampletimefine", *LONE_IMU_COLUMNS]
    sources = sources_at(table, mapping, ours, theirs, time="us", gyr="deg/s")
    synced = any(row[:2] == ["SyncStatus:", "Synced"] for row in table.titles)
    return Layout(sources, wrap=2**32, synced=synced)
