"""Rigid-body kinematics in plain arithmetic, for whole arrays and for single instants alike.

The world's z is up. A segment's x points to the toes and its y to the left. It is turned by yaw
about z, then by pitch (positive toes-up), then by roll about x.
"""

import math
from typing import Generic, TypeVar

import numpy as np

from fes_core.samples import GRAVITY_M_S2, Side, Vector
from fes_core.signals import Array

N = TypeVar("N", float, Array)

# Inversion is a negative turn about x for the left foot, and toeing out a positive one about z.
LEFTWARD = {Side.LEFT: 1.0, Side.RIGHT: -1.0}


class Pose(Generic[N]):
    """A segment's attitude, and the position of one point on it."""

    __slots__ = ("angles_rad", "cos_sin", "position_m")

    def __init__(
        self,
        position_m: tuple[N, N, N],
        angles_rad: tuple[N, N, N],
        cos_sin: tuple[N, ...] = (),
    ) -> None:
        self.position_m: tuple[N, N, N] = position_m
        self.angles_rad: tuple[N, N, N] = angles_rad
        self.cos_sin: tuple[N, ...] = cos_sin or _cos_sin(*angles_rad)

    def shifted(self, offset_m: tuple[N | float, float, float] | Vector) -> "Pose[N]":
        """Return the pose of another point of the segment, given in the segment's axes."""
        cy, sy, cp, sp, cr, sr = self.cos_sin
        x, y, z = offset_m
        left, normal = cr * y - sr * z, sr * y + cr * z
        ahead, up = cp * x - sp * normal, sp * x + cp * normal
        px, py, pz = self.position_m
        position_m = (px + cy * ahead - sy * left, py + sy * ahead + cy * left, pz + up)
        return Pose(position_m, self.angles_rad, self.cos_sin)


def _cos_sin(yaw: N, pitch: N, roll: N) -> tuple[N, ...]:
    if isinstance(yaw, float):
        cos, sin = math.cos, math.sin
        return cos(yaw), sin(yaw), cos(pitch), sin(pitch), cos(roll), sin(roll)
    return tuple(f(angle) for angle in (yaw, pitch, roll) for f in (np.cos, np.sin))


def rows_of(pose: Pose[Array], rows: slice) -> Pose[Array]:
    """Return a stretch of a motion."""
    x, y, z, yaw, pitch, roll, *cos_sin = (
        values[rows] for values in (*pose.position_m, *pose.angles_rad, *pose.cos_sin)
    )
    return Pose((x, y, z), (yaw, pitch, roll), tuple(cos_sin))


def inertial(before: Pose[N], now: Pose[N], after: Pose[N], rate_hz: float) -> tuple[N, ...]:
    """Return what an ideal IMU reads, in the segment's axes: acceleration, then angular rate.

    Differences over the sampling interval act as the sensor's anti-aliasing filter, so an impact
    keeps its impulse at any rate.
    """
    (x0, y0, z0), (x1, y1, z1), (x2, y2, z2) = before.position_m, now.position_m, after.position_m
    squared, half = rate_hz * rate_hz, rate_hz / 2
    ax, ay = (x0 - 2 * x1 + x2) * squared, (y0 - 2 * y1 + y2) * squared
    az = (z0 - 2 * z1 + z2) * squared + GRAVITY_M_S2
    (yaw0, pitch0, roll0), (yaw2, pitch2, roll2) = before.angles_rad, after.angles_rad
    yawing, pitching = (yaw2 - yaw0) * half, (pitch2 - pitch0) * half
    cy, sy, cp, sp, cr, sr = now.cos_sin
    ahead, left = cy * ax + sy * ay, cy * ay - sy * ax
    normal = cp * az - sp * ahead
    return (
        cp * ahead + sp * az,
        cr * left + sr * normal,
        cr * normal - sr * left,
        (roll2 - roll0) * half + sp * yawing,
        sr * cp * yawing - cr * pitching,
        cr * cp * yawing + sr * pitching,
    )


def inertial_along(motion: Pose[Array], rate_hz: float) -> Array:
    """Return an ideal IMU's readings at every row of a motion but the first and the last."""
    before, now, after = (rows_of(motion, rows) for rows in (np.s_[:-2], np.s_[1:-1], np.s_[2:]))
    return np.column_stack(inertial(before, now, after, rate_hz))
