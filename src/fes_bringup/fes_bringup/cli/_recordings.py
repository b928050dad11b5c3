"""What the commands that read recordings share."""

import sys
import time
from argparse import ArgumentParser
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from fes_core.samples import Side

RECORDING_HELP = "a CSV, a vendor's export or a bag"
SIDES = [side.value for side in Side]
LOG_PERIOD_S = 10.0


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


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None]]:
    """Yield a function that shows a share from 0 to 1 on standard error."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task(title, total=1)
            yield lambda share: bar.update(task, completed=share)
        return
    shown_s = time.monotonic()

    def log(share: float) -> None:
        nonlocal shown_s
        if time.monotonic() > shown_s + LOG_PERIOD_S:
            shown_s = time.monotonic()
            print(f"{title}: {share:.0%}", file=sys.stderr, flush=True)

    yield log
