"""Xsens MT Manager's text export: one IMU, timed by a counter that a trial's files share."""

import re

import numpy as np

from fes_core.columns import TIME_COLUMN
from fes_core.errors import InputError
from fes_recording.reading.layout import Layout, Source, sources_at
from fes_recording.reading.mapping import LONE_IMU_COLUMNS, RecordingMap
from fes_recording.reading.table import Table

TICK_S = 1e-4
COUNTERS = ("packetcounter", "counter")
RATE = re.compile(r"(?:Update|Sample) Rate: *([1-9]\d*(?:[.,]\d+)?)", re.IGNORECASE)


def layout(table: Table, mapping: RecordingMap) -> Layout | None:
    """Return the layout, if the table is such an export."""
    names = {*table.names}
    older = {"acc_x", "gyr_x"} <= names and (
        "counter" in names or (_stated_rate(table) and not any("time" in name for name in names))
    )
    if not older and not names & {"packetcounter", "sampletimefine"}:
        return None
    require_acceleration(table)
    sources = sources_at(table, mapping, LONE_IMU_COLUMNS, LONE_IMU_COLUMNS)
    if "sampletimefine" in names and np.isfinite(table.start("sampletimefine")).all():
        clock = Source((table.index("sampletimefine"),), TICK_S)
        return Layout({TIME_COLUMN: clock, **sources}, wrap=2**32, synced=True)
    counter = tuple(table.index(name) for name in COUNTERS if name in names)[:1]
    clock = Source(counter, 1 / (mapping.rate_hz or _rate_hz(table)))
    if not counter:
        return Layout({TIME_COLUMN: clock, **sources})
    return Layout({TIME_COLUMN: clock, **sources}, wrap=2**16, synced=True)


def require_acceleration(table: Table) -> None:
    """Refuse an export of only orientations, increments, or acceleration without gravity."""
    if "acc_x" not in table.names:
        free = any(name.startswith("freeacc") for name in table.names)
        cause = "has only free acceleration, with no gravity" if free else "has no column Acc_X"
        remedy = "Export Acc and Gyr, which a DOT streams as rate quantities or in custom mode 5."
        raise InputError(table.path, cause, remedy)


def _stated_rate(table: Table) -> re.Match[str] | None:
    return RATE.search(" ".join(cell for row in table.titles for cell in row))


def _rate_hz(table: Table) -> float:
    if match := _stated_rate(table):
        return float(match[1].replace(",", "."))
    if "velinc_x" in table.names:
        # A velocity increment is the acceleration times the sample period.
        acc, increment = (
            np.linalg.norm(table.start(*(f"{kind}_{axis}" for axis in "xyz")), axis=1)
            for kind in ("acc", "velinc")
        )
        known = (acc > 0) & (increment > 0)
        if known.any():
            return max(1, round(float(np.median(acc[known] / increment[known]))))
    raise InputError(table.path, "does not give its rate", "Put `rate_hz` in a --map file.")
