"""WitMotion's standard serial protocol, as the WT901 and JY901 speak it."""

import math
import re
import struct
from enum import IntEnum
from typing import NamedTuple

from fes_core.rig.sensors import Wt901Sensor
from fes_core.samples import GRAVITY_M_S2, ImuSample, PressureSample, Sample, Vector
from fes_drivers.sensors.codec import Problem, Reading, Write
from fes_drivers.sensors.divider import load_from_counts

START = 0x55
FRAME_BYTES = 11
KINDS = range(0x50, 0x60)
ACC_M_S2_PER_COUNT = 16 * GRAVITY_M_S2 / 32768
GYR_RAD_S_PER_COUNT = math.radians(2000) / 32768

FACTORY_BAUD = 9600
BAUD_CODES = {9600: 0x02, 115200: 0x06, 230400: 0x07}
RATE_CODES = {10: 0x06, 20: 0x07, 50: 0x08, 100: 0x09, 200: 0x0B}
# The filter that ships is slow enough to delay gait events.
FILTER_94_HZ = 2
UNLOCK_KEY = 0xB588

MISSING_AFTER_FRAMES = 12
_BLUETOOTH_FRAMES = re.compile(rb"(\x55\x61.{18}){3}", re.DOTALL)
_JUNK_KEPT_BYTES = 80
_VALUES = struct.Struct("<4h")


class Kind(IntEnum):
    """The frames that are used, in the order in which a sample sends them."""

    ACCELERATION = 0x51
    ANGULAR_RATE = 0x52
    PORTS = 0x55


class Register(IntEnum):
    """The registers that are written."""

    SAVE = 0x00
    CONTENT = 0x02
    RATE = 0x03
    BAUD = 0x04
    FILTER = 0x1F
    KEY = 0x69


class Frame(NamedTuple):
    """One frame's type and its four raw values."""

    kind: int
    values: tuple[int, ...]


def write_register(register: int, value: int) -> bytes:
    """Encode one register write. The device ignores it unless it has just been unlocked."""
    return struct.pack("<BBBH", 0xFF, 0xAA, register, value)


class FrameParser:
    """Finds the frames in a stream of bytes, and keeps the latest junk between them."""

    def __init__(self) -> None:
        self.junk_bytes = 0
        self.junk = b""
        self._rest = b""

    def parse(self, data: bytes) -> list[Frame]:
        """Return the frames that these bytes complete."""
        data = self._rest + data
        frames = []
        at = 0
        while len(data) - at >= FRAME_BYTES:
            end = at + FRAME_BYTES - 1
            if data[at] == START and data[at + 1] in KINDS and sum(data[at:end]) % 256 == data[end]:
                frames.append(Frame(data[at + 1], _VALUES.unpack_from(data, at + 2)))
                self.junk = b""
                at += FRAME_BYTES
            else:
                # Nothing is escaped, so the next frame may start at the very next byte.
                self.junk = self.junk[-_JUNK_KEPT_BYTES:] + data[at : at + 1]
                self.junk_bytes += 1
                at += 1
        self._rest = data[at:]
        return frames


class Wt901Codec:
    """Gathers each sample's frames into a reading. They carry no time and no counter."""

    def __init__(self, settings: Wt901Sensor) -> None:
        self._settings = settings
        self._parser = FrameParser()
        self._wanted = [kind for kind in Kind if kind is not Kind.PORTS or settings.pressures]
        self._gathered: dict[int, tuple[int, ...]] = {}
        self._frames = 0
        self._seen_at = dict.fromkeys(map(int, self._wanted), 0)
        self.junk_bytes = 0

    def decode(self, data: bytes) -> list[Reading]:
        readings = []
        for kind, values in self._parser.parse(data):
            self._frames += 1
            if kind not in self._seen_at:
                continue
            self._seen_at[kind] = self._frames
            if self._gathered and kind <= max(self._gathered):
                readings.append(self._finish())
            self._gathered[kind] = values
            if kind == self._wanted[-1]:
                readings.append(self._finish())
        self.junk_bytes = self._parser.junk_bytes
        return readings

    def problem(self) -> Problem | None:
        if _BLUETOOTH_FRAMES.search(self._parser.junk):
            return Problem(
                "speaks the format of WitMotion's Bluetooth models (55 61)",
                "Use a serial model, such as the WT901 or JY901.",
            )
        missing = [
            kind.name.lower().replace("_", " ")
            for kind in self._wanted
            if self._frames - self._seen_at[kind] > MISSING_AFTER_FRAMES
        ]
        if missing:
            return Problem(
                f"sends no {' or '.join(missing)} frames",
                "Check the wire to its RX pin, which carries the settings, then power it off and "
                "on. The WT61 and JY61 cannot be set up.",
            )
        return None

    def setup(self, unheard: bool) -> list[Write]:
        baud: int = self._settings.baud
        registers = [
            (baud, Register.CONTENT, sum(1 << KINDS.index(kind) for kind in self._wanted)),
            (baud, Register.RATE, RATE_CODES[self._settings.rate_hz]),
            (baud, Register.FILTER, FILTER_94_HZ),
        ]
        if unheard:
            registers.insert(0, (FACTORY_BAUD, Register.BAUD, BAUD_CODES[baud]))
        else:
            # Some models apply only what was saved. Retries do not save, to spare the flash.
            registers.append((baud, Register.SAVE, 0))
        return [
            Write(speed, data)
            for speed, *write in registers
            for data in (write_register(Register.KEY, UNLOCK_KEY), write_register(*write))
        ]

    def _finish(self) -> Reading:
        sensor, frames = self._settings, self._gathered
        self._gathered = {}
        samples: list[Sample] = []
        ports = frames.get(Kind.PORTS)
        if ports and sensor.heel_input is not None and sensor.forefoot_input is not None:
            heel = load_from_counts(ports[sensor.heel_input], sensor.divider)
            forefoot = load_from_counts(ports[sensor.forefoot_input], sensor.divider)
            samples.append(PressureSample(0.0, sensor.side, heel, forefoot))
        if Kind.ACCELERATION in frames and Kind.ANGULAR_RATE in frames:
            acc = _scaled(frames[Kind.ACCELERATION], ACC_M_S2_PER_COUNT)
            gyr = _scaled(frames[Kind.ANGULAR_RATE], GYR_RAD_S_PER_COUNT)
            samples.append(ImuSample(0.0, sensor.side, sensor.segment, acc, gyr))
        return Reading(tuple(samples))


def _scaled(counts: tuple[int, ...], scale: float) -> Vector:
    return counts[0] * scale, counts[1] * scale, counts[2] * scale
