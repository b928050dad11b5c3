"""Saving stimulation settings into a profile that someone may have edited meanwhile."""

from pathlib import Path

from fes_core.errors import InputError
from fes_core.profile import Profile
from fes_core.profile.control import ControlSettings
from fes_core.profile.limits import Limits
from fes_core.settings import load_settings, update_settings


def revise_stimulation(
    path: Path, started: Profile, control: ControlSettings, limits: Limits | None
) -> None:
    """Write settings that were derived from `started`, and keep the rest of the file as it is now.

    Raises:
        InputError: The file's own have changed since. A lowered current must never be restored.
    """
    now = load_settings(path, Profile)
    if (now.control, now.limits) != (started.control, started.limits):
        cause = "its `control` or `limits` were edited meanwhile, and are kept"
        raise InputError(path, cause, "Start again from the edited profile.")
    update_settings(path, now.model_copy(update={"control": control, "limits": limits}))
