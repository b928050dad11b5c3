"""The rows of the output folder's CSV files."""

import csv
import math
from collections.abc import Iterable, Sequence
from typing import TextIO

from fes_core.gait import GaitState, LegState, Stride
from fes_core.samples import Side

DEG = 180 / math.pi
LEG_COLUMNS = (
    "phase", "pitch_deg", "roll_deg", "heel_load", "forefoot_load",
    "shank_deg", "thigh_deg", "knee_deg",
)  # fmt: skip
SAMPLE_COLUMNS = (
    "time_s",
    "activity",
    "bipedal_state",
    *(f"{side}_{name}" for side in Side for name in LEG_COLUMNS),
    "gci_percent",
    "stimulation",
)
EVENT_COLUMNS = ("time_s", "detected_s", "side", "event")
STRIDE_COLUMNS = (
    *(name.replace("_rad", "_deg") for name in Stride._fields),
    "assisted",
    "stimulated_percent",
    "dose_uc",
    "learning_error_deg",
    "roll_error_deg",
    "learned",
)
NO_LEG = "," * (len(LEG_COLUMNS) - 1)
# A spreadsheet runs a cell that begins with one of these.
FORMULA_MARKS = ("=", "+", "-", "@", "\t", "\r")


def write_rows(file: TextIO, rows: Iterable[Sequence[object]]) -> None:
    """Write CSV rows in which None is empty, a truth is 1 or 0, and text stays text."""
    csv.writer(file, lineterminator="\n").writerows(map(_cell, row) for row in rows)


def _cell(value: object) -> object:
    if isinstance(value, float):
        return round(value, 6) + 0.0 if math.isfinite(value) else None
    if isinstance(value, str) and value.lstrip(" ").startswith(FORMULA_MARKS):
        return f"'{value}"
    return int(value) if isinstance(value, bool) else value


def stride_cells(stride: Stride) -> list[object]:
    """Return a stride's measures, with its angles in degrees."""
    return [
        degrees(value) if name.endswith("_rad") else value
        for name, value in stride._asdict().items()
    ]


def degrees(angle_rad: float | None) -> float | None:
    """Convert an angle that may be unknown, to a hundredth of a degree."""
    return None if angle_rad is None else round(angle_rad * DEG, 2)


def sample_line(gait: GaitState, affected: Side, stimulation: float) -> str:
    """Return a line of `samples.csv`. It is formatted by hand because it is the hot path."""
    left, right = _leg_cells(gait.affected), _leg_cells(gait.unaffected)
    if affected is Side.RIGHT:
        left, right = right, left
    gci = "" if gait.gci_percent is None else f"{gait.gci_percent:.2f}"
    strength = f"{stimulation:.4g}" if stimulation else "0"
    return (
        f"{gait.time_s:.6f},{gait.activity},{gait.bipedal_state},{left},{right},{gci},{strength}\n"
    )


def _leg_cells(leg: LegState | None) -> str:
    if leg is None:
        return NO_LEG
    foot = leg.foot
    angles = f"{foot.pitch_rad * DEG:.2f},{foot.roll_rad * DEG:.2f}" if foot.has_imu else ","
    heel, forefoot = foot.heel_load, foot.forefoot_load
    loads = "," if heel is None or forefoot is None else f"{heel:.3f},{forefoot:.3f}"
    if foot.shank_rad is None and foot.thigh_rad is None:
        return f"{leg.phase},{angles},{loads},,,"
    above = (foot.shank_rad, foot.thigh_rad, foot.knee_rad)
    segments = ",".join(["" if angle is None else f"{angle * DEG:.2f}" for angle in above])
    return f"{leg.phase},{angles},{loads},{segments}"
