"""A simulated walker, ankle and devices. It shares no code with the detectors that it tests."""

from fes_sim.body import Body, BodyState
from fes_sim.muscle import Muscle, Patient
from fes_sim.scenarios import SCENARIOS
from fes_sim.simulation import Simulation, Swing, simulate

__all__ = ["SCENARIOS", "Body", "BodyState", "Muscle", "Patient", "Simulation", "Swing", "simulate"]
