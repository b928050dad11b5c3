"""`fes simulate`: write a simulated recording."""

import io
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from fes_bringup.cli._recordings import SIDES
from fes_core.errors import InputError
from fes_core.output import whole_file
from fes_core.samples import Side
from fes_core.signals import Array
from fes_sim import SCENARIOS, simulate


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the options, and list the scenarios in the help."""
    add = parser.add_argument
    add("scenario", help="one of those below")
    add("--out", type=Path, required=True, metavar="FILE.csv", help="the recording to write")
    add("--seed", type=int, default=0, help="chooses the person and how the sensors are worn")
    add("--affected", type=str.lower, choices=SIDES, default="left")
    add("--markers", type=Path, metavar="FILE.csv", help="also write markers for `fes validate`")
    parser.formatter_class = RawDescriptionHelpFormatter
    lines = (f"  {name:18}{scenario.__doc__}" for name, scenario in SCENARIOS.items())
    parser.epilog = "\n".join(["scenarios:", *lines])


def run(args: Namespace) -> int:
    """Perform the scenario and save its signals."""
    simulation = simulate(args.scenario, args.seed, affected=Side(args.affected))
    tables = {args.out: simulation.signals.columns()}
    if args.markers:
        if args.markers.resolve() == args.out.resolve():
            raise InputError("--markers", "is the same file as --out", "Give each its own name.")
        tables[args.markers] = simulation.markers()
    with ExitStack() as drafts:
        for path, columns in tables.items():
            content = _csv(columns)
            drafts.enter_context(whole_file(path)).write_bytes(content)
            # A file with other content may be someone's real recording.
            if path.exists() and path.read_bytes() not in (b"", content):
                raise InputError(path, "exists, and would be lost", "Delete it, or name another.")
    duration_s = simulation.signals.time_s[-1]
    print(f"{args.out}: {duration_s:.0f} s, simulated, with the {args.affected} foot affected")
    return 0


def _csv(columns: Mapping[str, Array]) -> bytes:
    text = io.BytesIO()
    rows = np.column_stack(list(columns.values()))
    np.savetxt(text, rows, fmt="%.5f", delimiter=",", header=",".join(columns), comments="")
    return text.getvalue()
