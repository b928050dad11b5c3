"""A foot's angles, heights and travel according to the markers."""

from typing import NamedTuple

import numpy as np

from fes_analysis.validation.markers import FootMarkers, resample
from fes_core.signals import Array

MAX_MARKER_HEIGHT_M = 0.12  # Markers that rest higher than this say nothing about the floor.
BELT_M_S = 0.05


class Reference(NamedTuple):
    """Curves on the cameras' clock, with NaN in gaps and for roll that no marker shows.

    Attributes:
        heel_m: The height of the sole under the heel's marker, like `toe_m`.
        x_m: With `y_m`, the mid-foot's place on the floor, or on a treadmill's belt.
    """

    time_s: Array
    pitch_rad: Array
    roll_rad: Array
    heel_m: Array
    toe_m: Array
    x_m: Array
    y_m: Array


def inclination_rad(foot: FootMarkers) -> Array:
    """Return the pitch of the line from heel to toe, which is not quite zero at foot flat."""
    return np.arcsin(_unit(foot.toe - foot.heel)[:, 2])


def reference(time_s: Array, foot: FootMarkers, flat_s: Array) -> Reference:
    """Measure a foot, with its angles zero at the times when it is flat on the floor."""

    def when_flat(values: Array) -> Array:
        found = resample(time_s, values, flat_s)
        return found[np.isfinite(found)] if np.isfinite(found).any() else np.full(1, np.nan)

    pitch_rad = inclination_rad(foot)
    pitch_rad -= np.median(when_flat(pitch_rad))
    roll_rad = np.full(len(time_s), np.nan)
    if foot.mt5 is not None:
        along = _unit(foot.toe - foot.heel)
        normal = _unit(np.cross(along, foot.mt5 - foot.heel))
        # The vertical, in the markers' axes: along the foot, outwards, and normal to both.
        up = np.column_stack([along[:, 2], np.cross(normal, along)[:, 2], normal[:, 2]])
        sole = _unit(np.array([np.median(when_flat(values)) for values in up.T]))
        ahead = _unit(np.array([1.0, 0.0, 0.0]) - sole[0] * sole)
        outward = np.cross(sole, ahead) * np.sign(sole[2])
        roll_rad = np.arctan2(-up @ outward, up @ sole)

    upright = np.cos(pitch_rad) * np.cos(np.nan_to_num(roll_rad))

    def sole_m(marker: Array) -> Array:
        height_m = float(np.quantile(when_flat(marker[:, 2]), 0.1))
        height_m = height_m if 0 < height_m < MAX_MARKER_HEIGHT_M else 0.0
        return np.asarray(marker[:, 2] - upright * height_m)

    def travel_m(place_m: Array) -> Array:
        speed_m_s = np.median(when_flat(np.gradient(place_m, time_s)))
        belt_m_s = speed_m_s if abs(speed_m_s) > BELT_M_S else 0.0
        return np.asarray(place_m - (time_s - time_s[0]) * belt_m_s)

    heights_m = sole_m(foot.heel), sole_m(foot.toe)
    middle_m = (foot.heel + foot.toe) / 2
    return Reference(time_s, pitch_rad, roll_rad, *heights_m, *map(travel_m, middle_m.T[:2]))


def _unit(vectors: Array) -> Array:
    lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return np.asarray(vectors / np.where(lengths > 0, lengths, np.nan))
