"""The voltage divider that reads a force-sensitive resistor: V = Vs R / (R + R_fsr)."""

from fes_core.rig.sensors import Divider

# Nearer the supply than this, one count of noise would outweigh a whole step.
MAX_SHARE = 0.98
MAX_LOAD = MAX_SHARE / (1 - MAX_SHARE)


def load_from_counts(counts: float, divider: Divider) -> float:
    """Return R / R_fsr, which grows about in proportion to force while the voltage flattens."""
    share = counts / divider.full_scale
    if divider.fsr_to == "ground":
        share = 1 - share
    return MAX_LOAD if share >= MAX_SHARE else max(share, 0.0) / (1 - share)
