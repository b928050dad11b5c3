"""What a burst makes a seated person's foot do, and what that says about the electrodes.

The foot is still before the burst and again on its plateau, so gravity alone gives both attitudes.
The thresholds were chosen by hand and tried on the simulated patient only.
"""

import math
from collections.abc import Sequence

import numpy as np

from fes_core.profile.calibration import FootMounting
from fes_core.samples import ImuSample
from fes_core.signals import Array
from fes_estimation.axes import outward, segment_axes
from fes_fitting.people.visits import Response

STILL_S, MIN_SAMPLES = 0.25, 5
MAX_RATE_RAD_S = 0.5  # A foot that turns faster is not holding an attitude.
# By then the foot hangs again. If it hangs elsewhere, the leg was moved, and not by the burst.
RELAXED_S, RETURNED_DEG, RETURNED_SHARE = 0.8, 2.0, 0.4
MOVED_DEG = 1.5
# The direction of a smaller movement says little.
JUDGED_LIFT_DEG = 8.0
INVERTS_DEG, EVERTS_SHARE = -2.0, 0.8
# A test burst differs from the last visit's by more than donning and posture explain.
CHANGED_DEG, CHANGED_SHARE = 4.0, 0.25


def measure_movement(
    samples: Sequence[ImuSample], mounting: FootMounting, first_s: float, last_s: float
) -> tuple[float, float] | None:
    """Return the lift and the eversion in degrees, from before the first pulse to the last.

    The samples must go on for `RELAXED_S` after that. None if the sensor was silent, the foot did
    not keep still, or it did not come back to where it hung.
    """
    ends_s = (first_s, last_s, last_s + RELAXED_S)
    before, held, after = (_attitude(samples, mounting, end_s) for end_s in ends_s)
    if before is None or held is None or after is None:
        return None
    moved_deg, left_deg = np.degrees([held - before, after - before])
    if math.hypot(*left_deg) > max(RETURNED_DEG, RETURNED_SHARE * math.hypot(*moved_deg)):
        return None
    lift_deg, inversion_deg = moved_deg.round(1).tolist()
    return lift_deg, 0.0 - inversion_deg


def _attitude(samples: Sequence[ImuSample], mounting: FootMounting, end_s: float) -> Array | None:
    held = [each for each in samples if end_s - STILL_S <= each.time_s <= end_s]
    if len(held) < MIN_SAMPLES:
        return None
    rates = np.array([each.gyr_rad_s for each in held]) - np.radians(mounting.gyro_bias_deg_s)
    if np.linalg.norm(rates, axis=1).mean() > MAX_RATE_RAD_S:
        return None
    out = outward(held[0].side)
    axes = segment_axes(mounting, out * math.radians(mounting.toe_out_deg))
    ahead, left, up = axes @ np.mean([each.acc_m_s2 for each in held], axis=0)
    return np.array([math.atan2(ahead, math.hypot(left, up)), math.atan2(-out * left, up)])


def has_moved(response: Response) -> bool:
    """Tell whether the foot was seen to move."""
    return math.hypot(response.lift_deg or 0.0, response.eversion_deg or 0.0) >= MOVED_DEG


def find_threshold(ladder: Sequence[Response]) -> float | None:
    """Return the lowest current from which every measured burst moved the foot."""
    latest = {each.current_ma: each for each in ladder if each.lift_deg is not None}
    threshold_ma = None
    for current_ma in sorted(latest, reverse=True):
        if not has_moved(latest[current_ma]):
            break
        threshold_ma = current_ma
    return threshold_ma


def judge_placement(response: Response, key: str, steered: bool) -> str:
    """Say what a movement shows to be wrong with a channel's electrodes; empty if nothing.

    Args:
        response: One burst's.
        key: The channel's, in the profile's `control`.
        steered: A second channel turns the foot out, so the first may turn it in.
    """
    lift_deg, eversion_deg = response.lift_deg, response.eversion_deg
    if lift_deg is None or eversion_deg is None or key not in ("dorsiflexion", "eversion"):
        return ""
    if lift_deg < -JUDGED_LIFT_DEG / 2:
        return "The toes go down, so the calf is being stimulated. Move the electrodes forwards."
    if math.hypot(lift_deg, eversion_deg) < JUDGED_LIFT_DEG:
        return ""
    if eversion_deg < INVERTS_DEG and (key == "eversion" or not steered):
        return (
            "The foot turns in as it lifts, which risks a sprain. Move the upper electrode "
            "a little backwards, over the head of the fibula."
        )
    if key == "dorsiflexion" and eversion_deg > EVERTS_SHARE * lift_deg:
        return (
            "The foot turns out about as much as it lifts. Move the upper electrode a little "
            "forwards, towards the shin."
        )
    return ""


def judge_change(now: Response, before: Response) -> str:
    """Say how a test burst's movement differs from an equal burst's; empty if it is alike."""
    if now.lift_deg is None or before.lift_deg is None:
        return ""
    change_deg = now.lift_deg - before.lift_deg
    turn_deg = (now.eversion_deg or 0.0) - (before.eversion_deg or 0.0)
    faults = []
    if abs(change_deg) > max(CHANGED_DEG, CHANGED_SHARE * abs(before.lift_deg)):
        faults.append(f"lifts {abs(change_deg):.0f}° {'more' if change_deg > 0 else 'less'}")
    if abs(turn_deg) > CHANGED_DEG:
        faults.append(f"turns {abs(turn_deg):.0f}° further {'out' if turn_deg > 0 else 'in'}")
    return f"The foot {' and '.join(faults)} than last time." if faults else ""
