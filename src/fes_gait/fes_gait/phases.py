"""One foot's six phases, its events, and the prediction of the next ones."""

import math

from fes_core.foot import FootState
from fes_core.gait import SWING_PHASES, Direction, EventKind, GaitEvent, LegState, Phase
from fes_core.profile import Profile
from fes_core.recent import RecentMean
from fes_gait.contact import NEEDS_MOTION, ContactRule, ContactRules
from fes_gait.direction import DominantTrend, TravelAndTrend
from fes_gait.motion import Motion

FIRST_PRE_SWING_S, FIRST_SWING_S = 0.3, 0.5
MIN_SWING_S, MAX_SWING_S = 0.12, 2.5
MAX_PRE_SWING_S = 1.5
# An impact rings and leaves an error in the velocity, which looks like the start of another swing.
# So a foot that has not come to rest must stand for this share of a swing, and turn briskly.
MIN_STANCE_SHARE, UNRESTED_RATE_RAD_S = 0.7, 1.0
HOLD_S = 0.02
MAX_FLOOR_RAD = math.radians(20)
PAST_PEAK_KNEE_RAD = math.radians(1)
# Shares of the expected swing at which its first two parts end, where no leg sensor says so.
INITIAL_SHARE, MID_SHARE = 1 / 3, 2 / 3
# Leg sensors may delay those ends by this much: a stiff or backward swing never meets their marks.
LATE_SHARE = 0.2
# While the foot keeps this share of its peak speed, that share of the swing is still to come.
CRUISING_SHARE, BRAKING_SHARE = 0.9, 0.25

_FOOT_FLAT = Phase.FOOT_FLAT  # Python 3.11 looks up an enum's members slowly.


class FootPhases:
    """The state machine of one foot.

    Attributes:
        swing_s: The recent swings' duration.
        rested: Whether the foot has been flat since it last landed.
        level: Whether it last came to rest on something like a floor.
        stood_level: Whether its latest swing began from such a rest.
        flat_s: When it was last flat.
        went_somewhere: What `Motion` said of the last swing, like `came_down`.
        rule: The name of the contact rule in use; None while no sensor is left.
    """

    def __init__(self, profile: Profile, foot: FootState) -> None:
        calibration = profile.calibration.leg(foot.side)
        finder = DominantTrend if profile.detection.direction == "dtd" else TravelAndTrend
        self._finder = finder(calibration.trend_m_s2)
        self._rules = ContactRules(profile.detection.contact, calibration)
        self.motion = Motion(foot)
        self.phase, self.phase_start_s = Phase.LOADING, foot.time_s
        self.direction = Direction.UNKNOWN
        self.toe_off_s: float | None = None
        self.contact_s: float | None = None
        self.swing_s = RecentMean(FIRST_SWING_S)
        self._pre_swing_s = RecentMean(FIRST_PRE_SWING_S)
        self._past: tuple[float | None, float | None] = (None, None)
        self._peak_knee_rad = -math.inf
        self.rested = self.level = self.stood_level = False
        self.flat_s = -math.inf
        self.went_somewhere = self.came_down = False
        self.rule: str | None = None

    def state(self) -> LegState:
        return LegState(
            self.motion.foot,
            self.phase,
            self.phase_start_s,
            self.direction,
            self.toe_off_s,
            self.contact_s,
        )

    def update(self, foot: FootState) -> tuple[GaitEvent, ...]:
        """Take the foot's next state, and return the events that it completes."""
        motion, phase = self.motion, self.phase
        motion.update(foot)
        name = self.rule = self._rules.choose(motion)
        if name is None:
            return ()
        if foot.still and phase is _FOOT_FLAT and name in NEEDS_MOTION:
            self.flat_s = foot.time_s  # The commonest case, and no rule need be asked.
            return ()
        rule = self._rules.rules[name]
        if phase in SWING_PHASES:
            return self._swing(rule, foot)
        if (self.rested or self._may_lift_unrested(foot)) and rule.has_lifted(motion):
            # A foot that lifts flat raises its heel and toes together.
            return (*(() if phase is Phase.PRE_SWING else self._heel_off()), *self._toe_off())
        return self._stance(rule, foot)

    def _may_lift_unrested(self, foot: FootState) -> bool:
        brisk = foot.rate_rad_s > UNRESTED_RATE_RAD_S or not foot.has_imu
        return brisk and self.motion.elapsed_s > MIN_STANCE_SHARE * self.swing_s.value

    def _stance(self, rule: ContactRule, foot: FootState) -> tuple[GaitEvent, ...]:
        if self.phase is _FOOT_FLAT:
            self.flat_s = foot.time_s
            return self._heel_off() if rule.starts_to_lift(self.motion) else ()
        if foot.time_s - self.phase_start_s >= HOLD_S and rule.is_flat(self.motion):
            self.toe_off_s, self.contact_s = self._past
            self.rested, self.level = True, abs(foot.pitch_rad) < MAX_FLOOR_RAD
            return self._enter(Phase.FOOT_FLAT, EventKind.FOOT_FLAT)
        if self.phase is Phase.PRE_SWING and foot.time_s > (self.toe_off_s or 0.0):
            self._expect_toe_off(foot.time_s)
        return ()

    def _swing(self, rule: ContactRule, foot: FootState) -> tuple[GaitEvent, ...]:
        motion, expected_s = self.motion, self.swing_s.value
        elapsed_s = foot.time_s - motion.start_s
        if elapsed_s >= MIN_SWING_S and rule.has_landed(motion):
            return self._contact()
        self.direction = self._finder.update(foot)
        cruising = motion.speed_m_s > CRUISING_SHARE * motion.peak_speed_m_s
        soonest_s = foot.time_s + (BRAKING_SHARE * expected_s if cruising else 0.0)
        self.contact_s = max(self.contact_s or soonest_s, soonest_s)
        if foot.time_s - self.phase_start_s >= HOLD_S:
            self._divide_swing(foot, elapsed_s / expected_s)
        return ()

    def _divide_swing(self, foot: FootState, share: float) -> None:
        """Split the swing at peak knee flexion and at the vertical shank, else in thirds."""
        if self.phase is Phase.INITIAL_SWING:
            knee_rad = foot.knee_rad
            if knee_rad is None:
                ended = share > INITIAL_SHARE
            else:
                self._peak_knee_rad = max(self._peak_knee_rad, knee_rad)
                past_peak = knee_rad < self._peak_knee_rad - PAST_PEAK_KNEE_RAD
                ended = past_peak or share > INITIAL_SHARE + LATE_SHARE
            if ended:
                self.phase, self.phase_start_s = Phase.MID_SWING, foot.time_s
        elif self.phase is Phase.MID_SWING:
            if foot.shank_rad is None or self.direction is not Direction.FORWARD:
                ended = share > MID_SHARE
            else:
                ended = foot.shank_rad > 0 or share > MID_SHARE + LATE_SHARE
            if ended:
                self.phase, self.phase_start_s = Phase.TERMINAL_SWING, foot.time_s

    def _heel_off(self) -> tuple[GaitEvent, ...]:
        self._expect_toe_off(self.motion.foot.time_s + self._pre_swing_s.value)
        return self._enter(Phase.PRE_SWING, EventKind.HEEL_OFF)

    def _toe_off(self) -> tuple[GaitEvent, ...]:
        time_s = self.motion.foot.time_s
        self._pre_swing_s.add(min(time_s - self.phase_start_s, MAX_PRE_SWING_S))
        self._expect_toe_off(time_s)
        self.motion.restart()
        self._finder.reset()
        self.direction = self._finder.update(self.motion.foot)
        self._peak_knee_rad = -math.inf
        self.stood_level = self.rested and self.level
        return self._enter(Phase.INITIAL_SWING, EventKind.TOE_OFF)

    def _contact(self) -> tuple[GaitEvent, ...]:
        self.contact_s = self.motion.foot.time_s
        self._past = self.toe_off_s, self.contact_s
        if self.motion.elapsed_s <= MAX_SWING_S:
            self.swing_s.add(self.motion.elapsed_s)
        self.motion.swing_load = self.motion.least_load
        self.went_somewhere, self.came_down = self.motion.went_somewhere, self.motion.came_down
        self.motion.restart()
        self.rested = False
        return self._enter(Phase.LOADING, EventKind.INITIAL_CONTACT)

    def _expect_toe_off(self, time_s: float) -> None:
        self.toe_off_s, self.contact_s = time_s, time_s + self.swing_s.value

    def _enter(self, phase: Phase, kind: EventKind) -> tuple[GaitEvent, ...]:
        foot = self.motion.foot
        self.phase, self.phase_start_s = phase, foot.time_s
        return (GaitEvent(foot.time_s, foot.time_s, foot.side, kind),)
