"""A person's profile from some standing and about ten strides, with sensors mounted any way."""

import math
from typing import Any, NamedTuple

import numpy as np

from fes_analysis.calibration.foot import FootWalk, calibrate_foot
from fes_analysis.calibration.imu import Imu, limb_mounting
from fes_analysis.calibration.pressure import PressureWalk
from fes_core.profile import Profile
from fes_core.profile.calibration import Calibration, LegCalibration
from fes_core.samples import Segment, Side
from fes_core.signals import Signals

CALIBRATION_S = 120.0
"""Calibration reads no more than this from the start of a recording."""

# The thesis's shares of each signal's standard deviation in walking.
TREND_SHARE, STILL_RATE_SHARE = 0.7, 0.1
SWING_SPEED_SHARE = 0.25
MIN_STEP_S, MAX_STEP_S = 0.2, 3.0


class CalibrationResult(NamedTuple):
    """A profile, whether strides were found for it, and what its user should know."""

    profile: Profile
    walked: bool
    warnings: tuple[str, ...]


class _Leg(NamedTuple):
    calibration: LegCalibration
    stride_times_s: list[float]
    warnings: list[str]


def calibrate(signals: Signals, affected: Side) -> CalibrationResult:
    """Calibrate on the first standing and strides of a recording."""
    if len(signals):
        signals = signals[: np.searchsorted(signals.time_s, signals.time_s[0] + CALIBRATION_S)]
    legs = {side: _calibrate_leg(signals, side) for side in Side}
    stride_times_s = [time_s for leg in legs.values() for time_s in leg.stride_times_s]
    warnings = [warning for leg in legs.values() for warning in leg.warnings]
    calibration = Calibration(left=legs[Side.LEFT].calibration, right=legs[Side.RIGHT].calibration)
    if stride_times_s:
        step_s = min(max(float(np.median(stride_times_s)) / 2, MIN_STEP_S), MAX_STEP_S)
        calibration = calibration.model_copy(update={"step_s": round(step_s, 2)})
    else:
        warnings.insert(0, "No walking was found, so the calibration holds cautious defaults.")
    profile = Profile(affected=affected, calibration=calibration)
    return CalibrationResult(profile, bool(stride_times_s), tuple(warnings))


def _calibrate_leg(signals: Signals, side: Side) -> _Leg:
    fields: dict[str, Any] = {}
    stride_times_s: list[float] = []
    imus, warnings = _working_imus(signals, side)
    span_s = foot_m_s = None
    if Segment.FOOT in imus:
        foot = calibrate_foot(imus.pop(Segment.FOOT), side)
        fields["foot"] = foot.mounting
        warnings += foot.warnings
        if foot.strides:
            span_s = foot.strides[0].time_s[0], foot.strides[-1].time_s[-1]
            foot_m_s = np.column_stack([foot.column("time_s"), foot.column("forward_m_s")])
            stride_times_s = np.diff([path.time_s[-1] for path in foot.strides]).tolist()
            fields |= _thresholds(foot)
    if side in signals.pressure:
        pressure = PressureWalk(signals.time_s, signals.pressure[side], span_s)
        fields["heel"], fields["forefoot"] = pressure.ranges()
        span_s = span_s or pressure.span_s
        stride_times_s = stride_times_s or pressure.stride_times_s()
    if span_s:
        fields |= {name.value: limb_mounting(imu, span_s, foot_m_s) for name, imu in imus.items()}
    return _Leg(LegCalibration(**fields), stride_times_s, warnings)


def _working_imus(signals: Signals, side: Side) -> tuple[dict[Segment, Imu], list[str]]:
    imus, warnings = {}, []
    for segment in Segment:
        if (side, segment) in signals.imu:
            imu = Imu.from_columns(signals.time_s, signals.imu[side, segment])
            if imu.feels_gravity():
                imus[segment] = imu
            else:
                warnings.append(
                    f"The {side} {segment} IMU is not calibrated: it does not read gravity at "
                    "rest. Check that it works and that its unit is m/s²."
                )
    return imus, warnings


def _thresholds(foot: FootWalk) -> dict[str, float]:
    """Return the bipedal model's measures of a foot's motion."""
    time_s = foot.column("time_s")
    speed = np.hypot(foot.column("forward_m_s"), foot.column("leftward_m_s"))
    strides = [speed[slice(*np.searchsorted(time_s, p.time_s[[0, -1]]))] for p in foot.strides]
    swings = [stride[stride >= SWING_SPEED_SHARE * stride.max()].mean() for stride in strides]
    walking = time_s >= foot.strides[0].time_s[0]
    trend_m_s2 = TREND_SHARE * foot.column("forward_m_s2")[walking].std()
    still_rad_s = STILL_RATE_SHARE * foot.column("pitch_rate_rad_s")[walking].std()
    return {
        "swing_speed_m_s": round(float(np.clip(np.mean(swings), 0.1, 10)), 2),
        "trend_m_s2": round(float(np.clip(trend_m_s2, 0.1, 50)), 2),
        "still_rate_deg_s": round(min(max(math.degrees(still_rad_s), 1), 100), 1),
    }
