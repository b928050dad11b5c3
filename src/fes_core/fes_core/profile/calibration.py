"""What calibration measures about a person and the way they wear the sensors."""

from pydantic import Field

from fes_core.settings import Settings


class LegCalibration(Settings):
    """One leg's sensors and the size of its movements."""

    swing_speed_m_s: float = Field(
        1.5, gt=0, le=10, description="The foot's mean horizontal speed in swing."
    )
    trend_m_s2: float = Field(
        3.0, gt=0, le=50, description="The least change of acceleration that counts as a trend."
    )


class Calibration(Settings):
    """Both legs and the pace."""

    step_s: float = Field(0.7, ge=0.2, le=3, description="The mean time of one step.")
    left: LegCalibration = Field(default_factory=LegCalibration, description="The left leg.")
    right: LegCalibration = Field(default_factory=LegCalibration, description="The right leg.")
