"""`fes validate`: compare a recording's foot measures with optical markers."""

import math
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from fes_analysis import calibrate, load_profile, read_recording
from fes_analysis.validation import presentation
from fes_analysis.validation.comparison import validate
from fes_analysis.validation.markers import read_markers
from fes_analysis.validation.pairs import MEASURES
from fes_bringup.cli._recordings import RECORDING_HELP, add_map_argument
from fes_bringup.cli._tables import print_table
from fes_core.errors import InputError
from fes_core.output import refuse_to_replace


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the options."""
    add = parser.add_argument
    add("recording", type=Path, help=RECORDING_HELP)
    add("--markers", type=Path, required=True, metavar="FILE", help="a CSV or C3D of the same walk")
    add("--profile", type=Path, help="use this calibration, not one from the recording itself")
    add("--out", type=Path, default=Path("validation"), metavar="DIR", help="default: %(default)s")
    add("--offset", type=float, metavar="S", help="roughly how far ahead the markers' clock is")
    add_map_argument(parser)


def run(args: Namespace) -> int:
    """Print the agreement, and save it as a page and as JSON."""
    if args.offset is not None and not math.isfinite(args.offset):
        raise InputError("--offset", f"{args.offset} is no time", "Give a number of seconds.")
    recording, markers = read_recording(args.recording, args.map), read_markers(args.markers)
    page = args.out / presentation.PAGE_FILE
    outputs = [page, args.out / presentation.FIGURES_FILE]
    refuse_to_replace([*recording.files, args.markers], outputs)
    profile = load_profile(args.profile) if args.profile else recording.profile
    warnings: tuple[str, ...] = ()
    if profile is None:
        # Both feet are measured alike, so it does not matter which is affected.
        calibration = calibrate(recording, next(iter(markers.feet)))
        profile, warnings = calibration.profile, calibration.warnings
    validation = validate(recording, profile, markers, args.offset)
    validation = replace(validation, warnings=[*warnings, *validation.warnings])
    presentation.save(args.out, validation)

    print(presentation.clock_words(validation))
    print_table(presentation.curve_table(validation))
    print_table(presentation.agreement_table(validation, MEASURES, ["both"]))
    print(*(f"Warning: {w}" for w in validation.warnings), f"The plots are in {page}", sep="\n")
    return 0
