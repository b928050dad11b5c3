"""When and how to stimulate."""

from pydantic import Field

from fes_core.settings import Settings


class ControlSettings(Settings):
    """The controller and its channels."""

    controller: str = Field("bipedal", description="The controller that times the stimulation.")
