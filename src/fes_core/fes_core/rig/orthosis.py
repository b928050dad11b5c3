"""Where a powered ankle-foot orthosis is found in ros2_control."""

from typing import Literal

from pydantic import Field

from fes_core.settings import Settings

TOPIC_NAME = r"^/?[A-Za-z_][A-Za-z0-9_]*(/[A-Za-z_][A-Za-z0-9_]*)*$"


class OrthosisSettings(Settings):
    """A forward command controller with one joint and `interface_name: effort`."""

    command_topic: str = Field(
        pattern=TOPIC_NAME, description="Its Float64MultiArray, such as /ankle_controller/commands."
    )
    state_topic: str = Field(
        "/joint_states",
        pattern=TOPIC_NAME,
        description="The JointState with position and velocity.",
    )
    joint: str = Field(min_length=1, description="The ankle's name there.")
    sign: Literal[1, -1] = Field(description="The sign of effort and position in dorsiflexion.")
    neutral_deg: float = Field(
        0, ge=-360, le=360, description="The joint's position when the person stands."
    )
