"""What every stream of samples does about gaps and disorder."""

from fes_estimation.compiled import inner

MAX_BRIDGE_S = 0.15
"""A gap up to this long is interpolated. After a longer one the sensor counts as silent."""

CLOCK_RESET_S = 1.0


@inner
def is_stale(dt_s: float) -> bool:
    """Tell whether a sample is repeated or late. One far older means a clock that began again."""
    return -CLOCK_RESET_S < dt_s <= 0.0
