"""Where the feet and their sensors are, as positions and quaternions for a 3D viewer."""

from typing import NamedTuple

from transforms3d.euler import euler2quat
from transforms3d.quaternions import mat2quat

from fes_core.foot import FootState
from fes_core.profile.calibration import FootMounting
from fes_core.samples import Side, Vector
from fes_estimation.axes import foot_axes, outward

STEP_WIDTH_M = 0.2  # Only for the picture: nothing measures where one foot is from the other.


class Pose(NamedTuple):
    """A frame in its parent's axes. The quaternion is w, x, y, z."""

    position_m: Vector
    orientation: tuple[float, float, float, float]


def foot_pose(foot: FootState, mounting: FootMounting) -> Pose:
    """Return a foot's tilt and its travel since its last rest, above the floor where it rested."""
    sign = outward(foot.side)
    leftward_m = foot.leftward_m + sign * STEP_WIDTH_M / 2
    w, x, y, z = euler2quat(-sign * foot.roll_rad, -foot.pitch_rad, 0.0, "sxyz").tolist()
    return Pose((foot.forward_m, leftward_m, mounting.height_m + foot.upward_m), (w, x, y, z))


def sensor_pose(mounting: FootMounting, side: Side) -> Pose:
    """Return how an IMU sits on its foot, whose frame has its origin at the sensor."""
    w, x, y, z = mat2quat(foot_axes(mounting, side)).tolist()
    return Pose((0.0, 0.0, 0.0), (w, x, y, z))
