"""The one error that users see."""

import sys
from collections.abc import Iterable
from difflib import get_close_matches

BAD_INPUT = 2  # The exit status.


class InputError(Exception):
    """Input that cannot be used. The command line prints it and exits with 2.

    Args:
        place: The file, port or option, with the line, column or key where there is one.
        cause: What is wrong there.
        remedy: What the user can do about it.
    """

    def __init__(self, place: object, cause: str, remedy: str) -> None:
        super().__init__(str(place), cause, remedy)
        self.place, self.cause, self.remedy = str(place), cause, remedy

    def __str__(self) -> str:
        return f"{self.place}: {self.cause.rstrip('.')}. {self.remedy}"


def suggest(name: str, known: Iterable[str], otherwise: str = "") -> str:
    """Return a remedy for an unknown name: the nearest known one, else all of them."""
    names = list(known)
    nearest = get_close_matches(name.lower(), names, n=1)
    if nearest:
        return f"Did you mean '{nearest[0]}'?"
    return otherwise or f"Use one of: {', '.join(names)}."


def no_such(place: object, name: str, known: Iterable[str]) -> InputError:
    """Return the error for a name that is not among the known ones."""
    return InputError(place, f"there is no '{name}'", suggest(name, known))


def complain(error: InputError) -> int:
    """Print an error as every command does, and return the exit status."""
    print(f"fes: {error}", file=sys.stderr)
    return BAD_INPUT
