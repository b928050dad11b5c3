"""`fes compare`: the differences between two walks, with their confidence intervals."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from tempfile import TemporaryDirectory

from rich import box
from rich.console import Console
from rich.table import Table

from fes_analysis.compare import compare, describe_walks, findings_table
from fes_analysis.reading import read_recording
from fes_analysis.replaying import replay
from fes_analysis.results import SUMMARY_FILE
from fes_analysis.walk import Walk, read_walk
from fes_bringup.cli._recordings import RECORDING_HELP, add_map_argument, progress_bar
from fes_core.profile import Profile
from fes_core.settings import load_settings

PIPE_COLUMNS = 200  # so that each measure is one line in a file


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the options."""
    for name in ("first", "second"):
        letter = "A" if name == "first" else "B"
        parser.add_argument(
            name, type=Path, metavar=letter, help=f"an output folder, {RECORDING_HELP}"
        )
    person = parser.add_mutually_exclusive_group()
    person.add_argument("--affected", type=str.lower, choices=["left", "right"])
    person.add_argument("--profile", type=Path)
    add_map_argument(parser)


def run(args: Namespace) -> int:
    """Compare."""
    first, second = _walk(args.first, args), _walk(args.second, args)
    findings = findings_table(compare(first, second, {}))
    table = Table(*findings.head, box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for column in table.columns[1:-1]:
        column.justify, column.no_wrap = "right", True
    for row in findings.rows:
        table.add_row(*row)
    print(*describe_walks(first, second), sep="\n")
    Console(width=None if Console().is_terminal else PIPE_COLUMNS).print(table)
    return 0


def _walk(path: Path, args: Namespace) -> Walk:
    if (path / SUMMARY_FILE).is_file():
        return read_walk(path)
    profile = load_settings(args.profile, Profile) if args.profile else None
    recording = read_recording(path, args.map)
    with TemporaryDirectory() as out, progress_bar("Replaying") as progress:
        replay(
            recording, out, profile=profile, affected=args.affected, report=False, progress=progress
        )
        return read_walk(Path(out))
