"""Imperfect sensors. How one is mounted and how it errs depend on the seed alone."""

import numpy as np
from transforms3d.quaternions import quat2mat

from fes_core.samples import Segment, Side, Vector
from fes_core.signals import Array
from fes_sim.kinematics import LEFTWARD
from fes_sim.leg import Leg
from fes_sim.person import Person, random_for

# Each is for the accelerometer (m/s²), then the gyroscope (rad/s). Noise is at 100 Hz.
NOISE = np.repeat([0.04, 0.004], 3)
BIAS = np.repeat([0.03, 0.012], 3)
RANGE = np.repeat([157.0, 34.9], 3)
SCALE_ERROR = 0.003
FSR_NOISE_V = 0.006
FSR_SUPPLY_V = 3.3
MIDFOOT_SHARE = 0.35  # With the load in mid-foot, this much of it misses both FSRs.

# Ahead, outwards and up: from the sole below the ankle, from the ankle, and from the knee.
PLACES_M = {
    Segment.FOOT: (0.07, 0.01, 0.06),
    Segment.SHANK: (0.02, 0.04, 0.2),
    Segment.THIGH: (0.03, 0.07, 0.18),
}


class Imu:
    """A MEMS sensor strapped to a segment any way round."""

    def __init__(self, person: Person, seed: int, side: Side, segment: Segment) -> None:
        random = random_for(seed, f"{side}_{segment}")
        x, y, z = (
            person.size * (np.array(PLACES_M[segment]) + random.uniform(-0.01, 0.01, 3))
        ).tolist()
        self.place_m: Vector = (x, LEFTWARD[side] * y, z)
        self.mounting: Array = quat2mat(random.normal(size=4))
        self.response = np.kron(np.eye(2), self.mounting) * random.normal(1, SCALE_ERROR, 6)
        self._bias = random.normal(0, BIAS)

    def errors(self, count: int, rate_hz: float, random: np.random.Generator) -> Array:
        """Return bias and noise for so many samples."""
        errors: Array = self._bias + random.normal(size=(count, 6)) * NOISE * (rate_hz / 100) ** 0.5
        return errors

    def read(self, ideal: Array | tuple[float, ...], errors: Array) -> Array:
        """Turn ideal readings in the segment's axes into the sensor's own."""
        readings: Array = np.minimum(np.maximum(ideal @ self.response + errors, -RANGE), RANGE)
        return readings


class Insole:
    """Two force-sensing resistors in voltage dividers, under the heel and the forefoot."""

    def __init__(self, seed: int, side: Side, swing_rise: float, plateau: float) -> None:
        random = random_for(seed, f"{side}_pressure")
        self._half_load = random.uniform(0.8, 1.6, 2)
        self._lacing = random.uniform(0.005, 0.03, 2)
        self._swing_rise, self._plateau = swing_rise * random.uniform(0.7, 1.0, 2), plateau

    def read(self, leg: Leg, time_s: Array, random: np.random.Generator) -> Array:
        """Return the heel's and the forefoot's voltage."""
        balance = np.clip(leg.balance.at(time_s), 0, 1)
        load = np.maximum(leg.load.at(time_s), 0) * (
            1 - 4 * MIDFOOT_SHARE * balance * (1 - balance)
        )
        force = load[:, None] * np.column_stack([1 - (1 - self._plateau) * balance, balance])
        force += self._swing_rise * leg.air.at(time_s)[:, None]
        force *= leg.fsr_gain.at(time_s)[:, None]
        force += self._lacing + leg.fsr_offset.at(time_s)[:, None]
        volts: Array = FSR_SUPPLY_V * force / (force + self._half_load)
        return volts + random.normal(0, FSR_NOISE_V, volts.shape)
