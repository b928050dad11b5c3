from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from fes_core.samples import ImuSample, Segment, Side
from fes_core.stimulation import Pulse
from fes_sim import Body, Muscle, Patient, simulate
from fes_sim.muscle import EXHAUSTED, Contraction

WALK = simulate("fatigue", sensors=["left_foot"], walk_s=3.0)
USUAL = Patient()


@cache
def walk(width_us=0.0, muscle=Muscle.PERONEAL_NERVE, patient=USUAL, orthosis_nm=0.0, channel=1):
    """Return the body after a walk under pulses at 50 Hz, and the samples that it gave."""
    body = Body(WALK, patient, {1: muscle})
    body.orthosis_nm = orthosis_nm
    samples = []
    for row, (time_s, given) in enumerate(body):
        samples += given
        if row % 2 and time_s > 3.5:
            body.stimulate(Pulse(time_s, channel, 30.0, width_us))
    return body.result(), samples


def swing(*args, **options):
    return walk(*args, **options)[0].swings[3]


def force(width_us, frequency_hz=40.0, duration_s=1.0, patient=USUAL):
    """Return a muscle's force every 5 ms of a train."""
    muscle = Contraction(patient)
    for time_s in np.arange(0, duration_s, 1 / frequency_hz):
        muscle.stimulate(Pulse(time_s, 1, 30.0, width_us))
    return np.array([muscle.advance(t, t + 0.005) for t in np.arange(0, duration_s, 0.005)])


def test_a_muscle_has_a_threshold_a_ceiling_a_delay_and_a_lag():
    assert not force(95).any()
    assert force(200)[-1] == pytest.approx(0.5, abs=0.02)
    assert force(300)[-1] == force(500)[-1] > 0.95
    assert not force(300)[: round(USUAL.delay_s / 0.005) - 1].any()
    assert force(300)[round((USUAL.delay_s + USUAL.lag_s) / 0.005) - 1] == pytest.approx(
        0.63, abs=0.02
    )
    assert force(300, frequency_hz=20)[100:].mean() == pytest.approx(0.6, abs=0.03)


def test_a_muscle_tires_and_recovers():
    patient = replace(USUAL, fatigue_s=1.0, recovery_s=2.0)
    assert force(300, duration_s=6.0, patient=patient)[-1] == pytest.approx(EXHAUSTED, abs=0.01)
    muscle = Contraction(patient)
    muscle.fitness = 0.5
    for time_s in np.arange(0, 2, 0.01):
        muscle.advance(time_s, time_s + 0.01)
    assert muscle.fitness == pytest.approx(1 - 0.5 / np.e, abs=0.01)


def test_the_foot_drops_without_pulses_and_rises_with_them():
    assert swing().clearance_m < -0.02
    assert swing().contact_pitch_rad < WALK.swings[3].contact_pitch_rad - np.radians(15)
    assert swing().contact_pitch_rad < swing(180).contact_pitch_rad < swing(300).contact_pitch_rad
    assert swing(300).clearance_m > WALK.swings[3].clearance_m
    assert swing(300, channel=2) == swing()


def test_each_muscle_has_its_own_action():
    tibialis, fibularis = swing(250, Muscle.TIBIALIS_ANTERIOR), swing(250, Muscle.FIBULARIS)
    assert fibularis.contact_roll_rad < 0 < swing().contact_roll_rad < tibialis.contact_roll_rad
    assert min(tibialis.clearance_m, fibularis.clearance_m) > swing().clearance_m + 0.02
    hamstrings = swing(250, Muscle.HAMSTRINGS)
    assert hamstrings.clearance_m > swing().clearance_m + 0.02
    assert hamstrings.contact_pitch_rad == pytest.approx(swing().contact_pitch_rad)


@pytest.mark.parametrize("name", ["stiffness_nm_rad", "spasticity_nm_s_rad"])
def test_stiffness_and_spasticity_resist_the_lift(name):
    patient = replace(USUAL, **{name: 3 * getattr(USUAL, name)})
    usual, resisted = (walk(300, patient=p)[0].pitch_rad(Side.LEFT) for p in (USUAL, patient))
    assert np.degrees(usual - resisted).max() > 2


def test_an_orthosis_lifts_the_foot():
    assert swing(orthosis_nm=4.0).contact_pitch_rad > swing().contact_pitch_rad + np.radians(15)


@pytest.mark.parametrize("width_us", [0.0, 300])
def test_the_sensor_reads_what_the_foot_really_does(width_us):
    result, samples = walk(width_us)
    key = (Side.LEFT, Segment.FOOT)
    readings = np.array([[*s.acc_m_s2, *s.gyr_rad_s] for s in samples if isinstance(s, ImuSample)])
    assert np.array_equal(readings, result.signals.imu[key])
    assert np.abs(readings[:, :3]).max() < 80

    start, end = np.searchsorted(result.signals.time_s, result.swings[3][2:4])
    rates = readings[start : end + 1, 3:] @ result.imus[key].mounting.T
    turned_rad = -np.trapezoid(rates[:, 1], dx=0.01)
    true_rad, planned_rad = (np.ptp(s.pitch_rad(Side.LEFT)[[start, end]]) for s in (result, WALK))
    assert turned_rad == pytest.approx(true_rad, abs=np.radians(3))
    assert abs(true_rad - planned_rad) > np.radians(8)


def test_the_state_is_that_of_the_row_just_given():
    body = Body(WALK, USUAL)
    states = [body.state for _ in body]
    time_s, swinging, pitch_rad, _, ankle_rad, ankle_rad_s, _ = np.array(states).T
    assert time_s == pytest.approx(WALK.signals.time_s)
    assert pitch_rad == pytest.approx(body.result().pitch_rad(Side.LEFT))
    assert ankle_rad[swinging > 0].min() < np.radians(-15)
    assert np.corrcoef(np.gradient(ankle_rad), ankle_rad_s)[0, 1] > 0.9


def test_patients_vary_twofold_and_their_swings_by_a_tenth():
    patients = [Patient.draw(seed) for seed in range(100)]
    for name in ("torque_nm", "delay_s", "stiffness_nm_rad", "fatigue_s"):
        values = [getattr(patient, name) for patient in patients]
        assert 1.85 < max(values) / min(values) <= 2
    swings = simulate("fatigue", sensors=[], walk_s=200.0).swings[1::2]
    durations_s = np.array([swing.contact_s - swing.toe_off_s for swing in swings])
    assert durations_s.std() / durations_s.mean() == pytest.approx(0.1, abs=0.015)
