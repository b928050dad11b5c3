"""One sensor on one serial port: connecting, setting up, reading and reconnecting."""

import math
from collections import deque
from typing import Protocol

import serial

from fes_core.clock import Clock
from fes_core.errors import InputError
from fes_core.rig.sensors import SerialSensor, Wt901Sensor
from fes_core.samples import Sample
from fes_drivers.sensors.codec import Codec, Problem, Write
from fes_drivers.sensors.line import LineCodec
from fes_drivers.sensors.stream import SampleStream, SensorHealth
from fes_drivers.sensors.wt901 import Wt901Codec
from fes_drivers.serial_port import PORT_ERRORS, is_pseudo_terminal, open_port

READ_BYTES = 65536
RECONNECT_S = 0.2
WRITE_GAP_S = 0.03
SETUP_AGAIN_S = 1.0
# A checksum lets some damage through, so nothing is believed while this much is junk.
GARBLED_SHARE = 0.25
JUNK_MEMORY_S = 0.05
GARBLED_NAMED_S = 0.5


class SensorDriver(Protocol):
    """A source of samples. No call waits, and none raises because of the device."""

    def fileno(self) -> int | None:
        """Return the descriptor that is readable when there is something to poll."""

    def poll(self) -> list[Sample]:
        """Return the new samples. Call it at least every 20 ms, with or without input."""

    def health(self) -> SensorHealth:
        """Say how the device is doing."""

    def close(self) -> None:
        """Let go of the device."""


def make_codec(settings: SerialSensor) -> Codec:
    """Return a new codec for a rig's sensor."""
    return Wt901Codec(settings) if isinstance(settings, Wt901Sensor) else LineCodec(settings)


class SerialDriver:
    """Drives any codec.

    Args:
        settings: The rig's entry.
        clock: A steady clock in seconds, on which samples are stamped.
        allow_emulator: Whether the port may be a pseudo-terminal.
    """

    def __init__(self, settings: SerialSensor, clock: Clock, allow_emulator: bool) -> None:
        self._settings, self._clock, self._allow_emulator = settings, clock, allow_emulator
        self._stream = SampleStream(settings, clock())
        self._codec = make_codec(settings)
        self._port: serial.Serial | None = None
        self._port_problem: Problem | None = None
        self._writes: deque[Write] = deque()
        self._junk_share = 0.0
        self._decoded = False
        self._connect_s = self._write_s = self._setup_s = -math.inf
        self._read_s = self._garbled_s = -math.inf

    def fileno(self) -> int | None:
        return None if self._port is None else self._port.fileno()

    def poll(self) -> list[Sample]:
        port = self._port or self._connect(self._clock())
        if port is None:
            return []
        try:
            data = port.read(READ_BYTES)
            now_s = self._clock()
            self._set_up(port, now_s)
        except PORT_ERRORS:
            self.close()
            self._port_problem = Problem("was unplugged", "Plug it in again.")
            return []
        return self._decode(data, now_s) if data else []

    def health(self) -> SensorHealth:
        now_s = self._clock()
        problem = self._port_problem or self._codec.problem()
        if problem is None and now_s - self._garbled_s < GARBLED_NAMED_S:
            baud = f"that the device is set to {self._settings.baud} baud"
            problem = (
                Problem("is garbled", f"Check the cable and its ground, and {baud}.")
                if self._decoded
                else Problem("sends nothing readable, as at a wrong baud rate", f"Check {baud}.")
            )
        return self._stream.health(now_s, problem)

    def close(self) -> None:
        if self._port is not None:
            self._port.close()
            self._port = None

    def _connect(self, now_s: float) -> serial.Serial | None:
        if now_s < self._connect_s:
            return None
        self._connect_s = now_s + RECONNECT_S
        if not self._allow_emulator and is_pseudo_terminal(self._settings.port):
            self._port_problem = Problem(
                "is an emulator, which may never drive a real stimulator",
                "Use real sensors, or an emulated stimulator.",
            )
            return None
        try:
            self._port = open_port(self._settings.port, self._settings.baud)
        except InputError as error:
            self._port_problem = Problem(error.cause, error.remedy)
            return None
        self._port_problem, self._decoded = None, False
        self._codec = make_codec(self._settings)
        self._stream.restart(now_s)
        self._writes, self._setup_s = deque(self._codec.setup(unheard=False)), now_s
        return self._port

    def _set_up(self, port: serial.Serial, now_s: float) -> None:
        """Send the next command that is due. The device needs a pause after each."""
        if now_s - max(self._setup_s, self._stream.heard_s) > SETUP_AGAIN_S and not self._writes:
            self._writes, self._setup_s = deque(self._codec.setup(unheard=True)), now_s
        if self._writes and now_s >= self._write_s:
            baud, data = self._writes.popleft()
            if port.baudrate != baud:
                port.baudrate = baud
            port.write(data)
            self._stream.wait_for_setup(now_s)
            self._write_s = now_s + WRITE_GAP_S

    def _decode(self, data: bytes, now_s: float) -> list[Sample]:
        junk_before = self._codec.junk_bytes
        readings = self._codec.decode(data)
        junk_bytes = self._codec.junk_bytes - junk_before
        if readings or junk_bytes:
            weight = 1 - math.exp((self._read_s - now_s) / JUNK_MEMORY_S)
            self._junk_share += weight * (min(junk_bytes / len(data), 1) - self._junk_share)
            self._read_s = now_s
        if self._junk_share > GARBLED_SHARE:
            self._garbled_s = now_s
            return []
        self._decoded = self._decoded or bool(readings)
        return self._stream.accept(readings, now_s)
