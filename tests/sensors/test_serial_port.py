"""Each way in which a port fails to open has its own words."""

import itertools
import termios

import pytest
import serial

from fes_core.errors import InputError
from fes_drivers.serial_port import PORT_ERRORS, is_pseudo_terminal, open_port
from fes_sim.devices.terminal import Terminal


@pytest.fixture
def terminal(tmp_path):
    with Terminal(tmp_path / "port") as terminal:
        yield terminal


@pytest.mark.parametrize(
    ("name", "named"),
    [("absent", "does not exist"), ("file", "not a serial port"), ("", "not a serial port")],
)
def test_what_is_no_port_is_refused(tmp_path, name, named):
    (tmp_path / "file").touch()
    assert not is_pseudo_terminal(str(tmp_path / name))
    with pytest.raises(InputError, match=named):
        open_port(str(tmp_path / name), 115200)


def test_a_port_has_one_user(terminal):
    with open_port(str(terminal.path), 115200), pytest.raises(InputError, match="in use"):
        open_port(str(terminal.path), 115200)


def test_refused_line_settings_are_named(terminal, monkeypatch):
    def refuse(*_):
        raise termios.error(22, "Invalid argument")

    monkeypatch.setattr(termios, "tcsetattr", refuse)
    with pytest.raises(InputError, match="refuses the line settings 460800 baud, 8E1"):
        open_port(str(terminal.path), 460800, parity="E")


def test_unplugging_fails_the_host_and_replugging_keeps_the_name(terminal):
    with open_port(str(terminal.path), 115200) as port:
        terminal.unplug()
        with pytest.raises(PORT_ERRORS):
            port.read()
    terminal.plug()
    with open_port(str(terminal.path), 230400) as port:
        terminal.write(b"up")
        port.write(b"down")
        assert (port.read(9), terminal.read()) == (b"up", b"down")
        assert terminal.host_uses(230400)


def test_a_write_fails_on_a_full_port_but_not_in_a_paused_process(terminal, monkeypatch):
    with open_port(str(terminal.path), 115200) as port:
        monkeypatch.setattr(serial.serialutil.Timeout, "TIME", itertools.count().__next__)
        assert port.write(b"late") == 4
        with pytest.raises(serial.SerialTimeoutException):
            port.write(bytes(1_000_000))
        with pytest.raises(serial.SerialTimeoutException):
            all(port.write(bytes(1000)) for _ in range(1000))
