"""Curves that are stored as evenly spaced values."""

from collections.abc import Sequence


def value_at(curve: Sequence[float], share: float) -> float:
    """Interpolate at a share of the curve's length. Beyond an end, that end is held."""
    place = share * (len(curve) - 1)
    if place <= 0:
        return curve[0]
    if share >= 1:
        return curve[-1]
    index = int(place)
    return curve[index] + (place - index) * (curve[index + 1] - curve[index])
