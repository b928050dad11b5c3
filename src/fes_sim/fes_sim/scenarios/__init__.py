"""Everything that the simulated person can do, by name."""

from collections.abc import Callable

from fes_sim.scenarios import walking
from fes_sim.script import Script

Scenario = Callable[[Script], None]

SCENARIOS: dict[str, Scenario] = {
    "demo": walking.demo,
    "walk": walking.walk,
    "backward": walking.backward,
    "fatigue": walking.fatigue,
}
