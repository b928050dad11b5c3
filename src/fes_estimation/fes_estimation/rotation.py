"""Vectors and unit quaternions as tuples, which kernels handle without allocating."""

import math

from fes_core.samples import Vector
from fes_core.signals import Array
from fes_estimation.compiled import inner

Quaternion = tuple[float, float, float, float]


@inner
def vector(values: Array) -> Vector:
    """Read an array's first three values."""
    return values[0], values[1], values[2]


@inner
def quaternion(values: Array) -> Quaternion:
    """Read an array's first four values."""
    return values[0], values[1], values[2], values[3]


@inner
def store(target: Array, values: tuple[float, ...]) -> None:
    """Write a tuple to the start of an array."""
    for i, value in enumerate(values):
        target[i] = value


@inner
def to_axes(axes: Array, v: Vector) -> Vector:
    """Express a sensor's vector in the axes that are a matrix's rows."""
    x, y, z = v
    return (
        axes[0, 0] * x + axes[0, 1] * y + axes[0, 2] * z,
        axes[1, 0] * x + axes[1, 1] * y + axes[1, 2] * z,
        axes[2, 0] * x + axes[2, 1] * y + axes[2, 2] * z,
    )


@inner
def norm(v: Vector) -> float:
    """Return a vector's length."""
    return math.sqrt(v[0] * v[0] + v[1] * v[1] + v[2] * v[2])


@inner
def minus(a: Vector, b: Vector) -> Vector:
    """Subtract two vectors."""
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@inner
def scaled(v: Vector, factor: float) -> Vector:
    """Multiply a vector by a number."""
    return factor * v[0], factor * v[1], factor * v[2]


@inner
def multiply(a: Quaternion, b: Quaternion) -> Quaternion:
    """Compose two rotations, b first, and restore the unit length."""
    w = a[0] * b[0] - a[1] * b[1] - a[2] * b[2] - a[3] * b[3]
    x = a[0] * b[1] + a[1] * b[0] + a[2] * b[3] - a[3] * b[2]
    y = a[0] * b[2] - a[1] * b[3] + a[2] * b[0] + a[3] * b[1]
    z = a[0] * b[3] + a[1] * b[2] - a[2] * b[1] + a[3] * b[0]
    scale = 1.0 / math.sqrt(w * w + x * x + y * y + z * z)
    return w * scale, x * scale, y * scale, z * scale


@inner
def from_rotation_vector(v: Vector) -> Quaternion:
    """Return the rotation about a vector by its length."""
    angle = norm(v)
    scale = math.sin(0.5 * angle) / angle if angle > 0.0 else 0.5
    return math.cos(0.5 * angle), scale * v[0], scale * v[1], scale * v[2]


@inner
def advance(q: Quaternion, before: Vector, after: Vector, dt_s: float) -> Quaternion:
    """Turn a body whose angular rate changes linearly over a step, with the coning term."""
    mean, coning = 0.5 * dt_s, dt_s * dt_s / 12.0
    turn = (
        mean * (before[0] + after[0]) + coning * (before[1] * after[2] - before[2] * after[1]),
        mean * (before[1] + after[1]) + coning * (before[2] * after[0] - before[0] * after[2]),
        mean * (before[2] + after[2]) + coning * (before[0] * after[1] - before[1] * after[0]),
    )
    return multiply(q, from_rotation_vector(turn))


@inner
def rotate(q: Quaternion, v: Vector) -> Vector:
    """Take a vector from the body's axes to the world's."""
    w, x, y, z = q
    a, b, c = 2.0 * (y * v[2] - z * v[1]), 2.0 * (z * v[0] - x * v[2]), 2.0 * (x * v[1] - y * v[0])
    return v[0] + w * a + y * c - z * b, v[1] + w * b + z * a - x * c, v[2] + w * c + x * b - y * a


@inner
def up_in_body(q: Quaternion) -> Vector:
    """Return the world's vertical in the body's axes."""
    return rotate((q[0], -q[1], -q[2], -q[3]), (0.0, 0.0, 1.0))


@inner
def levelling(up: Vector) -> Vector:
    """Return the shortest rotation vector that makes a direction vertical."""
    level = math.hypot(up[0], up[1])
    if level == 0.0:
        return (math.pi if up[2] < 0.0 else 0.0), 0.0, 0.0
    return scaled((up[1], -up[0], 0.0), math.atan2(level, up[2]) / level)


@inner
def heading(q: Quaternion) -> float:
    """Return where the toes point. The leftward axis tells it at any pitch."""
    left = rotate(q, (0.0, 1.0, 0.0))
    return math.atan2(-left[0], left[1])


@inner
def pitch_and_roll(up: Vector, outward_sign: float) -> tuple[float, float]:
    """Return a foot's toes-up and inversion angles from the vertical in its axes."""
    pitch = math.atan2(up[0], math.sqrt(up[1] * up[1] + up[2] * up[2]))
    return pitch, math.atan2(-outward_sign * up[1], up[2])
