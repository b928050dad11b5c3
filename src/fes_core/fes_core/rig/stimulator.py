"""Which stimulator a rig has, and where."""

from typing import Literal, Self

from pydantic import Field, model_validator

from fes_core.settings import Settings
from fes_core.stimulation import MAX_CHANNELS


class TriggerSettings(Settings):
    """A serial port's control line that stands in for a stimulator's foot switch."""

    line: Literal["rts", "dtr"] = Field("rts", description="The line that works the contact.")
    stimulate_when: Literal["asserted", "released"] = Field(
        description="The state of the line in which the unit stimulates. Wire it for `asserted`: "
        "an unplugged or unpowered adapter releases the line."
    )
    channel: int = Field(
        1, ge=1, le=MAX_CHANNELS, description="The profile's channel whose timing it follows."
    )


class StimulatorSettings(Settings):
    """The stimulator and its port."""

    device: Literal["sciencemode1", "sciencemode2", "sciencemode3", "sciencemode4", "trigger"] = (
        Field(
            description="`sciencemode1` is the RehaStim, `2` the RehaStim 2, `3` the RehaMove3 and "
            "`4` the P24. `trigger` is a line to a foot-switch stimulator such as the Odstock."
        )
    )
    port: str = Field(min_length=1, description="The serial port, best under /dev/serial/by-id.")
    trigger: TriggerSettings | None = Field(None, description="Required for a trigger line.")

    @model_validator(mode="after")
    def _trigger_goes_with_its_device(self) -> Self:
        if (self.device == "trigger") != (self.trigger is not None):
            raise ValueError("the `trigger` section goes with `device: trigger`, and only with it")
        return self
