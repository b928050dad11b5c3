"""A segment's axes, from how its sensor is mounted. It needs no numba, unlike `rotation`."""

import math

import numpy as np

from fes_core.profile.calibration import FootMounting, Mounting
from fes_core.samples import Side
from fes_core.signals import Array


def segment_axes(mounting: Mounting, turn_rad: float = 0.0) -> Array:
    """Return the rows forward, left and up in the sensor's axes, turned leftwards about up."""
    up = np.array(mounting.up) / math.hypot(*mounting.up)
    left = np.cross(up, mounting.forward)
    left /= np.linalg.norm(left)
    forward = math.cos(turn_rad) * np.cross(left, up) + math.sin(turn_rad) * left
    return np.array([forward, np.cross(up, forward), up])


def foot_axes(mounting: FootMounting, side: Side) -> Array:
    """Return the rows toes, left and up in the sensor's axes."""
    return segment_axes(mounting, outward(side) * math.radians(mounting.toe_out_deg))


def outward(side: Side) -> float:
    """Return the sign of the leftward axis on a foot's outer side."""
    return 1.0 if side is Side.LEFT else -1.0
