"""What every sensor protocol provides. A codec does no I/O and reads no clock."""

from typing import NamedTuple, Protocol

from fes_core.samples import Sample


class Reading(NamedTuple):
    """What a device measured at one instant.

    Attributes:
        samples: Not yet stamped. Foot IMUs come last, because they use the leg's other sensors.
        clock_s: The device's own time, or its counter times the sample period.
    """

    samples: tuple[Sample, ...]
    clock_s: float | None = None


class Problem(NamedTuple):
    """What is wrong with a sensor, and what to do about it."""

    cause: str
    remedy: str


class Write(NamedTuple):
    """One command to a device, and the baud rate at which to send it."""

    baud: int
    data: bytes


class Codec(Protocol):
    """A sensor protocol.

    Attributes:
        junk_bytes: How many bytes so far belonged to no valid frame.
    """

    junk_bytes: int

    def decode(self, data: bytes) -> list[Reading]:
        """Return the readings that these bytes complete, however the stream was split."""

    def problem(self) -> Problem | None:
        """Say how the latest bytes differ from what the rig describes, where that is plain."""

    def setup(self, unheard: bool) -> list[Write]:
        """Return the commands for a device just connected, or for one that is not being heard."""
