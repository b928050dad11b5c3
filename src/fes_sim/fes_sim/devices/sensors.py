"""A rig's sensor at the far end of its link, with the faults that real ones have."""

import random
import socket
from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path
from typing import Any, Self

from fes_core.columns import IMU_COLUMNS, PRESSURE_COLUMNS
from fes_core.rig.links import EMULATED_ADDRESSES, Bluetooth, Serial
from fes_core.rig.sensors import DeviceSensor
from fes_core.samples import ImuSample, Sample
from fes_sim.devices.ends import End, SerialEnd, UdpEnd
from fes_sim.devices.firmware import create_firmware
from fes_sim.devices.medium import CABLE, RADIO, Queue

LOSS_SHARE = 0.05
GARBLED_BYTE_SHARE = 0.2
# The default latency timer of a USB serial adapter.
CLUMP_S = 0.016


class SensorFault(StrEnum):
    """What can be wrong. Each lasts until it is cleared.

    UNPLUGGED takes a cable's power too, and puts a radio out of range. FLAT switches a sensor off.
    STALL keeps samples back, and GAP loses them.
    """

    NONE = "none"
    UNPLUGGED = "unplugged"
    FLAT = "flat"
    STUCK = "stuck"
    GARBLED = "garbled"
    LOSS = "loss"
    GAP = "gap"
    STALL = "stall"
    CLUMPS = "clumps"


class SensorEmulator:
    """Appears where the rig says that the sensor is, and sends what it is fed.

    Pressure is taken as the FSR's conductance over the fixed resistor's, so a step's peak should
    be between about 0.2 and 10.

    Attributes:
        fault: Set it to inject one.
        medium: By default a radio is a bad one.
    """

    def __init__(self, settings: DeviceSensor, seed: int = 0) -> None:
        self.firmware = create_firmware(settings)
        self.fault = SensorFault.NONE
        self.medium = RADIO if settings.wireless else CABLE
        if not self.firmware.sends_time:
            self.medium = self.medium._replace(repeat_share=0.0)
        self._wireless, self._random = settings.wireless, random.Random(seed)
        self.queue = Queue(self._random)
        self._values: dict[str, float] = {}
        self._powered = True
        self.end = self._open(settings)

    def send(self, time_s: float, samples: Iterable[Sample]) -> None:
        """Send its own among one instant's samples. Call it at the rig's `rate_hz`."""
        fault = self.fault
        away = fault in (SensorFault.UNPLUGGED, SensorFault.FLAT)
        powered = not away or (self._wireless and fault is SensorFault.UNPLUGGED)
        if powered and not self._powered:
            self.firmware.power_cycle(time_s)
        self._powered = powered
        linked = self.end.serve(reachable=not away)
        if fault is not SensorFault.STUCK or not self._values:
            self._values = by_column(samples)
        data = self._damaged(self.firmware.encode(time_s, self._values))
        if not linked:
            self.queue.clear()
            return
        clumps = fault is SensorFault.CLUMPS and not self._wireless
        medium = self.medium._replace(packet_s=CLUMP_S) if clumps else self.medium
        for packet in self.queue.pass_on(time_s, data, medium, fault is SensorFault.STALL):
            self.end.send(packet)

    def close(self) -> None:
        """Vanish."""
        self.end.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _open(self, settings: DeviceSensor) -> End:
        route = settings.route
        if isinstance(route, Serial):
            return SerialEnd(route, self.firmware, self._random)
        if not isinstance(route, Bluetooth):
            return UdpEnd(route, self.firmware)
        # Imported only now, so that a wired rig does not wait for it.
        from fes_sim.devices.bluez import BleEnd

        return BleEnd(route, self.firmware)

    def _damaged(self, data: bytes) -> bytes:
        chance = self._random.random
        if self.fault is SensorFault.GARBLED:
            spoil = self._random.getrandbits
            return bytes(spoil(8) if chance() < GARBLED_BYTE_SHARE else byte for byte in data)
        lost = self.fault is SensorFault.LOSS and chance() < LOSS_SHARE
        return b"" if lost or self.fault is SensorFault.GAP else data


def emulated_link(entry: dict[str, Any], path: Path) -> dict[str, Any]:
    """Return a rig's entry with its link replaced by one of the same kind that an emulator takes.

    A serial one gets `path`.
    """
    unique = random.SystemRandom().randbytes(3)
    if entry.get("address"):
        return entry | {"address": EMULATED_ADDRESSES + unique.hex(":").upper()}
    if not entry.get("udp"):
        return entry | {"port": str(path)}
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        host = f"127.{1 + unique[0] % 254}.{unique[1]}.{1 + unique[2] % 254}"
        return entry | {"udp": {"host": host, "listen_port": probe.getsockname()[1]}}


def by_column(samples: Iterable[Sample]) -> dict[str, float]:
    """Return the samples' values under the names of a recording's columns."""
    values: dict[str, float] = {}
    for sample in samples:
        if isinstance(sample, ImuSample):
            names = IMU_COLUMNS[sample.side, sample.segment]
            values.update(zip(names, sample.acc_m_s2 + sample.gyr_rad_s, strict=True))
        else:
            loads = sample.heel, sample.forefoot
            values.update(zip(PRESSURE_COLUMNS[sample.side], loads, strict=True))
    return values
