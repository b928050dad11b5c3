"""What the commands that read recordings share."""

from argparse import ArgumentParser
from pathlib import Path

from fes_core.samples import Side

RECORDING_HELP = "a CSV, a vendor's export or a bag"
SIDES = [side.value for side in Side]


def add_person_arguments(parser: ArgumentParser) -> None:
    """Add `--affected` and `--profile`, of which a bag needs neither."""
    add = parser.add_mutually_exclusive_group().add_argument
    add("--affected", type=str.lower, choices=SIDES, help="calibrate on the recording itself")
    add("--profile", type=Path, help="use this calibration; a bag brings its own")


def add_map_argument(parser: ArgumentParser) -> None:
    """Add `--map`."""
    parser.add_argument(
        "--map",
        type=Path,
        metavar="FILE",
        help="the columns, units or topics, if they are not ours",
    )
