"""Which way a stride went, as the foot's own sensor saw it."""

import cmath
import math
from typing import NamedTuple, Self

from fes_core.foot import FootPath


class Course(NamedTuple):
    """A path, with what every check asks of it worked out once.

    Attributes:
        length_m: The level distance between the two rests.
        bearing_rad: The direction of travel, leftwards of where the toes pointed half-way through.
        rests_rad: The pitch and roll at each of the two rests.
    """

    path: FootPath
    start_s: float
    end_s: float
    length_m: float
    bearing_rad: float
    rests_rad: tuple[tuple[float, float], tuple[float, float]]

    @classmethod
    def of(cls, path: FootPath) -> Self:
        time_s, pitch_rad, roll_rad = path.time_s.item, path.pitch_rad.item, path.roll_rad.item
        travel = complex(path.forward_m, path.leftward_m)
        return cls(
            path,
            time_s(0),
            time_s(-1),
            math.hypot(travel.real, travel.imag),
            cmath.phase(travel * cmath.exp(-0.5j * path.turn_rad)),
            ((pitch_rad(0), roll_rad(0)), (pitch_rad(-1), roll_rad(-1))),
        )


def apart_deg(first_rad: float, second_rad: float = 0.0) -> float:
    """Return the angle between two bearings, from 0 to 180."""
    return abs(math.degrees(math.remainder(first_rad - second_rad, math.tau)))
