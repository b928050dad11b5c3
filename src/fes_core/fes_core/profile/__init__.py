"""The profile: everything about one person. The hardware is in the rig."""

from collections.abc import Mapping
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from fes_core.profile.calibration import Calibration
from fes_core.profile.control import ControlSettings
from fes_core.profile.detection import Detection
from fes_core.profile.limits import Limits
from fes_core.profile.migrations import from_version_1
from fes_core.samples import Side
from fes_core.settings import Settings
from fes_core.tuning import Tuning
from fes_core.yaml_files.model import Migration

MAX_NAME_CHARS = 200


class Profile(Settings):
    """One person's side, calibration, limits and stimulation."""

    migrations: ClassVar[Mapping[int, Migration]] = {1: from_version_1}

    version: Literal[2] = Field(2, description="The version of this file's format.")
    name: str = Field(
        "",
        max_length=MAX_NAME_CHARS,
        description="A name or code, for reports and the console.",
    )
    notes: str = Field("", max_length=5000, description="Free text, shown on reports.")
    affected: Side = Field(description="The side with drop foot.")
    limits: Limits | None = Field(
        None, description="What the guard allows. A real stimulator does not run without them."
    )
    control: ControlSettings = Field(
        default_factory=ControlSettings, description="When and how to stimulate."
    )
    detection: Detection = Field(
        default_factory=Detection, description="The methods that recognise walking."
    )
    calibration: Calibration = Field(
        default_factory=Calibration, description="Written by `fes calibrate`."
    )
    tuning: Tuning = Field(
        default_factory=Tuning.model_construct,
        description="For research: overrides of the algorithms' parameters.",
    )

    def whose_prescription(self) -> str:
        """Say whose currents it holds, and where they came from."""
        channels = "; ".join(each.describe() for each in self.control.prescriptions().values())
        return f"the prescription of {self.name or 'a person who is not named'} ({channels})"

    @model_validator(mode="before")
    @classmethod
    def _accept_version_1(cls, keys: Any) -> Any:
        """A program may build a profile from keys that it stored under an earlier release."""
        if isinstance(keys, dict) and keys.get("version") == 1:
            return from_version_1(keys) | {"version": 2}
        return keys

    @model_validator(mode="after")
    def _prescribe_within_limits(self) -> Self:
        if self.limits:
            self.control.check(self.limits)
        return self
