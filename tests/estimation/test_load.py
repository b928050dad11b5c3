import numpy as np
import pytest

from fes_core.profile import Profile
from support.estimation import SIDE, altered, between, column, estimate, frozen, lost, steps, walk

ONE_FOOT = ("left_foot", "left_pressure")


def assert_full_range(states):
    for name in ("heel_load", "forefoot_load"):
        load = column(states, name)
        assert np.quantile(load, 0.1) < 0.08
        assert load.max() == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize(("gain", "offset"), [(1, 0), (0.55, 0.4), (1.8, -0.3)])
def test_the_range_follows_a_change_of_shoe(gain, offset):
    signals = walk(walk_s=25, sensors=ONE_FOOT).signals
    shift = offset * np.ptp(signals.pressure[SIDE])
    states = estimate(altered(signals, SIDE, lambda values: gain * values + shift, 8))
    assert_full_range(between(states, 20, 25))


def test_the_range_follows_drift():
    simulation = walk("drift", sensors=ONE_FOOT)
    end_s = steps(simulation)[-2].contact_s
    assert_full_range(between(estimate(simulation.signals), end_s - 3, end_s))


@pytest.mark.parametrize("scenario", ["sitting", "sit_to_stand", "rocking"])
def test_only_strides_change_the_range(scenario):
    simulation = walk(scenario, sensors=ONE_FOOT)
    end_s = min((swing.toe_off_s for swing in simulation.swings if swing.step), default=np.inf)
    load = column(between(estimate(simulation.signals), 0, end_s), "heel_load")
    reading = simulation.signals.pressure[SIDE][: len(load), 0]
    assert np.corrcoef(load, reading)[0, 1] > 0.995


def test_an_uncalibrated_range_is_unknown_until_strides_show_it():
    states = estimate(walk(sensors=("pressure",)).signals, Profile(affected=SIDE))
    assert all(state.heel_load is None and not state.has_imu for state in between(states, 0, 4))
    assert_full_range(between(states, 9, 12))


@pytest.mark.parametrize("sensors", [ONE_FOOT, ("left_pressure",)])
@pytest.mark.parametrize("level", [np.min, np.max])
def test_a_stuck_heel_is_unknown_until_it_moves_again(sensors, level):
    def stick(values):
        return np.column_stack([np.full(len(values), level(values[:, 0])), values[:, 1]])

    states = estimate(altered(walk(walk_s=25, sensors=sensors).signals, SIDE, stick, 6, 18))
    stuck = between(states, 12, 17.9)
    assert all(state.heel_load is None and state.forefoot_load is not None for state in stuck)
    assert np.ptp(column(between(states, 20, 24), "heel_load")) > 0.5


@pytest.mark.parametrize(("failure", "within_s"), [(lost, 0.2), (frozen, 5)])
def test_the_imu_carries_on_without_pressure(failure, within_s):
    states = between(estimate(altered(walk().signals, SIDE, failure, 6)), 6 + within_s)
    assert {(s.has_imu, s.heel_load, s.forefoot_load) for s in states} == {(True, None, None)}


@pytest.mark.parametrize("scenario", ["walk", "slow", "starts_and_stops"])
def test_standing_after_a_walk_is_not_taken_for_unloaded(scenario):
    states = estimate(walk(scenario, sensors=ONE_FOOT).signals)
    assert states[-1].heel_load > 0.6 * states[50].heel_load > 0.1
