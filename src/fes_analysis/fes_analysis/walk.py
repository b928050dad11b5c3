"""An output folder read back, for the report and for comparisons."""

import csv
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import ValidationError

from fes_analysis.results import SUMMARY_FILE
from fes_analysis.summary import Summary
from fes_analysis.tables import STRIDE_COLUMNS
from fes_core.errors import InputError
from fes_core.foot import Terrain
from fes_core.gait import Direction
from fes_core.samples import Side
from fes_core.text import open_text

Columns = dict[str, NDArray[Any]]

TEXT_COLUMNS = frozenset({"side", "direction", "terrain", "fault", "activity"})
BLOCK_ROWS = 20_000
MAX_TURN_DEG = 30.0  # in one stride; more is a turn rather than straight walking
REMEDY = "Make the folder again with `fes replay`."


@dataclass(frozen=True)
class Walk:
    """A summary, and the columns of `strides.csv` with `swing_s` added. Unknown is NaN."""

    summary: Summary
    strides: Columns

    @cached_property
    def kind(self) -> tuple[str, str]:
        """The commonest direction and terrain."""
        directions = Counter(self.strides["direction"].tolist())
        terrains = Counter(filter(None, self.strides["terrain"].tolist()))
        return (
            max(directions, key=directions.__getitem__, default=Direction.FORWARD),
            max(terrains, key=terrains.__getitem__, default=Terrain.LEVEL),
        )

    @property
    def kind_words(self) -> str:
        direction, terrain = self.kind
        slope = {"up": "climbing", "down": "descending"}.get(terrain, "on the level")
        return f"{direction.replace(Direction.UNKNOWN, 'direction unknown')}, {slope}"

    def all_of(self, side: Side) -> Columns:
        """Return one foot's strides."""
        return _select(self.strides, self.strides["side"] == side)

    def steady(self, side: Side) -> Columns:
        """Return one foot's like strides: of the commonest kind, and no first steps or turns."""
        strides, (direction, terrain) = self.all_of(side), self.kind
        like = (strides["direction"] == direction) & np.isin(strides["terrain"], [terrain, ""])
        turning = np.abs(strides["turn_deg"]) > MAX_TURN_DEG
        return _select(strides, like & ~turning & (strides["duration_s"] > 0))


def read_walk(folder: Path) -> Walk:
    """Read an output folder's summary and strides."""
    try:
        with open_text(folder / SUMMARY_FILE) as file:
            summary = Summary.model_validate_json(file.read())
    except ValidationError as error:
        problem = error.errors()[0]
        cause = ": ".join(map(str, (*problem["loc"], problem["msg"])))
        raise InputError(folder / SUMMARY_FILE, cause, REMEDY) from None
    blocks = list(read_columns(folder / "strides.csv", STRIDE_COLUMNS))
    strides = {name: np.concatenate([block[name] for block in blocks]) for name in STRIDE_COLUMNS}
    return Walk(summary, strides | {"swing_s": strides["contact_s"] - strides["toe_off_s"]})


def read_columns(path: Path, names: Sequence[str]) -> Iterator[Columns]:
    """Yield some columns of one of our own tables, a block at a time. The last may be empty."""
    with open_text(path) as file:
        reader = csv.reader(file)
        try:
            head = next(reader, [])
            if missing := [name for name in names if name not in head]:
                raise InputError(path, f"has no column '{missing[0]}'", REMEDY)
            rows = map(itemgetter(*map(head.index, names)), filter(None, reader))
            while True:
                block = list(islice(rows, BLOCK_ROWS))
                yield {
                    name: _column(name, [row[i] for row in block]) for i, name in enumerate(names)
                }
                if len(block) < BLOCK_ROWS:
                    return
        except (IndexError, ValueError, csv.Error) as error:
            raise InputError(path, f"is damaged ({error})", REMEDY) from None


def _column(name: str, cells: list[str]) -> NDArray[Any]:
    if name in TEXT_COLUMNS:
        return np.array(cells, dtype=object)
    return np.array([float(cell) if cell else np.nan for cell in cells])


def _select(columns: Columns, rows: NDArray[np.bool_]) -> Columns:
    return {name: values[rows] for name, values in columns.items()}
