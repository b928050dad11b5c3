"""Controllers decide when the foot is to be lifted. Each lives in one file, chosen by its name.

To add one, put a module here with a function `create(profile) -> Controller`.
"""

import pkgutil
from importlib import import_module
from typing import Protocol

from fes_core.errors import no_such
from fes_core.gait import GaitState
from fes_core.profile import Profile


class Controller(Protocol):
    """The timing of stimulation. Ramps, intensity, learning and the guard come after it."""

    def update(self, gait: GaitState) -> float:
        """Return how much lift is wanted now, from 0 (none) to 1 (the prescribed strength)."""


def controller_names() -> list[str]:
    """List the controllers that can be chosen."""
    return [module.name for module in pkgutil.iter_modules(__path__) if module.name[0] != "_"]


def create_controller(profile: Profile) -> Controller:
    """Build the controller that the profile names."""
    name, names = profile.control.controller, controller_names()
    if name not in names:
        raise no_such("control.controller", name, names)
    controller: Controller = import_module(f"{__name__}.{name}").create(profile)
    return controller
