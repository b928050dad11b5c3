"""What the ScienceMode drivers share: the host sends each pulse, and the device confirms it."""

import select
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from math import floor, inf
from typing import ClassVar, NamedTuple

import serial

from fes_core.clock import Clock
from fes_core.stimulation import MAX_CHANNELS, ChannelCommand, Pulse
from fes_drivers.scheduler import PulseScheduler
from fes_drivers.serial_port import PORT_ERRORS, WRITE_TIMEOUT_S
from fes_drivers.stimulators import StimulatorError

MIN_WIDTH_US = 20
# An answer this late is taken to be lost, which is a fault.
LOST_ANSWER_S = 0.5
# Longer than the RehaStim 2's watchdog and the wait for its next greeting.
HANDSHAKE_S = 2.0
KEEP_ALIVE_S = 0.3
POLL_S = 0.005
READ_BYTES = 4096


class Request(NamedTuple):
    """A frame, what will identify its answer, and the pulses that the answer confirms."""

    frame: bytes
    key: object
    pulses: Sequence[Pulse] = ()


class PulsedStimulator(ABC):
    """Times pulses and accounts for their answers. A subclass supplies the frames.

    Attributes:
        step_ma: Currents are rounded down to this.
        answer_s: How long an answer may take before pulses are held back. Where this is less than
            a period, a stalled device never has two pulses of a channel to give at once.
        spacing_s: The least time between two frames of pulses.
    """

    step_ma: ClassVar[float]
    answer_s: ClassVar[float] = 0.015
    spacing_s: ClassVar[float] = 0.0
    channel_count = MAX_CHANNELS

    def __init__(self, port: serial.Serial, clock: Clock) -> None:
        self.port = port
        self.next_s = inf
        self.behind = False
        self._clock = clock
        self._channels: Sequence[int] = ()
        self._scheduler = PulseScheduler()
        self._unanswered: list[tuple[float, Request]] = []
        self._confirmed: list[Pulse] = []
        self._sent_s = -inf

    @abstractmethod
    def _pulse_requests(self, pulses: Sequence[Pulse]) -> list[Request]:
        """Encode pulses that are due together."""

    @abstractmethod
    def _stop_request(self) -> Request:
        """Encode the command that switches the outputs off."""

    @abstractmethod
    def _idle_request(self) -> Request:
        """Encode a harmless command for a device that has had none for a while."""

    @abstractmethod
    def _answers(self, data: bytes) -> Iterator[object]:
        """Yield the key of each good answer in the next bytes, and raise at a bad one."""

    def update(self, trains: Sequence[ChannelCommand]) -> list[Pulse]:
        # The time is taken before reading, so that a pause of this process is not blamed on the
        # device.
        now_s, asked_s = self._clock(), self._asked_s()
        self._read()
        if now_s - self._asked_s() > LOST_ANSWER_S:
            raise StimulatorError("the stimulator stopped answering")
        self.behind = now_s - self._asked_s() > self.answer_s
        if (read_s := self._clock()) - asked_s > self.answer_s:
            # A late pulse may have been given just now, so every period starts again.
            self._scheduler.restart(self._channels, read_s)
        if self.behind:
            self.next_s = inf
        elif now_s < self._sent_s + self.spacing_s:
            self.next_s = self._sent_s + self.spacing_s
        else:
            self._send_due(trains, now_s)
        if self._unanswered:
            self.next_s = min(self.next_s, now_s + POLL_S)
        confirmed, self._confirmed = self._confirmed, []
        return confirmed

    def keep_alive(self) -> None:
        if self._clock() - self._sent_s > KEEP_ALIVE_S and not self._unanswered:
            self._send(self._idle_request())

    def stop(self) -> None:
        if self._channels:
            self._channels = ()
            self._send(self._stop_request())

    def close(self) -> None:
        with suppress(*PORT_ERRORS):
            self.port.reset_output_buffer()
            self._send(self._stop_request())
            # Closing would otherwise wait for as long as flow control holds the frame back.
            if self.port.out_waiting:
                time.sleep(WRITE_TIMEOUT_S)
                self.port.reset_output_buffer()
        with suppress(*PORT_ERRORS):
            self.port.close()

    def _asked_s(self) -> float:
        """Return when the oldest request that is still unanswered was sent."""
        return self._unanswered[0][0] if self._unanswered else inf

    def _send_due(self, trains: Sequence[ChannelCommand], now_s: float) -> None:
        rounded = []
        for channel, current_ma, width_us, frequency_hz in trains:
            if channel not in self._channels:
                raise StimulatorError(f"channel {channel} was commanded but is not in the profile")
            # A device would raise a narrower pulse to its minimum.
            if current_ma >= self.step_ma and width_us >= MIN_WIDTH_US:
                stepped_ma = floor(current_ma / self.step_ma) * self.step_ma
                rounded.append(
                    ChannelCommand(channel, stepped_ma, float(floor(width_us)), frequency_hz)
                )
        if pulses := self._scheduler.due(rounded, now_s):
            for request in self._pulse_requests(pulses):
                self._send(request)
            self._scheduler.restart((pulse.channel for pulse in pulses), self._sent_s)
        self.next_s = self._scheduler.next_s

    def _send(self, request: Request) -> None:
        self.port.write(request.frame)
        self._sent_s = self._clock()
        if request.key is not None:
            self._unanswered.append((self._sent_s, request))

    def _read(self) -> None:
        for key in self._answers(self.port.read(READ_BYTES)):
            for waiting in self._unanswered:
                if waiting[1].key == key:
                    self._unanswered.remove(waiting)
                    self._confirmed += waiting[1].pulses
                    break

    def _ask(self, request: Request) -> None:
        """Send a request and wait for its answer. Only for a device that is not stimulating."""
        self._send(request)
        self._wait_until(lambda: not self._unanswered)

    def _wait_until(self, done: Callable[[], bool]) -> None:
        deadline_s = time.monotonic() + HANDSHAKE_S
        while not done():
            left_s = deadline_s - time.monotonic()
            if left_s < 0 or not select.select([self.port], [], [], left_s)[0]:
                raise StimulatorError("the stimulator does not answer")
            self._read()
