"""`fes report`: the tables and the report of a recorded run, as it really went."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from fes_bringup.cli._live import report_run


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument("folder", type=Path, help="a run's, with its bag; it takes the results")


def run(args: Namespace) -> int:
    """Write the results."""
    report_run(args.folder)
    return 0
