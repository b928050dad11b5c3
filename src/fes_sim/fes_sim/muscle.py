"""How a person's muscles answer pulses. The values are plausible, and measured on nobody."""

from collections import deque
from dataclasses import dataclass
from enum import StrEnum
from math import exp, radians
from typing import Self

from fes_core.stimulation import Pulse
from fes_sim.person import random_for

SATURATION = 3.0  # Recruitment is complete at this many times the threshold.
TWITCH_S = 0.03  # One pulse drives the muscle this long, so that trains fuse from 33 Hz.
FATIGUE_HZ = 40.0  # The frequency at which `Patient.fatigue_s` holds; faster trains tire sooner.
EXHAUSTED = 0.2


class Muscle(StrEnum):
    """What lies under a channel's electrodes."""

    PERONEAL_NERVE = "peroneal_nerve"
    TIBIALIS_ANTERIOR = "tibialis_anterior"
    FIBULARIS = "fibularis"
    HAMSTRINGS = "hamstrings"


@dataclass(frozen=True)
class Patient:
    """A paralysed ankle and its muscles.

    Attributes:
        torque_nm: Dorsiflexion by the fresh, fully recruited peroneal nerve.
        threshold_uc: The charge of a pulse at which recruitment begins.
        delay_s: From a pulse to the first force, which then rises with `lag_s`.
        fatigue_s: How fast a fully recruited muscle tires; it recovers with `recovery_s`.
        stiffness_nm_rad: Passive stiffness where the foot hangs; it grows towards neutral.
        spasticity_nm_s_rad: The calf's reflex against fast dorsiflexion.
        inversion_rad: The roll at which the foot hangs.
    """

    torque_nm: float = 8.5
    threshold_uc: float = 3.0
    delay_s: float = 0.035
    lag_s: float = 0.08
    fatigue_s: float = 30.0
    recovery_s: float = 50.0
    stiffness_nm_rad: float = 8.0
    spasticity_nm_s_rad: float = 0.3
    inversion_rad: float = radians(10)

    @classmethod
    def draw(cls, seed: int) -> Self:
        """Return a patient whose every value varies twofold, but the threshold by less."""
        random, usual = random_for(seed, "patient"), cls()

        def vary(value: float, fold: float = 2.0) -> float:
            return float(value * fold ** random.uniform(-0.5, 0.5))

        return cls(
            torque_nm=vary(usual.torque_nm),
            threshold_uc=vary(usual.threshold_uc, 1.3),
            delay_s=vary(usual.delay_s),
            lag_s=vary(usual.lag_s),
            fatigue_s=vary(usual.fatigue_s),
            stiffness_nm_rad=vary(usual.stiffness_nm_rad),
            spasticity_nm_s_rad=vary(usual.spasticity_nm_s_rad),
            inversion_rad=vary(usual.inversion_rad),
        )


class Contraction:
    """One stimulated muscle: threshold, saturation, delay, lag and fatigue.

    Attributes:
        fitness: The share of its fresh strength that is left.
    """

    def __init__(self, patient: Patient) -> None:
        self._patient = patient
        self._arriving: deque[tuple[float, float]] = deque()
        self._recruited = self._twitch_end_s = self._activation = 0.0
        self.fitness = 1.0

    def stimulate(self, pulse: Pulse) -> None:
        """Take a pulse. Pulses come in order of time."""
        charge_uc = pulse.current_ma * pulse.width_us / 1000
        share = min((charge_uc / self._patient.threshold_uc - 1) / (SATURATION - 1), 1.0)
        if share > 0:
            recruited = share * share * (3 - 2 * share)
            self._arriving.append((pulse.time_s + self._patient.delay_s, recruited))

    def advance(self, start_s: float, end_s: float) -> float:
        """Return the force at the end of a short interval, as a share of the fresh maximum."""
        patient, span_s, drive_s = self._patient, end_s - start_s, 0.0
        while self._arriving and self._arriving[0][0] < end_s:
            arrival_s, recruited = self._arriving.popleft()
            arrival_s = max(arrival_s, start_s)
            drive_s += self._driven_s(start_s, arrival_s)
            start_s, self._recruited, self._twitch_end_s = (
                arrival_s,
                recruited,
                arrival_s + TWITCH_S,
            )
            self.fitness -= (
                (self.fitness - EXHAUSTED) * recruited / (FATIGUE_HZ * patient.fatigue_s)
            )
        drive = (drive_s + self._driven_s(start_s, end_s)) / span_s
        self._activation = drive + (self._activation - drive) * exp(-span_s / patient.lag_s)
        self.fitness += (1 - self.fitness) * (1 - drive) * span_s / patient.recovery_s
        return self._activation * self.fitness

    def _driven_s(self, start_s: float, end_s: float) -> float:
        return self._recruited * max(min(end_s, self._twitch_end_s) - start_s, 0.0)
