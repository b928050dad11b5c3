"""The motor of a hybrid orthosis, which gives the lift that the muscle cannot."""

from math import inf, isfinite, radians
from typing import NamedTuple

from fes_control.learning import WithinStrideLearner
from fes_control.swing import SwingJudge
from fes_core.gait import SWING_PHASES, Direction, GaitState, Phase
from fes_core.profile import Profile
from fes_core.profile.assistance import Assistance
from fes_core.profile.learning import Learning

SAFE_TORQUE_NM = 0.0
MOTOR_LEAD_S = 0.05
FADE_RAD = radians(5)
# As in the stimulator's guard, a late call buys no larger step.
LONGEST_STEP_S = 0.02


class Joint(NamedTuple):
    """The orthosis's ankle, positive in dorsiflexion from standing."""

    angle_rad: float
    rate_rad_s: float


class TorqueLimiter:
    """Bounds a torque and its slew. The motor only ever lifts."""

    def __init__(self, settings: Assistance) -> None:
        self._most_nm, self._slew_nm_s = settings.max_torque_nm, settings.max_slew_nm_s
        self._time_s = inf
        self.torque_nm = SAFE_TORQUE_NM

    def update(self, time_s: float, wanted_nm: float) -> float:
        """Return the torque to give now. One that is not finite counts as none."""
        step_s, self._time_s = time_s - self._time_s, time_s
        change_nm = self._slew_nm_s * min(step_s, LONGEST_STEP_S) if step_s > 0 else 0.0
        aim_nm = max(0.0, min(wanted_nm, self._most_nm)) if isfinite(wanted_nm) else 0.0
        self.torque_nm = max(self.torque_nm - change_nm, min(aim_nm, self.torque_nm + change_nm))
        return self.torque_nm

    def release(self) -> float:
        """Drop to the safe torque at once."""
        self.torque_nm = SAFE_TORQUE_NM
        return self.torque_nm


class Assistant:
    """Learns a curve of torque from the sag that stimulation leaves, and damps the landing.

    The muscle's learning drives the error to zero, and the motor's only to a tolerance. So the
    motor withdraws while the muscle can do the work, and takes over as it tires or saturates.
    """

    def __init__(self, profile: Profile, settings: Assistance) -> None:
        self._affected, self._settings = profile.affected, settings
        self._judge = SwingJudge(profile)
        learning = Learning(swing_gain=0, lead_s=MOTOR_LEAD_S, start_strength=0, least_strength=0)
        gain = settings.gain_nm_deg / settings.max_torque_nm
        self._learner = WithinStrideLearner(
            learning.model_copy(update={"pitch_gain": gain}), self._judge
        )
        self._assisted = False

    def update(self, gait: GaitState, joint: Joint | None) -> float:
        """Return the torque wanted. `joint` is None whenever the motor is not to act."""
        self._judge.update(gait)
        for stride in gait.strides:
            if stride.side is self._affected:
                if (error := self._judge.error(stride)) and self._assisted:
                    sag_rad = error.pitch_rad - radians(self._settings.tolerance_deg)
                    self._learner.learn(stride, error._replace(pitch_rad=sag_rad))
                self._assisted = False
        leg, settings = gait.affected, self._settings
        if leg is None or joint is None or leg.phase is Phase.FOOT_FLAT:
            return 0.0
        if leg.phase is Phase.LOADING:
            forward = leg.direction is Direction.FORWARD
            wanted_nm = -settings.landing_nm_s_rad * joint.rate_rad_s if forward else 0.0
        else:
            self._assisted |= leg.phase in SWING_PHASES
            wanted_nm = self._learner.update(gait)[0] * settings.max_torque_nm
        room_rad = radians(settings.max_dorsiflexion_deg) - joint.angle_rad
        return wanted_nm * max(0.0, min(room_rad / FADE_RAD, 1.0))
