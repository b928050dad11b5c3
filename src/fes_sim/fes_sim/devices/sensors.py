"""A rig's serial sensor on a pseudo-terminal, with the faults that real ones have."""

import math
import random
from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path
from typing import Self

from fes_core.rig.sensors import SerialSensor, Wt901Sensor
from fes_core.samples import ImuSample, Sample
from fes_core.signals import IMU_COLUMNS, PRESSURE_COLUMNS
from fes_sim.devices.sensor_firmware import LineFirmware, Wt901Firmware
from fes_sim.devices.terminal import Terminal

LOSS_SHARE = 0.05
GARBLED_BYTE_SHARE = 0.2
# The default latency timer of a USB serial adapter.
CLUMP_S = 0.016


class SensorFault(StrEnum):
    """What can be wrong. Each lasts until it is cleared, and the device's clock runs on."""

    NONE = "none"
    UNPLUGGED = "unplugged"
    STUCK = "stuck"
    GARBLED = "garbled"
    LOSS = "loss"
    GAP = "gap"
    CLUMPS = "clumps"


class SensorEmulator:
    """Appears at the sensor's port, and sends what it is fed.

    Pressure is taken as the FSR's conductance over the fixed resistor's, so a step's peak should
    be between about 0.2 and 10.
    """

    def __init__(self, settings: SerialSensor, seed: int = 0) -> None:
        self.firmware = (
            Wt901Firmware(settings) if isinstance(settings, Wt901Sensor) else LineFirmware(settings)
        )
        self.terminal = Terminal(Path(settings.port))
        self.fault = SensorFault.NONE
        self._random = random.Random(seed)
        self._values: dict[str, float] = {}
        self._held = b""
        self._clump = -math.inf

    def send(self, time_s: float, samples: Iterable[Sample]) -> None:
        """Send its own among one instant's samples. Call it at the rig's `rate_hz`."""
        if self.fault is SensorFault.UNPLUGGED:
            self.terminal.unplug()
        elif not self.terminal.plugged:
            self.terminal.plug()
        understood = self.terminal.host_uses(self.firmware.baud)
        commands = self.terminal.read()
        if understood:
            self.firmware.receive(commands)
        if self.fault is not SensorFault.STUCK or not self._values:
            self._values = _by_column(samples)
        data = self._damaged(self.firmware.encode(time_s, self._values))
        if not understood:
            data = self._random.randbytes(len(data))
        if (clump := time_s // CLUMP_S) != self._clump or self.fault is not SensorFault.CLUMPS:
            self._clump = clump
            self.terminal.write(self._held + data)
            self._held = b""
        else:
            self._held += data

    def close(self) -> None:
        """Remove the port."""
        self.terminal.unplug()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _damaged(self, data: bytes) -> bytes:
        chance = self._random.random
        if self.fault is SensorFault.GARBLED:
            spoil = self._random.getrandbits
            return bytes(spoil(8) if chance() < GARBLED_BYTE_SHARE else byte for byte in data)
        lost = self.fault is SensorFault.LOSS and chance() < LOSS_SHARE
        return b"" if lost or self.fault is SensorFault.GAP else data


def _by_column(samples: Iterable[Sample]) -> dict[str, float]:
    values: dict[str, float] = {}
    for sample in samples:
        if isinstance(sample, ImuSample):
            names = IMU_COLUMNS[sample.side, sample.segment]
            values.update(zip(names, sample.acc_m_s2 + sample.gyr_rad_s, strict=True))
        else:
            loads = sample.heel, sample.forefoot
            values.update(zip(PRESSURE_COLUMNS[sample.side], loads, strict=True))
    return values
