"""`fes check --discover`, among emulators only: a private D-Bus, loopback and pseudo-terminals."""

import builtins
import socket
from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from fes_bringup.cli import main
from fes_core.rig import Rig
from fes_core.samples import ImuSample, Side
from fes_core.settings import load_settings
from fes_drivers import discovery
from fes_drivers.sighting import Sighting
from fes_fitting import finding_devices
from fes_fitting.finding_devices import choose_stimulator, survey
from fes_sim.devices.ends import UdpEnd
from fes_sim.devices.sensors import SensorEmulator
from fes_sim.testing.sensors import emulated_entry
from support.sensors import NEEDS_DBUS, foot_columns, in_real_time, swinging
from support.stimulators import live_emulator, make_rig

pytestmark = pytest.mark.graph


class Wearer:
    """Wears emulated sensors, and moves the foot that the last prompt named."""

    def __init__(self, folder, stack):
        self.folder, self.stack, self.emulators = folder, stack, []
        self.moving, self.obeys = (), True
        with socket.socket(type=socket.SOCK_DGRAM) as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]

    def wear(self, **keys):
        (folder := self.folder / str(len(self.emulators))).mkdir()
        entry = emulated_entry(keys, folder)
        self.emulators.append(self.stack.enter_context(SensorEmulator(entry)))
        return entry

    def hear(self, text):
        if text.startswith("> "):
            self.moving = [side for side in Side if side.upper() in text or not self.obeys]

    def send(self, time_s, samples):
        still = [s for s in samples if isinstance(s, ImuSample) and s.side not in self.moving]
        samples += [sample._replace(gyr_rad_s=(0, 0, 0)) for sample in still]
        for emulator in self.emulators:
            emulator.send(time_s, samples)
            if isinstance(emulator.end, UdpEnd) and round(100 * time_s) % 20 == 0:
                emulator.end.announce(self.port)

    def discover(self, *words):
        rig = self.folder / "rig.yaml"
        with in_real_time(self.send, swinging):
            announcements = f"--announcements=127.0.0.1:{self.port}"
            status = main(["check", "--rig", str(rig), announcements, "--discover", *words])
        return status, load_settings(rig, Rig) if rig.exists() else None


@pytest.fixture
def wearer(tmp_path, monkeypatch):
    with ExitStack() as stack:
        wearer = Wearer(tmp_path, stack)

        def show(text, **_):
            wearer.hear(text)
            builtins.print(text)

        monkeypatch.setattr(finding_devices, "print", show, raising=False)
        monkeypatch.setattr(discovery, "SCAN_S", 0.7)
        yield wearer


@NEEDS_DBUS
def test_radios_are_listed_and_placed_and_a_trigger_line_stays_closed(wearer, tmp_path, capsys):
    right = wearer.wear(driver="dot", side="right", address="any")
    left = wearer.wear(driver="ximu3", side="left", udp="any")
    columns = ["time_us", *foot_columns(Side.LEFT)]
    node = wearer.wear(driver="line", address="any", crc=True, columns=columns)
    trigger = make_rig(tmp_path, "trigger")
    with live_emulator(trigger) as (_, given):
        status, rig = wearer.discover(
            "bluetooth", "wifi", "--stimulator", "trigger", trigger.stimulator.port
        )
    assert (status, rig.sensors, rig.stimulator) == (0, (left, right), trigger.stimulator)
    assert not given
    report = capsys.readouterr().out
    assert f"{right.address} 'Movella DOT': a sensor (dot)" in report
    assert f"{node.address} 'foot node': perhaps a home-built node" in report


def test_named_ports_are_only_listened_to_until_their_device_is_known(wearer, tmp_path):
    sensor = wearer.wear(driver="wt901", side="left")
    wearer.emulators[0].firmware.restore_factory_settings()
    rehastim = make_rig(tmp_path, "sciencemode2")
    with live_emulator(rehastim) as (emulator, _):
        heard = []
        emulator.understands = lambda: heard.append("bytes")
        status, rig = wearer.discover("wifi", "--ports", sensor.port, rehastim.stimulator.port)
    assert (status, rig.sensors, rig.stimulator) == (0, (sensor,), rehastim.stimulator)
    assert not heard


def test_feet_that_move_together_are_not_guessed_at(wearer, monkeypatch, capsys):
    monkeypatch.setattr(finding_devices, "PATIENCE_S", 1.3)
    wearer.obeys = False
    for side in Side:
        wearer.wear(driver="ximu3", side=side, udp="any")
    assert wearer.discover("wifi", "--stimulator", "sciencemode3", "unused") == (2, None)
    assert "none was heard to move" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "named"),
    [
        (("--stimulator", "trigger", "a", "--ports", "a"), "is the stimulator's port"),
        (("--stimulator", "sciencemod3", "a"), "Did you mean 'sciencemode3'"),
        (("--stimulator", "sciencemode3", "a"), "the sensors: none was found"),
        ((), "Name it: --stimulator"),
    ],
)
def test_what_cannot_become_a_rig_is_explained(wearer, capsys, monkeypatch, words, named):
    monkeypatch.setattr(discovery, "SCAN_S", 0.01)
    assert wearer.discover("wifi", *words) == (2, None)
    assert named in capsys.readouterr().err


def test_a_rig_is_never_replaced(tmp_path, capsys):
    (rig := tmp_path / "rig.yaml").write_text("mine")
    words = ["check", "--rig", str(rig), "--announcements=127.0.0.1:0", "--discover", "wifi"]
    assert (main(words), rig.read_text()) == (2, "mine")
    assert "another name" in capsys.readouterr().err


def test_usb_ports_are_known_by_their_names_and_never_opened(tmp_path, capsys):
    def port(name, vid, pid, product):
        device = str(tmp_path / name)
        return SimpleNamespace(device=device, vid=vid, pid=pid, manufacturer="", product=product)

    ports = [
        port("a", 0x0483, 0x5740, "P24 Science"),
        port("b", 0x0483, 0x5740, "STM32 Virtual ComPort"),
        port("c", 0x04D8, 0x000A, "x-IMU3"),
    ]
    found = list(survey([lambda: discovery.on_usb(ports)], [], discovery.Recogniser()))
    assert [each[1:] for each in found] == [("", "sciencemode4"), ("", ""), ("ximu3", "")]
    assert choose_stimulator(found, None).port == ports[0].device
    assert "left closed, as it may be a trigger line" in capsys.readouterr().out


def test_a_driver_that_fails_on_a_sighting_is_named_once_and_the_search_goes_on(
    monkeypatch, capsys
):
    monkeypatch.setattr("fes_drivers.sensors.wt901.recognise", lambda seen: seen.data[0])
    sightings = [Sighting({"port": port}, "x-IMU3", "04d8:000a") for port in "ab"]
    found = list(survey([lambda: sightings], [], discovery.Recogniser()))
    assert [each.sensor for each in found] == ["ximu3"] * 2
    assert capsys.readouterr().out.count("Left out: the driver 'wt901'") == 1
