import numpy as np
import pytest

from fes_core.clock import MAX_AGE_S, ClockMap

TRUE_S = 5000 + np.arange(1000) / 100
DELAY_S = np.random.default_rng(0).uniform(0.001, 0.016, len(TRUE_S))
ARRIVAL_S = np.maximum.accumulate(TRUE_S + DELAY_S)
SYSTEM_S = 1.8e9


def mapped(stamps_s, arrivals_s=ARRIVAL_S):
    clock = ClockMap()
    return np.array(list(map(clock.time_s, stamps_s, arrivals_s)), dtype=float)


def test_stamps_on_our_clock_pass_unchanged():
    np.testing.assert_array_equal(mapped(TRUE_S), TRUE_S)


@pytest.mark.parametrize("offset_s", [SYSTEM_S, -4000, 3, -3, 0.05])
def test_another_clock_is_learned_and_its_spacing_kept(offset_s):
    times_s = mapped(TRUE_S + offset_s)[30:]
    np.testing.assert_allclose(times_s, TRUE_S[30:], atol=0.004)
    np.testing.assert_allclose(np.diff(times_s), 0.01, atol=0.002)


@pytest.mark.parametrize("step_s", [3600, -3600, 0.08, -0.08])
def test_a_step_of_the_sensors_clock_loses_no_sample(step_s):
    times_s = mapped(TRUE_S + SYSTEM_S + step_s * (TRUE_S > 5005))[30:]
    np.testing.assert_allclose(times_s, TRUE_S[30:], atol=0.017)
    assert (np.diff(times_s) >= 0).all()


@pytest.mark.parametrize("rate", [1 - 2e-4, 1 + 2e-4])
def test_drift_does_not_build_up(rate):
    true_s = np.arange(0, 3600, 0.5)
    assert mapped(true_s * rate + SYSTEM_S, true_s)[-1] == pytest.approx(true_s[-1], abs=0.001)


@pytest.mark.parametrize("offset_s", [0, SYSTEM_S])
@pytest.mark.parametrize("stall_s", [0.5, 5])
def test_a_backlog_never_looks_fresh(offset_s, stall_s):
    draining_s = 5003 + stall_s + (TRUE_S - 5003) / 20
    arrivals_s = np.where(TRUE_S > 5003, np.maximum(ARRIVAL_S, draining_s), ARRIVAL_S)
    ages_s = arrivals_s - mapped(TRUE_S + offset_s, arrivals_s)
    old = arrivals_s - TRUE_S > MAX_AGE_S + 0.01
    assert old.any()
    assert not (ages_s[old] <= MAX_AGE_S).any()
    assert ages_s[-1] < 0.03


def test_a_backlog_at_the_start_is_not_taken_for_a_clock_offset():
    arrivals_s = np.maximum(ARRIVAL_S, 5004 + (TRUE_S - 5000) / 10)
    times_s = mapped(TRUE_S + SYSTEM_S, arrivals_s)
    assert np.isnan(times_s[arrivals_s - TRUE_S > MAX_AGE_S]).all()
    assert times_s[-1] == pytest.approx(TRUE_S[-1], abs=0.02)


def test_a_repeated_sample_is_dropped():
    assert np.isnan(mapped([1.0, 1.01, 1.01, 1.0], [1.0, 1.01, 1.02, 1.03])[2:]).all()


def test_a_sensor_that_does_not_stamp_is_timed_by_arrival():
    np.testing.assert_allclose(mapped(0 * TRUE_S)[30:], ARRIVAL_S[30:])
