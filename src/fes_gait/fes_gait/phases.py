"""One foot's six phases, its events, and the prediction of the next ones."""

import math
from typing import NamedTuple

from fes_core.foot import FootState
from fes_core.gait import Direction, EventKind, GaitEvent, LegState, Phase
from fes_core.profile import Profile
from fes_core.recent import RecentMean
from fes_core.records import make_record
from fes_core.tuning.plain import plain
from fes_gait.contact import NEEDS_MOTION, ContactRule, ContactRules
from fes_gait.direction import DominantTrend, TravelAndTrend
from fes_gait.motion import Motion

# Python 3.11 looks up an enum's members slowly.
_FOOT_FLAT, _PRE_SWING, _INITIAL_SWING, _MID_SWING, _TERMINAL_SWING, _LOADING = Phase
_FORWARD, _BACKWARD = Direction.FORWARD, Direction.BACKWARD


class Swing(NamedTuple):
    """A swing's duration, and what `Motion` said of it at its end."""

    duration_s: float
    travel_m: float | None
    rise_m: float
    came_down: bool


class FootPhases:
    """The state machine of one foot.

    Attributes:
        swing_s: The recent swings' duration.
        time_s: That of the latest sample.
        heel_off_s: When the latest pre-swing began.
        from_stance: Whether the foot had stood on something before its latest swing.
        swing: The latest one that has ended.
        rule: The name of the contact rule in use; None while no sensor is left.
    """

    def __init__(self, profile: Profile, foot: FootState) -> None:
        calibration = profile.calibration.leg(foot.side)
        tuning = plain(profile.tuning.gait)
        self._tuning = tuning.phases
        self._finder = (
            DominantTrend(calibration.trend_m_s2)
            if profile.detection.direction == "dtd"
            else TravelAndTrend(calibration.trend_m_s2, tuning.direction)
        )
        self._rules = ContactRules(profile.detection.contact, calibration, tuning)
        self.motion = Motion(foot, tuning.motion)
        self.swinging = False
        self.phase, self.phase_start_s = _LOADING, foot.time_s
        self.direction = Direction.UNKNOWN
        self.toe_off_s: float | None = None
        self.contact_s: float | None = None
        self.swing_s = RecentMean(tuning.phases.first_swing_s)
        self._pre_swing_s = RecentMean(tuning.phases.first_pre_swing_s)
        self._past: tuple[float | None, float | None] = (None, None)
        self._peak_knee_rad = -math.inf
        self._rested = self._drifting = self.from_stance = False
        self.time_s, self.heel_off_s = foot.time_s, -math.inf
        self._stood = foot
        self.swing = Swing(0.0, None, 0.0, False)
        self.rule: str | None = None

    @property
    def stood(self) -> FootState:
        """The last sample of its stance, before any swing under way."""
        return self._stood if self.swinging else self.motion.stood

    def state(self) -> LegState:
        fields = (
            self.motion.foot,
            self.phase,
            self.phase_start_s,
            self.direction,
            self.toe_off_s,
            self.contact_s,
        )
        return make_record(LegState, fields)

    def update(self, foot: FootState) -> tuple[GaitEvent, ...]:
        """Take the foot's next state, and return the events that it completes."""
        motion, phase, still = self.motion, self.phase, foot.still
        motion.update(foot)
        self.time_s = motion.time_s
        name = self.rule = self._rules.choose(motion, self._drifting and not still)
        if name is None:
            return ()
        if still and phase is _FOOT_FLAT and name in NEEDS_MOTION:
            return ()  # The commonest case, and no rule need be asked.
        rule = self._rules.rules[name]
        if self.swinging:
            return self._swing(rule, foot)
        if (self._rested or self._may_lift_unrested(foot)) and rule.has_lifted(motion):
            # A foot that lifts flat raises its heel and toes together.
            return (*(() if phase is _PRE_SWING else self._heel_off()), *self._toe_off())
        return self._stance(rule, foot)

    def _may_lift_unrested(self, foot: FootState) -> bool:
        if foot.has_imu and foot.rate_rad_s <= self._tuning.lift_rate_rad_s:
            return False
        stance_s = self.time_s - self.motion.start_s
        settling = stance_s <= self._tuning.min_stance_share * self.swing_s.value
        # After a landing on the toes, as backwards or downstairs, the heel is still coming down.
        # That looks like a forward swing, but no push-off came before it.
        # A foot that is still loading a whole swing's time later has only had its rest missed.
        just_landed = self.phase is _LOADING and stance_s <= self.swing_s.value
        no_push_off = just_landed or self.direction is _BACKWARD
        lowering = no_push_off and foot.pitch_rad < 0 < foot.pitch_rate_rad_s
        return not (settling or lowering)

    def _stance(self, rule: ContactRule, foot: FootState) -> tuple[GaitEvent, ...]:
        if self.phase is _FOOT_FLAT:
            return self._heel_off() if rule.starts_to_lift(self.motion) else ()
        lasted = self.time_s - self.phase_start_s >= self._tuning.min_phase_s
        if lasted and rule.is_flat(self.motion):
            self.toe_off_s, self.contact_s = self._past
            self._rested, self._drifting = True, False
            return self._enter(_FOOT_FLAT, EventKind.FOOT_FLAT)
        if self.phase is _PRE_SWING:
            if foot.time_s > (self.toe_off_s or 0.0):
                self._expect_toe_off(foot.time_s)
        elif -foot.pitch_rate_rad_s > self._tuning.lift_rate_rad_s and foot.pitch_rad < 0:
            # A runner's foot, or one that rolls through its stance, is never flat.
            return self._heel_off() if self._may_lift_unrested(foot) else ()
        return ()

    def _swing(self, rule: ContactRule, foot: FootState) -> tuple[GaitEvent, ...]:
        motion, tuning, time_s = self.motion, self._tuning, self.time_s
        elapsed_s, expected_s = time_s - motion.start_s, self.swing_s.value
        if elapsed_s >= tuning.min_swing_s and rule.has_landed(motion):
            return self._contact()
        if not self._drifting:
            self.direction = self._finder.update(foot)
        cruising = motion.speed_m_s > tuning.cruising_share * motion.peak_speed_m_s
        soonest_s = time_s + (tuning.braking_share * expected_s if cruising else 0.0)
        if self.contact_s is None or self.contact_s < soonest_s:
            self.contact_s = soonest_s
        if self.phase is not _TERMINAL_SWING and time_s - self.phase_start_s >= tuning.min_phase_s:
            self._divide_swing(foot, elapsed_s / expected_s)
        return ()

    def _divide_swing(self, foot: FootState, share: float) -> None:
        """Split the swing at peak knee flexion and at the vertical shank, else in thirds."""
        tuning = self._tuning
        if self.phase is _INITIAL_SWING:
            knee_rad = None if foot.thigh_rad is None else foot.knee_rad
            if knee_rad is None:
                ended = share > tuning.initial_swing_share
            else:
                self._peak_knee_rad = max(self._peak_knee_rad, knee_rad)
                past_peak = math.degrees(self._peak_knee_rad - knee_rad) > tuning.past_peak_knee_deg
                ended = past_peak or share > tuning.initial_swing_share + tuning.late_share
            if ended:
                self.phase, self.phase_start_s = _MID_SWING, foot.time_s
        else:
            if foot.shank_rad is None or self.direction is not _FORWARD:
                ended = share > tuning.mid_swing_share
            else:
                ended = foot.shank_rad > 0 or share > tuning.mid_swing_share + tuning.late_share
            if ended:
                self.phase, self.phase_start_s = _TERMINAL_SWING, foot.time_s

    def _heel_off(self) -> tuple[GaitEvent, ...]:
        self.heel_off_s = self.time_s
        self._expect_toe_off(self.time_s + self._pre_swing_s.value)
        return self._enter(_PRE_SWING, EventKind.HEEL_OFF)

    def _toe_off(self) -> tuple[GaitEvent, ...]:
        time_s = self.time_s
        self._pre_swing_s.add(min(time_s - self.phase_start_s, self._tuning.max_pre_swing_s))
        self._expect_toe_off(time_s)
        self.from_stance = self.motion.stance_s > self.motion.start_s
        self._stood = self.motion.stood
        self.motion.restart()
        self._finder.reset()
        if not self._drifting:
            self.direction = self._finder.update(self.motion.foot)
        self._peak_knee_rad = -math.inf
        self.swinging = True
        return self._enter(_INITIAL_SWING, EventKind.TOE_OFF)

    def _contact(self) -> tuple[GaitEvent, ...]:
        self.contact_s = self.time_s
        self._past = self.toe_off_s, self.contact_s
        if self.motion.elapsed_s <= self._tuning.max_swing_s:
            self.swing_s.add(self.motion.elapsed_s)
        self.motion.swing_load = self.motion.least_load
        self.swing = Swing(
            self.motion.elapsed_s, self.motion.travel_m, self.motion.rise_m, self.motion.came_down
        )
        self.motion.restart()
        self._rested = self.swinging = False
        self._drifting = self.direction is _FORWARD
        return self._enter(_LOADING, EventKind.INITIAL_CONTACT)

    def _expect_toe_off(self, time_s: float) -> None:
        self.toe_off_s, self.contact_s = time_s, time_s + self.swing_s.value

    def _enter(self, phase: Phase, kind: EventKind) -> tuple[GaitEvent, ...]:
        foot = self.motion.foot
        self.phase, self.phase_start_s = phase, foot.time_s
        return (GaitEvent(foot.time_s, foot.time_s, foot.side, kind),)
