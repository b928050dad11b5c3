"""Stimulator drivers. Each lives in one file, chosen by the rig's `stimulator.device`.

To add one, put a module here with a function `create(settings, clock) -> Stimulator`, and add its
name to `StimulatorSettings`.
"""

import time
from collections.abc import Sequence
from contextlib import closing
from importlib import import_module
from typing import Protocol

from fes_core.clock import Clock
from fes_core.errors import InputError
from fes_core.rig.stimulator import StimulatorSettings
from fes_core.stimulation import ChannelCommand, Pulse
from fes_drivers.serial_port import PORT_ERRORS


class StimulatorError(Exception):
    """A fault of the device, with its cause in a clinician's words."""


# What any method of a Stimulator but `close` may raise.
DEVICE_ERRORS = (StimulatorError, *PORT_ERRORS)


class Stimulator(Protocol):
    """A device on an open port. No method waits without a time-out.

    Attributes:
        channel_count: Its outputs are numbered from 1 to this.
        next_s: When `update` is next needed.
        behind: It is late with an answer, and gives no pulses until it has caught up.
    """

    channel_count: int
    next_s: float
    behind: bool

    def connect(self) -> str:
        """Shake hands, stop whatever an earlier host left running, and describe the device."""

    def start(self, channels: Sequence[int]) -> None:
        """Make these outputs ready, without stimulating."""

    def update(self, trains: Sequence[ChannelCommand]) -> list[Pulse]:
        """Send what is due now, and return the pulses confirmed since the last call."""

    def keep_alive(self) -> None:
        """Let an idle device hear from the host. Only a fresh command may cause this call."""

    def stop(self) -> None:
        """Switch the outputs off."""

    def close(self) -> None:
        """Discard what is unsent, stop the device if it can be reached, and release the port."""


def open_stimulator(settings: StimulatorSettings, clock: Clock) -> tuple[Stimulator, str]:
    """Return a connected device and its description, or raise an InputError."""
    device: Stimulator = import_module(f"{__name__}.{settings.device}").create(settings, clock)
    try:
        return device, device.connect()
    except DEVICE_ERRORS as error:
        device.close()
        remedy = "Check the cable, that it is on and in ScienceMode, and the rig's `device`."
        raise InputError(settings.port, describe(error), remedy) from error


def probe(settings: StimulatorSettings) -> str:
    """Describe the device on a port after a handshake, or raise an InputError. No pulse is sent."""
    device, description = open_stimulator(settings, time.monotonic)
    with closing(device):
        return description


def describe(error: BaseException) -> str:
    """Put one of DEVICE_ERRORS into words."""
    if isinstance(error, StimulatorError):
        return str(error)
    return f"the stimulator's cable or port failed ({error})"
