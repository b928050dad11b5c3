"""What the guard allows for one person."""

from math import sqrt

from pydantic import Field

from fes_core.settings import Settings

# The RMS density above which IEC 60601-2-10 asks for a warning. Here it is a ceiling.
MAX_DENSITY_MA_CM2 = 2.0


class Limits(Settings):
    """A clinician's bounds, which hold on each channel. None has a default."""

    max_current_ma: float = Field(gt=0, le=100, description="The highest current.")
    max_width_us: float = Field(ge=20, le=500, description="The widest phase of a pulse.")
    max_frequency_hz: float = Field(ge=1, le=60, description="The highest pulse rate.")
    electrode_area_cm2: float = Field(
        ge=1,
        le=200,
        description="The area of the smallest electrode (8 for a 32 mm disc). The current is "
        f"held to {MAX_DENSITY_MA_CM2:g} mA/cm² RMS on it.",
    )
    min_rise_s: float = Field(
        ge=0.05,
        le=5,
        description="The shortest time in which a pulse's charge may climb from zero to the "
        "highest current at the widest phase.",
    )
    max_burst_s: float = Field(
        ge=0.2, le=10, description="The longest burst. It is then cut until a new one is asked for."
    )
    min_rest_s: float = Field(
        ge=0.05,
        le=60,
        description="The shortest pause that ends a burst. Stimulation that resumes sooner counts "
        "as the same burst.",
    )


def rms_share(width_us: float, frequency_hz: float) -> float:
    """Return the RMS of a train of biphasic pulses, as a share of their current."""
    return sqrt(2e-6 * width_us * frequency_hz)


def simulated_limits() -> Limits:
    """Return roomy limits for replay and simulation. They are never used for a real device."""
    return Limits(
        max_current_ma=60,
        max_width_us=500,
        max_frequency_hz=60,
        electrode_area_cm2=25,
        min_rise_s=0.05,
        max_burst_s=8,
        min_rest_s=0.05,
    )
