"""An emulated Movella DOT."""

import math
import struct
from collections.abc import Mapping
from typing import ClassVar

from fes_core.columns import IMU_COLUMNS
from fes_core.rig.sensors import DotSensor
from fes_sim.devices.firmware import Firmware

BASE = "-4947-11e9-8646-d663bd873d93"
# So that every run meets the wrap that comes each 72 minutes.
FIRST_WRAP_S = 10.0


class DotFirmware(Firmware):
    """It was left at 30 Hz, and takes a new rate only while it is not measuring."""

    name = "Movella DOT"
    notify_uuid, battery_uuid = f"15172003{BASE}", f"15173001{BASE}"
    services: ClassVar = {
        f"15171000{BASE}": {f"15171002{BASE}": "read write"},
        f"15172000{BASE}": {f"15172001{BASE}": "read write", notify_uuid: "notify"},
        f"15173000{BASE}": {battery_uuid: "read notify"},
    }

    def __init__(self, settings: DotSensor) -> None:
        self._columns = IMU_COLUMNS[settings.side, settings.segment]
        self.rate_hz, self.mode = 30, 0
        self._zero_s: float | None = None
        self._count = 0

    def receive(self, data: bytes, characteristic: str = "") -> None:
        if characteristic == f"15172001{BASE}" and len(data) == 3 and data[0] == 1:
            self.mode = data[2] if data[1] else 0
        elif characteristic == f"15171002{BASE}" and len(data) == 32 and not self.mode:
            self.rate_hz = int.from_bytes(data[24:26], "little") if data[0] & 0x10 else self.rate_hz

    def read(self, characteristic: str) -> bytes:
        return bytes([self.battery_percent, 0])

    def notifications(self, messages: list[bytes]) -> list[bytes]:
        return messages

    def disconnected(self) -> None:
        self.mode = 0

    def power_cycle(self, time_s: float) -> None:
        self.mode, self._zero_s = 0, time_s

    def encode(self, time_s: float, values: Mapping[str, float]) -> bytes:
        if self._zero_s is None:
            self._zero_s = time_s + FIRST_WRAP_S
        self._count += 1
        imu = [values.get(name, math.nan) for name in self._columns]
        if self.mode != 20 or self._count % (60 // self.rate_hz) or not math.isfinite(sum(imu)):
            return b""
        time_us = round((time_s - self._zero_s) * 1e6) % 2**32
        return struct.pack("<I6f12x", time_us, *imu[:3], *map(math.degrees, imu[3:]))


emulate = DotFirmware
