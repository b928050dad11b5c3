"""Deciding from a foot's own IMU when it rests.

Unrest is one number made of angular rate and acceleration. Its threshold follows the vigour of
the latest motion: a brisk walker's foot never gets as quiet as a slow walker's swing.
"""

import math

from fes_estimation.compiled import Record, inner, layout

RATE_UNIT_RAD_S = 1.0
ACC_UNIT_M_S2 = 2.5
SMOOTHING_S = 0.015
THRESHOLD_SHARE = 0.25
MIN_THRESHOLD, MAX_THRESHOLD = 0.25, 1.1
HYSTERESIS = 1.2
VIGOUR_RISE_S, VIGOUR_FADE_S = 0.5, 3.0
QUIET_S = 0.02
# A smooth swing is briefly quiet at its greatest speed, so speed must also have fallen.
SPEED_SHARE, SPEED_MARGIN_M_S = 0.4, 0.1
QUIET_AT_ANY_SPEED_S = 0.25
# With no rest for this long, the threshold starts to rise by its own size each second.
OVERDUE_S = 1.5

STILLNESS = layout(
    still=bool,
    since_s=float,  # How long the foot has been still, or moving.
    unrest=float,
    vigour=float,
    quiet_s=float,
    peak_speed_m_s=float,
)


@inner
def judge(rest: Record, rate_rad_s: float, acc_m_s2: float, speed_m_s: float, dt_s: float) -> None:
    """Take one sample's sizes of angular rate, acceleration and velocity, and update `still`."""
    unrest = math.sqrt((rate_rad_s / RATE_UNIT_RAD_S) ** 2 + (acc_m_s2 / ACC_UNIT_M_S2) ** 2)
    # Capped, or an impact would ring in the average for much of a brief stance.
    rest.unrest += (min(unrest, 3.0 * MAX_THRESHOLD) - rest.unrest) * dt_s / (SMOOTHING_S + dt_s)
    rest.since_s += dt_s
    threshold = min(max(THRESHOLD_SHARE * rest.vigour, MIN_THRESHOLD), MAX_THRESHOLD)
    if rest.still:
        rest.vigour -= rest.vigour * dt_s / VIGOUR_FADE_S
        if rest.unrest > HYSTERESIS * threshold:
            rest.still, rest.since_s, rest.quiet_s, rest.peak_speed_m_s = False, 0.0, 0.0, 0.0
        return
    rest.vigour += (unrest - rest.vigour) * dt_s / VIGOUR_RISE_S
    rest.peak_speed_m_s = max(rest.peak_speed_m_s, speed_m_s)
    threshold *= 1.0 + min(max(rest.since_s - OVERDUE_S, 0.0), 1.0)
    rest.quiet_s = rest.quiet_s + dt_s if rest.unrest < threshold else 0.0
    slowed = speed_m_s < SPEED_SHARE * rest.peak_speed_m_s + SPEED_MARGIN_M_S
    if rest.quiet_s > (QUIET_S if slowed else QUIET_AT_ANY_SPEED_S) - 0.25 * dt_s:
        rest.still, rest.since_s = True, 0.0


@inner
def settle(rest: Record) -> None:
    """Begin at rest, with the threshold of a brisk walk until the pace is known."""
    rest.still, rest.vigour = True, MAX_THRESHOLD / THRESHOLD_SHARE
    rest.since_s = rest.unrest = rest.peak_speed_m_s = 0.0
