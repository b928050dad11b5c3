"""One leg's coordinates in time, and the poses of its segments that follow from them."""

from fes_core.samples import Segment, Side
from fes_core.signals import Array
from fes_sim.kinematics import LEFTWARD, Pose
from fes_sim.person import Person
from fes_sim.tracks import Track

STANDING_LOAD = 0.5
STANDING_BALANCE = 0.4


class Leg:
    """The tracks of one leg, in metres and radians. It starts standing.

    Attributes:
        x: With `y`, `z` and `slope`, the footprint: where the foot would be if it were flat.
        heading: Where the knee points. The foot points `toe_out` further outwards.
        pitch: The foot's turn from its footprint, about the point `pivot` along the sole.
        roll: Inversion.
        reach: The line from hip to ankle, positive with the foot ahead; `spread` is outwards.
        load: The share of body weight on this foot.
        balance: Where that load acts, from 0 at the heel to 1 at the forefoot.
        air: 1 while the foot is well off the floor, else 0.
        fsr_gain: With `fsr_offset` and `wedge` (a tilt of the IMU), what the shoe does to sensors.
    """

    def __init__(self, person: Person, side: Side) -> None:
        self.person, self.side = person, side
        self.x, self.y, self.z = Track(), Track(LEFTWARD[side] * person.width_m / 2), Track()
        self.slope, self.heading, self.toe_out = Track(), Track(), Track(person.toe_out_rad)
        self.pitch, self.roll, self.pivot = Track(), Track(), Track()
        self.reach, self.spread, self.knee = Track(), Track(), Track()
        self.load, self.balance, self.air = Track(STANDING_LOAD), Track(STANDING_BALANCE), Track()
        self.fsr_gain, self.fsr_offset, self.wedge = Track(1.0), Track(), Track()

    def poses(self, time_s: Array) -> dict[Segment, Pose[Array]]:
        """Return the foot at its sole, the shank at the ankle and the thigh at the knee."""
        outward = LEFTWARD[self.side]
        heading, slope, pivot = (
            self.heading.at(time_s),
            self.slope.at(time_s),
            self.pivot.at(time_s),
        )
        yaw = heading + outward * self.toe_out.at(time_s)
        place = (self.x.at(time_s), self.y.at(time_s), self.z.at(time_s))
        contact = Pose(place, (yaw, slope, 0 * slope)).shifted((pivot, 0.0, 0.0))
        angles = (yaw, slope + self.pitch.at(time_s), -outward * self.roll.at(time_s))
        foot = Pose(contact.position_m, angles).shifted((-pivot, 0.0, 0.0))

        reach, bend = self.reach.at(time_s), self.knee.at(time_s) / 2
        spread = outward * self.spread.at(time_s)
        shank = Pose(foot.shifted(self.person.ankle_m).position_m, (heading, reach - bend, spread))
        knee = shank.shifted((0.0, 0.0, self.person.shank_m))
        thigh = Pose(knee.position_m, (heading, reach + bend, spread))
        return {Segment.FOOT: foot, Segment.SHANK: shank, Segment.THIGH: thigh}
