"""A first guess at the map of a table whose layout is unknown, for the user to correct."""

import json
import re
from contextlib import suppress
from typing import Self

import numpy as np

from fes_core.columns import TIME_COLUMN
from fes_core.errors import InputError
from fes_core.signals import Array
from fes_recording.reading.cells import NUMBER, plain
from fes_recording.reading.mapping import COLUMNS, LONE_IMU_COLUMNS
from fes_recording.reading.table import Table
from fes_recording.reading.trials import sensor_in
from fes_recording.reading.units import MAX_RATE_RAD_S, to_si

TIME = re.compile(r"time|stamp|epoch|millis|micros|zeit|^t$|^x$")
PART = {"acc": r"acc|beschl|(?<![a-z])a_?[xyz]", "gyr": r"gyr|ang\w*vel|(?<![a-z])[gw]_?[xyz]"}
NOT_RAW = re.compile(r"free|linear|user|mag")
AXIS = re.compile(r"(?:^|[\W_\d]|acc|accel|gyro?|(?<![a-z])[agw])([xyz])(?![a-z])")
LOADS = {"heel": "heel", "forefoot": "fore|toe|ball|meta"}


class UnknownLayoutError(InputError):
    """A table that needs a map.

    Attributes:
        draft: The text of a map that may fit.
    """

    draft = ""

    @classmethod
    def of(cls, table: Table) -> Self:
        """Return the error for a table."""
        ours = (*COLUMNS, *LONE_IMU_COLUMNS)
        others = [name for name in table.header if name and plain(name) not in ours]
        shown = ", ".join(name[:40] for name in others[:6]) + ", ..." * bool(others[6:])
        cause = f"has columns that are neither ours nor a known export's ({shown})"
        remedy = "Say what they hold in a --map file."
        error = cls(table.path, cause if table.header_line else "has no header", remedy)
        error.draft = draft_map(table)
        return error


def draft_map(table: Table) -> str:
    """Guess from the names, or from the order where there are none, and from the values."""
    labels = [" ".join(filter(None, stack)) for stack in table.stacks]
    columns = _by_name(labels) if table.header_line else _by_order(table)
    wanted = {*columns, TIME_COLUMN, *(LONE_IMU_COLUMNS if len(columns) < 3 else ())}
    lines = [
        f"# A draft map for {_quoted(table.path.name)}. Every line is a guess: check it.",
        "# A column is given by its name or by its number. The table has:",
        *(f"#   {i + 1}: {_quoted(label or _first(table, i))}" for i, label in enumerate(labels)),
        "columns:",
    ]
    for ours in (name for name in COLUMNS + LONE_IMU_COLUMNS if name in wanted):
        if (column := columns.get(ours)) is None:
            lines.append(f"  # {ours}: ?")
        else:
            named = table.header_line and table.matches(table.header[column]) == [column]
            name = _quoted(table.header[column]) if named else column + 1
            lines.append(f"  {ours}: {name}")
    if TIME_COLUMN not in columns:
        lines.append("# rate_hz: ?  # If there is no column of times.")
    if any(name in wanted for name in LONE_IMU_COLUMNS) and not sensor_in(table.path.stem):
        lines.append(f"files: {{left_foot: {_quoted(table.path.stem)}}}  # Or right_foot.")
    with suppress(InputError):
        units = ", ".join(
            f"{quantity}: {unit}" for quantity, unit in _units(table, columns).items()
        )
        lines += [f"units: {{{units}}}  # From the size of the values."] * bool(units)
    return "\n".join(lines) + "\n"


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=not text.isprintable())


def _first(table: Table, column: int) -> str:
    return next((cells[column] for cells in table.sample if column < len(cells)), "")


def _by_name(labels: list[str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, label in enumerate(labels):
        words = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", label).lower()
        words = re.sub(r"[\[(].*?[\])]", "", words).strip()
        sensor = sensor_in(words) or sensor_in(re.sub(r"(?<![a-z])([lr])(?![a-z])", r"\1f", words))
        part = next((part for part, usual in PART.items() if re.search(usual, words)), None)
        load = next((load for load, usual in LOADS.items() if re.search(usual, words)), None)
        if part and (axes := AXIS.findall(words)) and not NOT_RAW.search(words):
            columns.setdefault(f"{sensor}_{part}_{axes[-1]}".lstrip("_"), column)
        elif TIME.search(words):
            columns.setdefault(TIME_COLUMN, column)
        elif load and sensor:
            columns.setdefault(f"{sensor.partition('_')[0]}_{load}", column)
    return columns


def _by_order(table: Table) -> dict[str, int]:
    """Take the first column for the time, if it can be, and the next for one IMU or two feet."""
    numeric = [i for i in range(len(table.names)) if NUMBER.fullmatch(_first(table, i))]
    timed = bool(table.moments) or len(numeric) % 3 > 0
    columns = (
        {TIME_COLUMN: min(table.moments) if table.moments else numeric.pop(0)} if timed else {}
    )
    feet = [name for name in COLUMNS if "_foot_" in name]
    return columns | dict(
        zip(feet if len(numeric) >= 12 else LONE_IMU_COLUMNS, numeric, strict=False)
    )


def _units(table: Table, columns: dict[str, int]) -> dict[str, str]:
    units: dict[str, str] = {}
    for quantity in ("time", "acc", "gyr"):
        own = [column for name, column in columns.items() if quantity in name.split("_")][:3]
        if not own or own[0] in table.moments or to_si(quantity, table.units[own[0]]):
            continue
        # A walk may start with a long standing, in which no rate tells its unit.
        sizes = [
            _size(quantity, block.values)
            for block, _ in zip(table.blocks(own), range(20), strict=False)
        ]
        size = max(sizes, default=0.0)
        if quantity == "time":
            units[quantity] = (
                "s" if size < 0.1 else "ms" if size < 100 else "us" if size < 1e5 else "ns"
            )
        elif quantity == "acc":
            units[quantity] = "g" if size < 4 else "m/s2" if size < 100 else "mg"
        else:
            units[quantity] = "deg/s" if size > MAX_RATE_RAD_S else "rad/s"
    return units


def _size(quantity: str, values: Array) -> float:
    values = values[np.isfinite(values).all(axis=1)]
    if len(values) < 2:
        return 0.0
    if quantity == "time":
        return float(np.abs(np.diff(values[:, 0])).mean())
    return float(np.quantile(np.linalg.norm(values, axis=1), 0.5 if quantity == "acc" else 0.99))
