"""What the emulated stimulators share."""

from abc import ABC, abstractmethod
from enum import StrEnum
from math import inf
from pathlib import Path
from typing import ClassVar

from fes_core.stimulation import ChannelCommand, Pulse
from fes_drivers.scheduler import PulseScheduler
from fes_sim.devices.terminal import Terminal


class StimulatorFault(StrEnum):
    """What can go wrong with a stimulator. Each device reacts as its manual says."""

    NONE = "none"
    ELECTRODE = "electrode"
    EMERGENCY_SWITCH = "emergency_switch"
    NO_ACKS = "no_acks"
    UNPLUGGED = "unplugged"


class StimulatorEmulator(ABC):
    """A stimulator on a pseudo-terminal. Call `step` when `terminal` is readable, and at `next_s`.

    Attributes:
        fault: Set it to inject one.
        running: The trains that the device is timing by itself.
        commanded: How many pulses the host has asked for, whether or not they were given.
        commanded_s: When it last did.
    """

    baud: ClassVar[int]

    def __init__(self, path: Path) -> None:
        self.terminal = Terminal(path)
        self.fault = StimulatorFault.NONE
        self.running: list[ChannelCommand] = []
        self.commanded, self.commanded_s = 0, -inf
        self._now_s = -inf
        self._scheduler = PulseScheduler()
        self._pulses: list[Pulse] = []

    @property
    def next_s(self) -> float:
        """When the device gives its next pulse unasked; infinite if it will not."""
        return self._scheduler.next_s

    def step(self, now_s: float) -> list[Pulse]:
        """Answer what the host has sent, and return the pulses that reach the skin."""
        self._now_s, self._pulses = now_s, []
        if self.fault is StimulatorFault.UNPLUGGED:
            self.terminal.unplug()
        elif not self.terminal.plugged:
            self.terminal.plug()
        data = b"".join(iter(self.terminal.read, b""))
        self._receive(data if data and self.terminal.host_uses(self.baud) else b"")
        self._pulses += self._scheduler.due(self.running, now_s)
        return [] if self._blocked else self._pulses

    def close(self) -> None:
        """Remove the port."""
        self.terminal.unplug()

    @abstractmethod
    def _receive(self, data: bytes) -> None:
        """Act on the host's next bytes, which may be none, and on the device's time-outs."""

    @property
    def _blocked(self) -> bool:
        return self.fault in (StimulatorFault.ELECTRODE, StimulatorFault.EMERGENCY_SWITCH)

    def _give(self, channel: int, current_ma: float, width_us: float) -> None:
        if current_ma and width_us:
            self.commanded, self.commanded_s = self.commanded + 1, self._now_s
            self._pulses.append(Pulse(self._now_s, channel, float(current_ma), float(width_us)))

    def _answer(self, data: bytes) -> None:
        if self.fault is not StimulatorFault.NO_ACKS:
            self.terminal.write(data)


def masked_channels(mask: int) -> list[int]:
    """Return the channels in a bit mask, ascending."""
    return [bit + 1 for bit in range(8) if mask >> bit & 1]
