"""Noticing an IMU that clips or has frozen, without knowing its model."""

from fes_core.samples import GRAVITY_M_S2, Vector
from fes_estimation.compiled import Record, inner, layout
from fes_estimation.rotation import norm

MAX_FORCE_M_S2, MAX_RATE_RAD_S = 2500.0, 100.0
# No sensor's range is smaller. Above it, an extreme that recurs exactly is the end of the range.
MIN_RANGE_M_S2, MIN_RANGE_RAD_S = 15.0, 2.0
CLIPPING_REPEATS = 3
# A coarse sensor at rest may repeat itself for a while; one in motion cannot.
FROZEN_AT_REST_S, FROZEN_IN_MOTION_S = 1.0, 0.06
REST_RATE_RAD_S, REST_FORCE_M_S2 = 0.3, 1.0

HEALTH = layout(
    last=(float, 6),
    extreme=(float, 6),
    repeats=(int, 6),
    unchanged_s=float,
    clipped=bool,
    frozen=bool,
)


@inner
def plausible(force: Vector, gyr: Vector) -> bool:
    """Tell whether a reading is finite and within what any body-worn IMU can measure."""
    return norm(force) < MAX_FORCE_M_S2 and norm(gyr) < MAX_RATE_RAD_S


@inner
def inspect(health: Record, force: Vector, gyr: Vector, dt_s: float) -> None:
    """Take one reading in the sensor's own axes, and update `clipped` and `frozen`."""
    reading = force + gyr
    changed = False
    for i in range(6):
        changed |= reading[i] != health.last[i]
        health.last[i] = reading[i]
    health.unchanged_s = 0.0 if changed else health.unchanged_s + dt_s
    resting = norm(gyr) < REST_RATE_RAD_S and abs(norm(force) - GRAVITY_M_S2) < REST_FORCE_M_S2
    health.frozen = health.unchanged_s > (FROZEN_AT_REST_S if resting else FROZEN_IN_MOTION_S)
    if not changed:
        return
    health.clipped = False
    for i in range(6):
        size = abs(reading[i])
        # The two ends of a signed range differ by one count.
        if size > 1.001 * health.extreme[i]:
            health.extreme[i], health.repeats[i] = size, 1
        elif size > (MIN_RANGE_M_S2 if i < 3 else MIN_RANGE_RAD_S):
            health.repeats[i] += size == health.extreme[i]
            at_end = size > 0.999 * health.extreme[i]
            health.clipped |= at_end and health.repeats[i] >= CLIPPING_REPEATS
