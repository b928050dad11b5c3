"""An emulated WT901."""

import math
import re
import struct
from collections.abc import Iterable, Mapping

from fes_core.columns import IMU_COLUMNS, PRESSURE_COLUMNS
from fes_core.rig.sensors import Wt901BleSensor, Wt901Sensor
from fes_core.samples import GRAVITY_M_S2
from fes_sim.devices.firmware import Firmware, counts_from_load

SAVE, CONTENT, RATE, BAUD, READ, KEY = 0x00, 0x02, 0x03, 0x04, 0x27, 0x69
RATES_HZ = {0x06: 10, 0x07: 20, 0x08: 50, 0x09: 100, 0x0B: 200}
BAUDS = dict(enumerate((4800, 9600, 19200, 38400, 57600, 115200, 230400, 460800, 921600), 1))
FACTORY = {CONTENT: 0x1E, RATE: 0x06, BAUD: 0x02}
FRAME_BITS = 110
_COMMAND = re.compile(rb"\xFF\xAA(.)(..)", re.DOTALL)


def saturated(counts: Iterable[float]) -> list[int]:
    """Round counts as a 16-bit converter does."""
    return [round(max(-32768, min(value, 32767))) for value in counts]


def wt901_frame(kind: int, counts: Iterable[float]) -> bytes:
    """Encode one frame. Values left out are zero."""
    body = struct.pack("<BB4h", 0x55, kind, *(saturated(counts) + [0] * 4)[:4])
    return body + bytes([sum(body) % 256])


class WitMotion(Firmware):
    """The registers that WitMotion's sensors share. It starts as it is after a first set-up.

    A write needs an unlock before it. A new rate applies only after a save and a power cycle.

    Attributes:
        saves: How often its flash has been written.
    """

    sends_time = False

    def __init__(self, settings: Wt901Sensor | Wt901BleSensor, baud: int) -> None:
        self._columns, self._fed_hz = IMU_COLUMNS[settings.side, settings.segment], settings.rate_hz
        rate, speed = _code(RATES_HZ, settings.rate_hz), _code(BAUDS, baud)
        self._saved = {CONTENT: 0x26, RATE: rate, BAUD: speed}
        self.saves, self._due = 0, 0.0
        self.power_cycle(0.0)

    def restore_factory_settings(self) -> None:
        """Become a sensor fresh from its box."""
        self._saved = dict(FACTORY)
        self.power_cycle(0.0)

    def power_cycle(self, time_s: float) -> None:
        self._registers, self._unlocked = dict(self._saved), False
        self.content, self.baud = self._saved[CONTENT], BAUDS[self._saved[BAUD]]
        self.rate_hz = RATES_HZ[self._saved[RATE]]

    def receive(self, data: bytes, characteristic: str = "") -> None:
        for (register,), word in _COMMAND.findall(data):
            value = int.from_bytes(word, "little")
            if register == READ:
                self.asked_for(value)
            elif self._unlocked:
                self._write(register, value)
            self._unlocked = (register, value) == (KEY, 0xB588)

    def asked_for(self, register: int) -> None:
        """Take a request to read."""

    def counts(self, values: Mapping[str, float], most_hz: float = math.inf) -> list[float]:
        """Return acceleration and angular rate in counts; nothing if no sample is due."""
        self._due += min(self.rate_hz, most_hz, self._fed_hz) / self._fed_hz
        imu = [values.get(name, math.nan) for name in self._columns]
        if self._due < 1:
            return []
        self._due -= 1
        scales = [32768 / (16 * GRAVITY_M_S2)] * 3 + [32768 / math.radians(2000)] * 3
        return [v * s for v, s in zip(imu, scales, strict=True)] if math.isfinite(sum(imu)) else []

    def _write(self, register: int, value: int) -> None:
        if register == SAVE:
            self._saved, self.saves = dict(self._registers), self.saves + 1
        elif register == CONTENT:
            self._registers[CONTENT] = self.content = value
        elif register == BAUD and value in BAUDS:
            self._registers[BAUD], self.baud = value, BAUDS[value]
        elif register == RATE and value in RATES_HZ:
            self._registers[RATE] = value


class Wt901Firmware(WitMotion):
    """It lowers its rate without a word when its link is too slow."""

    def __init__(self, settings: Wt901Sensor) -> None:
        super().__init__(settings, settings.baud)
        self._settings = settings

    def encode(self, time_s: float, values: Mapping[str, float]) -> bytes:
        sensor = self._settings
        kinds = [0x50 + bit for bit in range(16) if self.content >> bit & 1]
        if not (imu := self.counts(values, self.baud / (FRAME_BITS * max(len(kinds), 1)))):
            return b""
        inputs = sensor.heel_input, sensor.forefoot_input
        wired = dict(zip(inputs, PRESSURE_COLUMNS[sensor.side], strict=True))
        loads = [values.get(wired.get(port, ""), 0.0) for port in range(4)]
        ports = [float(counts_from_load(load, sensor.divider)) for load in loads]
        counts = {0x51: imu[:3], 0x52: imu[3:], 0x55: ports}
        return b"".join(wt901_frame(kind, counts.get(kind, [])) for kind in kinds)


def _code(table: Mapping[int, int], value: int) -> int:
    return next(code for code, each in table.items() if each == value)


emulate = Wt901Firmware
