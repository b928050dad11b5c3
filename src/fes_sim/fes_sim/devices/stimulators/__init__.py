"""Emulated stimulators, with the devices' own modes, time-outs and faults."""

from collections.abc import Callable
from pathlib import Path

from fes_core.rig.stimulator import StimulatorSettings
from fes_sim.devices.stimulators.base import StimulatorEmulator, StimulatorFault
from fes_sim.devices.stimulators.sciencemode1 import RehaStimEmulator
from fes_sim.devices.stimulators.sciencemode2 import RehaStim2Emulator
from fes_sim.devices.stimulators.sciencemode3 import P24Emulator, RehaMove3Emulator
from fes_sim.devices.stimulators.trigger import FootSwitchEmulator

__all__ = ["StimulatorEmulator", "StimulatorFault", "create_emulator"]

_EMULATORS: dict[str, Callable[[Path], StimulatorEmulator]] = {
    "sciencemode1": RehaStimEmulator,
    "sciencemode2": RehaStim2Emulator,
    "sciencemode3": RehaMove3Emulator,
    "sciencemode4": P24Emulator,
}


def create_emulator(settings: StimulatorSettings) -> StimulatorEmulator:
    """Make the rig's stimulator appear at its port."""
    if settings.trigger is not None:
        return FootSwitchEmulator(Path(settings.port), settings.trigger)
    return _EMULATORS[settings.device](Path(settings.port))
