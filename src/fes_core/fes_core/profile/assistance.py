"""What a powered orthosis may do for one person."""

from pydantic import Field

from fes_core.settings import Settings


class Assistance(Settings):
    """The motor's part of the lift. Its three limits have no default."""

    max_torque_nm: float = Field(gt=0, le=30, description="The greatest dorsiflexing torque.")
    max_slew_nm_s: float = Field(gt=0, le=500, description="How fast the torque may change.")
    max_dorsiflexion_deg: float = Field(
        ge=0, le=30, description="The torque fades to nothing as the ankle nears this angle."
    )
    tolerance_deg: float = Field(
        0.7, ge=0.1, le=10, description="The sag left to the muscle. Below it the motor withdraws."
    )
    gain_nm_deg: float = Field(
        0.05, gt=0, le=0.5, description="The next stride's torque for each further degree of sag."
    )
    landing_nm_s_rad: float = Field(
        0.5, ge=0, le=3, description="The damping that lowers the foot after it lands."
    )
