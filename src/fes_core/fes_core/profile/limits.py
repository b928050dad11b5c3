"""What the guard allows for one person."""

from fes_core.settings import Settings


class Limits(Settings):
    """A clinician's bounds. None has a default."""
