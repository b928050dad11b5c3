import numpy as np
import pytest

from fes_sim import simulate
from fes_sim.judging import OTHER_ROWS, WALKING_ROWS, judge

WALK, BACKWARD, ROCKING = (simulate(name, sensors=[]) for name in ("walk", "backward", "rocking"))


def bursts(simulation, before_s=0.1, after_s=0.1):
    time_s = simulation.signals.time_s
    swings = [swing for swing in simulation.swings if swing.side is simulation.affected]
    on = [(time_s > s.toe_off_s - before_s) & (time_s < s.contact_s + after_s) for s in swings]
    return np.any(on, axis=0) * 1.0


def test_a_burst_through_each_swing_passes():
    verdict = judge(WALK, bursts(WALK))
    assert (len(verdict.wanted), verdict.missed, verdict.false_s) == (10, (), 0)
    assert not verdict.fails(WALKING_ROWS[0])


@pytest.mark.parametrize(
    "stimulation",
    [
        0.4 * bursts(WALK),
        bursts(WALK, before_s=-0.1),
        bursts(WALK, after_s=-0.15),
        bursts(WALK, 0.4) - bursts(WALK, 0.3) + bursts(WALK),
        np.ones(len(WALK.signals)),
    ],
    ids=["weak", "late", "short", "broken", "no rest"],
)
def test_a_poor_burst_is_a_miss(stimulation):
    verdict = judge(WALK, stimulation)
    assert verdict.missed == verdict.wanted
    assert verdict.fails(WALKING_ROWS[0])


def test_a_back_step_must_be_released_before_it_lands():
    assert not judge(BACKWARD, bursts(BACKWARD, after_s=-0.15)).missed
    assert len(judge(BACKWARD, bursts(BACKWARD)).missed) == 8


def test_one_weak_sample_fails_its_own_row_alone():
    stimulation = bursts(ROCKING)
    stimulation[round(100 * ROCKING.trials["toes_up"][2].start_s) + 5] = 0.01
    verdict = judge(ROCKING, stimulation)
    assert verdict.false_s == 0.01
    assert [row.label for row in OTHER_ROWS if verdict.fails(row)] == ["Rocking, toes up"]
