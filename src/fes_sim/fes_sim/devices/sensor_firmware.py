"""What each kind of sensor sends for a sample, and how it takes its settings."""

import math
import re
import struct
from binascii import crc_hqx
from collections.abc import Iterable, Mapping

from fes_core.rig.sensors import COUNTER_COLUMN, TIME_COLUMNS_S, Divider, LineSensor, Wt901Sensor
from fes_core.signals import IMU_COLUMNS, PRESSURE_COLUMNS
from fes_drivers.sensors import wt901
from fes_drivers.sensors.line import UNITS
from fes_drivers.sensors.wt901 import Kind, Register

BITS_PER_BYTE = 10
FACTORY_CONTENT = 0x1E
FACTORY_RATE_HZ = 10
CLOCK_MODULUS = 2**32
_COMMAND = re.compile(rb"\xFF\xAA(.)(..)", re.DOTALL)


def counts_from_load(load: float, divider: Divider) -> int:
    """Return what the converter reads when the FSR conducts `load` times as well as its partner."""
    share = max(load, 0) / (1 + max(load, 0))
    counts = divider.full_scale * (share if divider.fsr_to == "supply" else 1 - share)
    return round(min(counts, divider.full_scale - 1))


def wt901_frame(kind: int, counts: Iterable[float]) -> bytes:
    """Encode one frame, saturating as the device does. Values left out are zero."""
    values = [round(max(-32768, min(value, 32767))) for value in counts]
    body = struct.pack("<BB4h", wt901.START, kind, *(values + [0] * 4)[:4])
    return body + bytes([sum(body) % 256])


class Wt901Firmware:
    """A WT901 that has already been set up for the rig."""

    def __init__(self, settings: Wt901Sensor) -> None:
        self._settings = settings
        self.baud: int = settings.baud
        self.rate_hz: int = settings.rate_hz
        self.content = sum(1 << wt901.KINDS.index(kind) for kind in Kind)
        self._unlocked = False
        self._due = 0.0

    def restore_factory_settings(self) -> None:
        """Become a sensor fresh from its box."""
        self.baud, self.rate_hz, self.content = wt901.FACTORY_BAUD, FACTORY_RATE_HZ, FACTORY_CONTENT

    def receive(self, data: bytes) -> None:
        """Obey the register writes that follow an unlock."""
        for (register,), word in _COMMAND.findall(data):
            value = int.from_bytes(word, "little")
            if self._unlocked and register == Register.CONTENT:
                self.content = value
            elif self._unlocked and register == Register.RATE:
                self.rate_hz = _decoded(value, wt901.RATE_CODES, self.rate_hz)
            elif self._unlocked and register == Register.BAUD:
                self.baud = _decoded(value, wt901.BAUD_CODES, self.baud)
            self._unlocked = (register, value) == (Register.KEY, wt901.UNLOCK_KEY)

    def encode(self, time_s: float, values: Mapping[str, float]) -> bytes:
        """Return one sample's frames, or none when its rate or its link is too slow for it."""
        sensor = self._settings
        kinds = [kind for bit, kind in enumerate(wt901.KINDS) if self.content >> bit & 1]
        link_hz = self.baud / (BITS_PER_BYTE * wt901.FRAME_BYTES * max(len(kinds), 1))
        self._due += min(self.rate_hz, link_hz, sensor.rate_hz) / sensor.rate_hz
        if self._due < 1:
            return b""
        self._due -= 1
        counts: dict[int, list[float]] = {kind: [] for kind in kinds}
        imu = [values.get(name, math.nan) for name in IMU_COLUMNS[sensor.side, sensor.segment]]
        if not math.isfinite(sum(imu)):
            return b""
        counts[Kind.ACCELERATION] = [value / wt901.ACC_M_S2_PER_COUNT for value in imu[:3]]
        counts[Kind.ANGULAR_RATE] = [value / wt901.GYR_RAD_S_PER_COUNT for value in imu[3:]]
        inputs = sensor.heel_input, sensor.forefoot_input
        wired = dict(zip(inputs, PRESSURE_COLUMNS[sensor.side], strict=True))
        loads = [values.get(wired.get(port, ""), 0.0) for port in range(4)]
        counts[Kind.PORTS] = [counts_from_load(load, sensor.divider) for load in loads]
        return b"".join(wt901_frame(kind, counts[kind]) for kind in kinds)


class LineFirmware:
    """A home-built node that prints the rig's columns, with a 32-bit clock or counter."""

    def __init__(self, settings: LineSensor) -> None:
        self._settings = settings
        self.baud = settings.baud
        self._count = 0

    def receive(self, data: bytes) -> None:
        """Ignore the host, as the protocol has no commands."""

    def encode(self, time_s: float, values: Mapping[str, float]) -> bytes:
        """Return one sample's line. A sensor without a value prints an empty cell."""
        self._count += 1
        cells = [self._cell(name, time_s, values) for name in self._settings.columns]
        line = ",".join(cells).encode()
        return line + (b"*%04X\r\n" % crc_hqx(line, 0) if self._settings.crc else b"\r\n")

    def _cell(self, name: str, time_s: float, values: Mapping[str, float]) -> str:
        sensor = self._settings
        if name == COUNTER_COLUMN:
            return str(self._count % CLOCK_MODULUS)
        if name in TIME_COLUMNS_S:
            ticks = time_s / TIME_COLUMNS_S[name]
            return f"{ticks:.6f}" if name == "time_s" else str(round(ticks) % CLOCK_MODULUS)
        if (value := values.get(name)) is None:
            return ""
        if "_acc_" in name:
            value /= sensor.acc_scale * UNITS[sensor.acc_unit]
        elif "_gyr_" in name:
            value /= sensor.gyr_scale * UNITS[sensor.gyr_unit]
        elif sensor.divider is not None:
            return str(counts_from_load(value, sensor.divider))
        return f"{value:.4f}"


def _decoded(code: int, codes: Mapping[int, int], otherwise: int) -> int:
    return next((value for value, each in codes.items() if each == code), otherwise)
