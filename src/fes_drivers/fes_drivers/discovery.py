"""Finding devices by listening alone.

Nothing is sent to a device that is not yet known, because a stimulator could read another
protocol's bytes as a pulse. No serial port is opened unasked, because it may be a trigger line.
"""

import socket
import time
from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, NamedTuple

from serial.tools import list_ports

from fes_core.errors import InputError
from fes_core.plugins import SENSORS, STIMULATORS, plugin_names
from fes_core.rig.stimulator import DEVICES
from fes_drivers.links import bluetooth
from fes_drivers.sensors import PROTOCOLS, protocol_module, wt901, ximu3
from fes_drivers.serial_port import PORT_ERRORS, Line
from fes_drivers.sighting import Sighting
from fes_drivers.stimulators import driver_module

SCAN_S = 2.5
# A RehaStim 2 greets twice a second, and a new WT901 sends ten samples.
LISTEN_S = 0.6
LISTEN_BYTES = 4096
LIKELY_BAUDS = (115200, wt901.FACTORY_BAUD)
STABLE_NAMES = Path("/dev/serial/by-id")


class Found(NamedTuple):
    """A sighting, and the name of the sensor's or the stimulator's driver that knows it."""

    seen: Sighting
    sensor: str = ""
    stimulator: str = ""

    @property
    def known(self) -> bool:
        return bool(self.sensor or self.stimulator)


class Recogniser:
    """Asks every driver, built in or plugged in, whether a sighting is its own.

    Attributes:
        broken: The errors of the plug-ins that cannot take part, or failed on the way.
    """

    def __init__(self) -> None:
        self.broken: list[InputError] = []
        self._sensors = self._load(protocol_module, [*PROTOCOLS, *plugin_names(SENSORS)])
        self._stimulators = self._load(driver_module, [*DEVICES, *plugin_names(STIMULATORS)])

    def identify(self, seen: Sighting) -> Found:
        """Name the first driver that knows a sighting. Built-in ones come first."""
        sensor, stimulator = (
            next((name for name in list(modules) if self._knows(modules, name, seen)), "")
            for modules in (self._sensors, self._stimulators)
        )
        return Found(seen, "" if stimulator else sensor, stimulator)

    def listen(self, port: str) -> Found:
        """Open a serial port, and read at each speed until a driver knows what comes."""
        modules = [*self._stimulators.values(), *self._sensors.values()]
        own = [line for module in modules if (line := getattr(module, "LINE", None))]
        found = Found(Sighting({"port": port}))
        for line in dict.fromkeys([*map(Line, LIKELY_BAUDS), *own, *map(Line, wt901.BAUDS)]):
            with closing(line.open(port)) as opened, suppress(*PORT_ERRORS):
                time.sleep(LISTEN_S)
                data = opened.read(LISTEN_BYTES)
                heard = self.identify(Sighting({"port": port}, data=data, baud=line.baud))
                if heard.known or prints_lines(heard.seen):
                    return heard
        return found

    def _knows(self, modules: dict[str, Any], name: str, seen: Sighting) -> bool:
        try:
            return bool(modules[name].recognise(seen))
        except Exception as error:  # noqa: BLE001 - no fault of one plug-in may end the search.
            del modules[name]
            cause = f"failed to look at a device ({type(error).__name__}: {error})"
            remedy = "Write its entry in the rig by hand, and tell its authors."
            self.broken.append(InputError(f"the driver '{name}'", cause, remedy))
            return False

    def _load(self, load: Any, names: Iterable[str]) -> dict[str, Any]:
        modules = {}
        for name in names:
            try:
                modules[name] = load(name)
            except InputError as error:
                self.broken.append(error)
        return {name: module for name, module in modules.items() if hasattr(module, "recognise")}


def prints_lines(seen: Sighting) -> bool:
    """Tell whether a port carries text, as a home-built node's does."""
    return seen.data.isascii() and seen.data.count(b"\n") >= 3


def on_bluetooth() -> list[Sighting]:
    """List what advertises, or raise an InputError."""
    sightings: list[Sighting] = bluetooth().scan(SCAN_S)
    return sightings


def on_wifi(host: str, port: int) -> list[Sighting]:
    """List the devices that announce themselves at one of this computer's addresses."""
    sightings: dict[str, Sighting] = {}
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as listener:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            listener.bind((host, port))
        except (OSError, OverflowError) as error:
            remedy = "Close any program that uses it, or give an address of this computer."
            raise InputError(f"{host}:{port}", "cannot be listened on", remedy) from error
        end_s = time.monotonic() + SCAN_S
        with suppress(TimeoutError):
            while (left_s := end_s - time.monotonic()) > 0:
                listener.settimeout(left_s)
                data, (sender, _) = listener.recvfrom(LISTEN_BYTES)
                if seen := ximu3.announced(sender, data):
                    sightings[sender] = seen
    return [seen for _, seen in sorted(sightings.items())]


def on_usb(ports: Iterable[Any] | None = None) -> Iterator[Sighting]:
    """List the USB serial ports by what the kernel knows of them. None is opened."""
    for each in list_ports.comports() if ports is None else ports:
        if each.vid is not None:
            name = " ".join(filter(None, (each.manufacturer, each.product)))
            yield Sighting({"port": _stable(each.device)}, name, f"{each.vid:04x}:{each.pid:04x}")


def _stable(device: str) -> str:
    links = sorted(STABLE_NAMES.glob("*"))
    return next((str(link) for link in links if link.resolve() == Path(device)), device)
