"""A control line in place of the foot switch of a stimulator such as the Odstock ODFS Pace."""

import termios
import tty
from collections.abc import Sequence
from contextlib import suppress
from math import inf

from fes_core.clock import Clock
from fes_core.rig.stimulator import StimulatorSettings, TriggerSettings
from fes_core.stimulation import MAX_CHANNELS, ChannelCommand, Pulse
from fes_drivers.serial_port import PORT_ERRORS, is_pseudo_terminal, open_port
from fes_drivers.stimulators import Stimulator

# No data is sent, so any rate will do.
BAUD = 9600
RECHECK_S = 0.01


class TriggerLine:
    """Sets only the timing. The unit chooses the pulses and tells nothing, so none is confirmed."""

    channel_count = MAX_CHANNELS
    behind = False

    def __init__(self, path: str, settings: TriggerSettings, clock: Clock) -> None:
        self.next_s = inf
        self._settings, self._clock = settings, clock
        self._inverted = settings.stimulate_when == "released"
        self._emulated = is_pseudo_terminal(path)
        self._stimulating = False
        self.port = open_port(path, BAUD, lines_on=self._inverted)

    def connect(self) -> str:
        # Closing the port may release the line only where that means rest.
        modes = termios.tcgetattr(self.port)
        modes[tty.CFLAG] &= ~termios.HUPCL
        modes[tty.CFLAG] |= 0 if self._inverted else termios.HUPCL
        termios.tcsetattr(self.port, termios.TCSANOW, modes)
        self.stop()
        return f"trigger on {self._settings.line.upper()} (the unit itself cannot be checked)"

    def start(self, channels: Sequence[int]) -> None:
        self.stop()

    def update(self, trains: Sequence[ChannelCommand]) -> list[Pulse]:
        wanted = any(train.channel == self._settings.channel for train in trains)
        if wanted != self._stimulating:
            self._set(wanted)
        # Unlike a pulse, the line lasts until it is reset, so the guard must be asked again soon.
        self.next_s = self._clock() + RECHECK_S if wanted else inf
        return []

    def keep_alive(self) -> None:
        # Reading fails once the adapter is unplugged.
        self.port.read()

    def stop(self) -> None:
        self._set(False)

    def close(self) -> None:
        with suppress(*PORT_ERRORS):
            self.stop()
        with suppress(*PORT_ERRORS):
            self.port.close()

    def _set(self, stimulating: bool) -> None:
        asserted = stimulating != self._inverted
        if self._emulated:
            # A pseudo-terminal has no control lines, so its emulator is told the level.
            self.port.write(bytes([asserted]))
        else:
            setattr(self.port, self._settings.line, asserted)
        self._stimulating = stimulating


def create(settings: StimulatorSettings, clock: Clock) -> Stimulator:
    """Open the port with the line at rest."""
    assert settings.trigger is not None, "StimulatorSettings requires it for this device"
    return TriggerLine(settings.port, settings.trigger, clock)
