"""The angle of a shank or a thigh in the plane of walking."""

import math

import numpy as np

from fes_core.profile.calibration import Mounting
from fes_core.samples import GRAVITY_M_S2, Vector
from fes_estimation.health import FROZEN_AT_REST_S, MAX_FORCE_M_S2, MAX_RATE_RAD_S
from fes_estimation.rotation import segment_axes
from fes_estimation.timing import MAX_BRIDGE_S, is_stale

# These segments never rest in walking, but their level acceleration averages to zero. The loop
# that makes it so has three poles here, well below the slowest stride.
POLE_RAD_S = 0.3
START_POLE_RAD = 1.5  # At first the poles are this over the time since the start.
# A shank that turns this slowly is near enough to rest for gravity to give a first angle.
START_RATE_RAD_S = 0.3


class LimbTracker:
    """A complementary filter with gyroscope bias.

    Attributes:
        angle_rad: From standing, positive with the lower end ahead.
        rate_rad_s: The rate of that angle.
        live_until_s: When the estimate expires if no usable sample follows.
    """

    def __init__(self, mounting: Mounting) -> None:
        forward, left, up = segment_axes(mounting)
        self._axes: list[float] = np.concatenate([forward, -left, up]).tolist()
        self._bias_rad_s = float(-left @ np.radians(mounting.gyro_bias_deg_s))
        self._time_s = self._start_s = self._changed_s = self.live_until_s = -math.inf
        self._last_force: Vector | None = None
        self.angle_rad = self.rate_rad_s = self._error_rad = 0.0

    def update(self, time_s: float, force: Vector, gyr: Vector) -> None:
        """Take a sample in the sensor's axes."""
        fx, fy, fz, rx, ry, rz, ux, uy, uz = self._axes
        x, y, z = force
        ahead, up = fx * x + fy * y + fz * z, ux * x + uy * y + uz * z
        rate = rx * gyr[0] + ry * gyr[1] + rz * gyr[2] - self._bias_rad_s
        dt_s = time_s - self._time_s
        if not (abs(ahead) + abs(up) < MAX_FORCE_M_S2 and abs(rate) < MAX_RATE_RAD_S):
            return
        if force != self._last_force:
            self._last_force, self._changed_s = force, time_s
        if 0.0 < dt_s <= MAX_BRIDGE_S:
            angle = self.angle_rad + 0.5 * (rate + self.rate_rad_s) * dt_s
            error = (ahead * math.cos(angle) - up * math.sin(angle)) / GRAVITY_M_S2
            pole = START_POLE_RAD / (time_s - self._start_s + 1.0)
            pole = pole if pole > POLE_RAD_S else POLE_RAD_S
            step = pole * dt_s
            self._error_rad += 3.0 * step * (error - self._error_rad)
            self.angle_rad = angle + step * self._error_rad
            self._bias_rad_s -= step * pole / 3.0 * self._error_rad
        elif is_stale(dt_s):
            return
        else:
            self.angle_rad = math.atan2(ahead, up) if abs(rate) < START_RATE_RAD_S else 0.0
            self._start_s, self._error_rad = time_s, 0.0
        self._time_s, self.rate_rad_s = time_s, rate
        if time_s - self._changed_s < FROZEN_AT_REST_S:
            self.live_until_s = time_s + MAX_BRIDGE_S
