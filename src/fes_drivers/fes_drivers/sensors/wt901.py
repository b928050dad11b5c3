"""WitMotion's standard serial protocol, as the WT901 and JY901 speak it."""

import math
import re
import struct
from collections.abc import Mapping
from enum import IntEnum
from typing import NamedTuple

from fes_core.records import make_record
from fes_core.rig.sensors import Wt901Sensor
from fes_core.samples import GRAVITY_M_S2, ImuSample, PressureSample, Sample, Vector
from fes_core.tuning.plain import plain
from fes_drivers.sensors.codec import Codec, Problem, Reading, Write
from fes_drivers.sensors.divider import load_from_counts
from fes_drivers.sighting import Sighting

START = 0x55
FRAME_BYTES = 11
KINDS = range(0x50, 0x60)
ACC_M_S2_PER_COUNT = 16 * GRAVITY_M_S2 / 32768
GYR_RAD_S_PER_COUNT = math.radians(2000) / 32768

FACTORY_BAUD = 9600
BAUDS = (4800, 9600, 19200, 38400, 57600, 115200, 230400, 460800, 921600)
BAUD_CODES = {baud: code for code, baud in enumerate(BAUDS, 1)}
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


_ACCELERATION, _ANGULAR_RATE, _PORTS = Kind  # Python 3.11 looks up an enum's members slowly.


class Register(IntEnum):
    """The registers that are used."""

    SAVE = 0x00
    CONTENT = 0x02
    RATE = 0x03
    BAUD = 0x04
    FILTER = 0x1F
    READ = 0x27
    BATTERY = 0x64
    KEY = 0x69


class Frame(NamedTuple):
    """One frame's type and its four raw values."""

    kind: int
    values: tuple[int, ...]


def write_register(register: int, value: int) -> bytes:
    """Encode one register write. The device ignores it unless it has just been unlocked."""
    return struct.pack("<BBBH", 0xFF, 0xAA, register, value)


def unlocked(registers: Mapping[Register, int], baud: int = 0) -> list[Write]:
    """Return the commands that write these registers in turn."""
    unlock = write_register(Register.KEY, UNLOCK_KEY)
    return [
        Write(data, baud) for each in registers.items() for data in (unlock, write_register(*each))
    ]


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
                frames.append(make_record(Frame, (data[at + 1], _VALUES.unpack_from(data, at + 2))))
                self.junk = b""
                at += FRAME_BYTES
            else:
                # Nothing is escaped, so the next frame may start at the very next byte.
                self.junk = self.junk[-_JUNK_KEPT_BYTES:] + data[at : at + 1]
                self.junk_bytes += 1
                at += 1
        self._rest = data[at:]
        return frames


class Wt901Codec(Codec):
    """Gathers each sample's frames into a reading. They carry no time and no counter."""

    def __init__(self, settings: Wt901Sensor) -> None:
        self._settings: Wt901Sensor = plain(settings)
        self._parser = FrameParser()
        self._wanted = [kind for kind in Kind if kind is not Kind.PORTS or settings.pressures]
        self._gathered: dict[int, tuple[int, ...]] = {}
        self._frames = 0
        self._seen_at = dict.fromkeys(map(int, self._wanted), 0)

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
                "Connect it over Bluetooth, with `driver: wt901ble`.",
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

    def setup(self, save: bool) -> list[Write]:
        return unlocked(self._registers() | ({Register.SAVE: 0} if save else {}))

    def search(self, thorough: bool) -> list[Write]:
        """Move it to the rig's speed from the factory's, and from any other if `thorough`.

        Some models change speed at once, and others only after a save and a power cycle. So the
        save is sent at the old speed here, and at the new one as soon as the sensor is heard.
        """
        move = {Register.BAUD: BAUD_CODES[self._settings.baud], Register.SAVE: 0}
        others = [baud for baud in BAUDS if baud not in (FACTORY_BAUD, self._settings.baud)]
        writes = unlocked(self._registers() | move, FACTORY_BAUD)
        return writes + [write for baud in others * thorough for write in unlocked(move, baud)]

    def _registers(self) -> dict[Register, int]:
        return {
            Register.CONTENT: sum(1 << KINDS.index(kind) for kind in self._wanted),
            Register.RATE: RATE_CODES[self._settings.rate_hz],
            Register.FILTER: FILTER_94_HZ,
        }

    def _finish(self) -> Reading:
        sensor, frames = self._settings, self._gathered
        self._gathered = {}
        samples: list[Sample] = []
        ports = frames.get(_PORTS)
        if ports and sensor.heel_input is not None and sensor.forefoot_input is not None:
            heel = load_from_counts(ports[sensor.heel_input], sensor.divider)
            forefoot = load_from_counts(ports[sensor.forefoot_input], sensor.divider)
            samples.append(PressureSample(0.0, sensor.side, heel, forefoot))
        if _ACCELERATION in frames and _ANGULAR_RATE in frames:
            acc = scaled(frames[_ACCELERATION], ACC_M_S2_PER_COUNT)
            gyr = scaled(frames[_ANGULAR_RATE], GYR_RAD_S_PER_COUNT)
            samples.append(ImuSample(0.0, sensor.side, sensor.segment, acc, gyr))
        return Reading(tuple(samples))


def scaled(counts: tuple[int, ...], scale: float) -> Vector:
    """Return the first three counts in a unit."""
    return counts[0] * scale, counts[1] * scale, counts[2] * scale


def recognise(seen: Sighting) -> bool:
    """Know it by its frames."""
    return sum(frame.kind == Kind.ANGULAR_RATE for frame in FrameParser().parse(seen.data)) >= 3


create = Wt901Codec
