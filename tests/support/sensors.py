"""Rigs of emulated sensors, and a bench that runs a driver against one on a settable clock."""

import itertools
import math
import random
import select
import threading
import time
from contextlib import contextmanager

from fes_core.rig import Rig
from fes_core.rig.sensors import LineSensor, Wt901Sensor
from fes_core.samples import ImuSample, PressureSample, Segment, Side
from fes_core.signals import IMU_COLUMNS, PRESSURE_COLUMNS
from fes_drivers.sensors.driver import SerialDriver
from fes_sim.devices.sensors import SensorEmulator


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


def swinging(time_s):
    """Both feet in restless motion, so that no two samples are alike."""
    wave = math.sin(7 * time_s)
    noise = random.Random(time_s).uniform(-0.05, 0.05)
    acc, gyr = (3 * wave, noise, 9.8), (noise, 2 + wave, -1.0)
    return [
        *(PressureSample(time_s, side, 1 + wave, 1 - wave) for side in Side),
        *(ImuSample(time_s, side, Segment.FOOT, acc, gyr) for side in Side),
    ]


def imus(samples):
    return [sample for sample in samples if isinstance(sample, ImuSample)]


class SensorBench:
    """Real bytes through a real pseudo-terminal, in simulated time."""

    def __init__(self, settings, emulator):
        self.now_s = 100.0
        self.emulator = emulator
        self.driver = SerialDriver(settings, lambda: self.now_s, allow_emulator=True)
        self._period_s = 1 / settings.rate_hz
        self.driver.poll()

    def run(self, duration_s, source=swinging, polling=True):
        """Return the IMU samples that the driver let through."""
        samples = []
        for _ in range(round(duration_s / self._period_s)):
            self.now_s += self._period_s
            self.emulator.send(self.now_s, source(self.now_s))
            if polling:
                samples += self.poll()
        return imus(samples)

    def poll(self):
        samples = self.driver.poll()
        # A pseudo-terminal hands over at most 4 kB at a time.
        while (port := self.driver.fileno()) and select.select([port], [], [], 0)[0]:
            self.now_s += 1e-5
            samples += self.driver.poll()
        return samples

    @property
    def problem(self):
        problem = self.driver.health().problem
        return problem.cause if problem else ""


@contextmanager
def sensor_bench(settings, device=None):
    """`device` is what is really plugged in, where that differs from the rig's entry."""
    with SensorEmulator(device or settings) as emulator:
        bench = SensorBench(settings, emulator)
        try:
            yield bench
        finally:
            bench.driver.close()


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
