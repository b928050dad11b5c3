"""Rigs of emulated sensors."""

import itertools
import shutil
import threading
import time
from contextlib import contextmanager

import pytest

from fes_core.columns import IMU_COLUMNS, PRESSURE_COLUMNS
from fes_core.rig import Rig
from fes_core.rig.sensors import LineSensor, Wt901Sensor
from fes_core.samples import ImuSample, Segment, Side
from fes_sim.testing.sensors import sensor_bench, swinging

__all__ = ["sensor_bench", "swinging"]

NEEDS_DBUS = pytest.mark.skipif(not shutil.which("dbus-daemon"), reason="needs dbus-daemon")


def foot_columns(*sides):
    return [
        name
        for side in sides
        for name in (*IMU_COLUMNS[side, Segment.FOOT], *PRESSURE_COLUMNS[side])
    ]


def wt901(port="unused", side=Side.LEFT, **keys):
    keys = {"heel_input": 0, "forefoot_input": 1} | keys
    return Wt901Sensor(driver="wt901", port=str(port), side=side, **keys)


def line(port="unused", clock="time_us", sides=(Side.LEFT,), **keys):
    keys = {"columns": [clock, *foot_columns(*sides)]} | keys
    return LineSensor(driver="line", port=str(port), **keys)


def rig_of(*sensors, stimulator="unused", emulated="all"):
    stimulator = {"device": "sciencemode4", "port": str(stimulator)}
    return Rig(emulated=emulated, sensors=sensors, stimulator=stimulator)


def imus(samples):
    return [sample for sample in samples if isinstance(sample, ImuSample)]


@contextmanager
def in_real_time(send, source=swinging):
    """Call `send(time_s, samples)` at 100 Hz on a thread."""
    stopping = threading.Event()

    def feed():
        start_s = time.monotonic()
        for count in itertools.count(1):
            if stopping.wait(start_s + count / 100 - time.monotonic()):
                return
            send(count / 100, source(count / 100))

    thread = threading.Thread(target=feed)
    thread.start()
    try:
        yield
    finally:
        stopping.set()
        thread.join()
