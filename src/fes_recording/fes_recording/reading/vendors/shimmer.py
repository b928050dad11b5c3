"""Shimmer's Consensys and Capture exports: one IMU, whose name may start every column's."""

import re

from fes_core.columns import TIME_COLUMN
from fes_core.errors import InputError
from fes_recording.reading.layout import Layout, sources_at
from fes_recording.reading.mapping import LONE_IMU_COLUMNS, RecordingMap
from fes_recording.reading.table import Table

# The best first. The low-noise accelerometer ends at 2 g, which a heel strike passes.
ACCELEROMETERS = (
    "accel_wr|wide_range_accelerometer",
    "accel_ln|low_noise_accelerometer",
    "accel(erometer)?",
)
GYROSCOPE = r"gyro(scope)?(_mpu\d*)?"
TIMES = (
    "timestampsync_(formatted)?(unix|shimmer)",
    "timestamp_(formatted)?(unix|shimmer)",
    "system_timestamp_plot",
    "(?<!system_)time_?stamp(sync)?",
    "system_timestamp",
)


def layout(table: Table, mapping: RecordingMap) -> Layout | None:
    """Return the layout, if the table is such an export."""
    gyr = [_calibrated(table, f"{GYROSCOPE}_{axis}") for axis in "xyz"]
    accs = ([_calibrated(table, f"({kind})_{axis}") for axis in "xyz"] for kind in ACCELEROMETERS)
    acc = next(filter(all, accs), None)
    clock = next(filter(None, (_calibrated(table, name) for name in TIMES)), None)
    if not (all(gyr) and acc and clock):
        return None
    if len(gyr[0]) > 1:
        remedy = "Export each to a file of its own, or name the columns in a --map file."
        raise InputError(table.path, "holds several Shimmers", remedy)
    numbers = [found[0] + 1 for found in (clock, *acc, *gyr)]
    return Layout(
        sources_at(
            table, mapping, [TIME_COLUMN, *LONE_IMU_COLUMNS], numbers, time="ms", gyr="deg/s"
        )
    )


def _calibrated(table: Table, pattern: str) -> list[int]:
    """Find a signal's calibrated columns. Older programs say CAL in a row under the name."""
    return [
        column
        for column, (name, stack) in enumerate(zip(table.names, table.stacks, strict=True))
        if re.fullmatch(f"(.*_)?{pattern}_cal", name + "_cal" * ("CAL" in stack))
    ]
