"""The measured swing of each foot, and its error from the reference."""

from collections import deque
from itertools import chain
from math import radians
from operator import itemgetter, sub
from statistics import median
from typing import NamedTuple

import numpy as np

from fes_control.reference import SHARES, Swing, ToeFloor, reference_swing
from fes_core.foot import FootState, Terrain
from fes_core.gait import Direction, GaitState, LegState, Phase, Stride
from fes_core.profile import Profile
from fes_core.signals import Array
from fes_core.tuning.control import SwingTuning
from fes_core.tuning.plain import plain

KEPT_SAMPLES = 4000
FOOT_FLAT = Phase.FOOT_FLAT


class Track(NamedTuple):
    """A foot's samples, or its values at other times. `upward_m` is the sensor's."""

    time_s: Array
    pitch_rad: Array
    roll_rad: Array
    pitch_rate_rad_s: Array
    upward_m: Array


_TRACKED = itemgetter(*map(FootState._fields.index, Track._fields))


class SwingRecorder:
    """Keeps one foot's motion since its last stride, and cuts its ordinary swings out of that."""

    def __init__(self, tuning: SwingTuning) -> None:
        self._tuning: SwingTuning = plain(tuning)
        self._samples = deque[FootState](maxlen=KEPT_SAMPLES)
        self._time_s = 0.0
        self._swings_s = deque[float](maxlen=tuning.averaged_swings)

    def update(self, leg: LegState | None) -> None:
        """Keep the foot's state if it is new."""
        if leg is not None and leg.phase is not FOOT_FLAT:
            foot = leg.foot
            if foot.has_imu and foot.time_s != self._time_s:
                self._time_s = foot.time_s
                self._samples.append(foot)

    def since(self, toe_off_s: float) -> tuple[float, Track] | None:
        """Return when the swing began, and the samples from just before; None if there are none.

        Pressure sensors unload while the foot still turns down, and the swing begins after that.
        """
        tuning = self._tuning
        from_s = toe_off_s - tuning.longest_gap_s
        samples = [each for each in map(_TRACKED, self._samples) if each[0] > from_s]
        if not samples:
            return None
        start_s, latest_s = toe_off_s, toe_off_s + tuning.push_off_s
        for time_s, _, _, pitch_rate_rad_s, _ in samples:
            if time_s >= toe_off_s:
                if pitch_rate_rad_s > -tuning.push_off_rad_s or time_s > latest_s:
                    break
                start_s = time_s
        table = np.fromiter(chain.from_iterable(samples), float).reshape(len(samples), -1)
        return start_s, Track(*table.T.copy())

    def cut(self, stride: Stride) -> Track | None:
        """Return the swing at even shares, or None if it was unusual or not wholly measured."""
        found = self.since(stride.toe_off_s)
        self._samples.clear()
        if not (self._ordinary(stride) and found):
            return None
        start_s, track = found
        inside_s = [s for s in track.time_s.tolist() if stride.toe_off_s < s < stride.contact_s]
        times_s = [stride.toe_off_s, *inside_s, stride.contact_s]
        if max(map(sub, times_s[1:], times_s)) > self._tuning.longest_gap_s:
            return None
        at_s = start_s + SHARES * (stride.contact_s - start_s)
        return Track(*(np.interp(at_s, track.time_s, values) for values in track))

    def _ordinary(self, stride: Stride) -> bool:
        """Whether it went straight ahead on the level, in mid-walk and at the recent pace."""
        swing_s = stride.contact_s - stride.toe_off_s
        if (
            stride.fault
            or stride.duration_s is None
            or stride.direction is not Direction.FORWARD
            or stride.terrain is not Terrain.LEVEL
            or abs(stride.turn_rad or 0.0) > radians(self._tuning.largest_turn_deg)
            or swing_s <= self._tuning.push_off_s
        ):
            return False
        self._swings_s.append(swing_s)
        return abs(swing_s / median(self._swings_s) - 1) < self._tuning.largest_change


class SwingComparer:
    """Compares the affected foot's swings with the reference.

    Attributes:
        floor: Raises the reference where it would let the toe drag.
    """

    def __init__(self, profile: Profile) -> None:
        settings, tuning = profile.control.reference, profile.tuning.control.swing
        self._affected = profile.affected
        self._settings, self._tuning = settings, profile.tuning.control.reference
        self.floor = ToeFloor(
            settings, self._tuning, profile.calibration.leg(profile.affected).foot
        )
        self._recorder = SwingRecorder(tuning)
        self._model = SwingRecorder(tuning) if settings.source == "unaffected" else None
        self._model_swings = deque[Swing](maxlen=tuning.averaged_swings)
        self._mean_swing: Swing | None = None

    def update(self, gait: GaitState) -> None:
        """Follow both feet."""
        self._recorder.update(gait.affected)
        if self._model:
            self._model.update(gait.unaffected)
            for stride in gait.strides:
                if stride.side is not self._affected and (swing := self._model.cut(stride)):
                    self._model_swings.append(Swing(swing.pitch_rad, swing.roll_rad))
                    self._mean_swing = Swing(*np.mean(self._model_swings, axis=0))

    def error(self, stride: Stride) -> Swing | None:
        """Return the reference minus an affected stride's swing, if that was an ordinary one."""
        if (swing := self._recorder.cut(stride)) is None:
            return None
        reference = self._reference(swing.pitch_rad[0])
        self.floor.update(reference.pitch_rad, swing.pitch_rad, swing.upward_m, stride.clearance_m)
        aim_rad = reference.pitch_rad + self.floor.raise_rad
        return Swing(aim_rad - swing.pitch_rad, reference.roll_rad - swing.roll_rad)

    def pitch_error_so_far(self, toe_off_s: float, swing_s: float) -> Array | None:
        """Return the error at each sample of a swing under way, given its expected duration."""
        if (found := self._recorder.since(toe_off_s)) is None:
            return None
        start_s, (time_s, pitch_rad, *_) = found
        if time_s[-1] <= start_s or toe_off_s + swing_s <= start_s:
            return None
        reference = self._reference(float(np.interp(start_s, time_s, pitch_rad)))
        shares = (time_s - start_s) / (toe_off_s + swing_s - start_s)
        aim_rad = np.interp(shares, SHARES, reference.pitch_rad + self.floor.raise_rad)
        error_rad: Array = (aim_rad - pitch_rad)[time_s > start_s]
        return error_rad

    def _reference(self, toe_off_rad: float) -> Swing:
        return reference_swing(self._settings, self._tuning, toe_off_rad, self._mean_swing)
