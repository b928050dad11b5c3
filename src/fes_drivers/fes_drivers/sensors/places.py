"""Telling a rig's sensors apart."""

from fes_core.samples import ImuSample, Sample, Segment, Side

# Pressure has no segment.
Place = tuple[Side, Segment | None]


def place_of(sample: Sample) -> Place:
    """Return where a sample is from."""
    return sample.side, sample.segment if isinstance(sample, ImuSample) else None


def place_name(place: Place) -> str:
    """Name a sensor for people."""
    side, segment = place
    return f"{side} {segment} IMU" if segment else f"{side} foot pressure"
