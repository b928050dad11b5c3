from itertools import pairwise
from math import nan, radians

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fes_control.orthosis import Joint, Orthosis, TorqueLimiter
from fes_core.errors import InputError
from fes_core.gait import Activity, Direction
from fes_core.profile.assistance import Assistance
from fes_core.stimulation import ChannelCommand, StimulatorStatus
from support.gait_script import profile, stride_states, walk_states

LIMITS = {"max_torque_nm": 4, "max_slew_nm_s": 50, "max_dorsiflexion_deg": 20}
LIFTING = StimulatorStatus(0, armed=True, channels=(ChannelCommand(1, 30, 300, 40),))
HANGING = Joint(0.0, 0.0)
MID_SWING_ROW = 85


def torques_nm(orthosis, states, status=LIFTING, joint=HANGING):
    torques = []
    for gait in states:
        if status:
            orthosis.take_status(status._replace(time_s=gait.time_s))
        if joint:
            orthosis.take_joint(joint, gait.time_s)
        orthosis.take_gait(gait, gait.time_s)
        torques.append(orthosis.torque_nm(gait.time_s))
    return torques


@pytest.fixture
def orthosis():
    return Orthosis(profile(assistance=LIMITS))


@pytest.fixture
def helping(orthosis):
    """One that has learned to give all it may, by 24 s."""
    torques_nm(orthosis, walk_states(20, sag_deg=10))
    return orthosis


def test_an_orthosis_needs_the_persons_limits():
    with pytest.raises(InputError, match="no default limits"):
        Orthosis(profile())


@settings(deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.floats(), st.floats())))
def test_no_request_takes_the_torque_or_its_slew_past_the_limits(requests):
    limiter = TorqueLimiter(Assistance(**LIMITS))
    torques = [0, *(limiter.update(*request) for request in requests)]
    assert all(0 <= torque <= 4 for torque in torques)
    assert all(abs(after - before) <= 50 * 0.02 + 1e-9 for before, after in pairwise(torques))


def test_the_motor_stays_out_while_the_muscle_copes(orthosis):
    assert max(torques_nm(orthosis, walk_states(10, sag_deg=0.3))) < 0.01


def test_the_motor_takes_over_a_lasting_sag_and_withdraws_when_it_is_gone(helping):
    torques = torques_nm(helping, walk_states(40, start_s=24, sag_deg=-3))
    assert (torques[20], torques[MID_SWING_ROW], torques[-120 + MID_SWING_ROW]) == pytest.approx(
        (0, 4, 0)
    )


def test_a_back_step_is_let_down_before_it_lands(helping):
    torques = torques_nm(helping, stride_states(24, direction=Direction.BACKWARD))
    assert (torques[MID_SWING_ROW], torques[105]) == (4, 0)


def test_the_landing_is_damped(orthosis):
    torques = torques_nm(orthosis, stride_states(), joint=Joint(0.0, -4.0))
    assert (torques[100], torques[118]) == (0, 2)


@pytest.mark.parametrize(
    ("inputs", "reason"),
    [
        ({"status": LIFTING._replace(armed=False)}, "disarmed"),
        ({"status": None}, "silent"),
        ({"joint": None}, "joint"),
        ({"joint": Joint(nan, 0)}, "joint"),
        ({"joint": Joint(radians(20), 0)}, ""),
        ({"status": LIFTING._replace(channels=())}, ""),
    ],
)
def test_no_torque_without_permission_and_room(helping, inputs, reason):
    assert not any(torques_nm(helping, stride_states(24), **inputs)[20:])
    assert reason in helping.reason


def test_no_torque_outside_a_walk(helping):
    seated = (gait._replace(activity=Activity.REST, step_due=False) for gait in stride_states(24))
    assert not any(torques_nm(helping, seated)[20:])


def test_the_torque_drops_when_the_gait_states_stop(helping):
    assert torques_nm(helping, list(stride_states(24))[:MID_SWING_ROW])[-1] == pytest.approx(4)
    helping.take_joint(HANGING, 24.96)
    assert helping.torque_nm(24.96) == 0
    assert "gait" in helping.reason
