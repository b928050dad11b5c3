"""The example profiles on a simulated patient, in the benchmark's loop and in the real graph."""

import math
import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from fes_bringup.bench.staging import stage_simulation
from fes_bringup.bench.walker import BenchNode
from fes_bringup.supervisor import Supervisor
from fes_core.profile import Profile
from fes_core.profile.learning import Learning
from fes_core.ros import topics
from fes_core.settings import load_settings
from fes_core.stimulation import Pulse
from support.graph import isolated_graph

loop = SimpleNamespace(**runpy.run_path(Path(__file__).parents[2] / "benchmarks/closed_loop.py"))


@pytest.fixture(scope="module")
def trial():
    return loop.Trial(seed=0, walk_s=18, sensors=loop.FEET)


@pytest.mark.parametrize("path", sorted(loop.PROFILES.glob("*.yaml")), ids=lambda path: path.stem)
def test_no_example_can_drive_a_real_stimulator(path):
    assert load_settings(path, Profile).limits is None


@pytest.mark.parametrize("method", ["between_strides", "within_stride"])
def test_learning_finds_a_sound_swing_from_too_weak_a_start(trial, method):
    weak = Learning(method=method, start_strength=0.45)
    error_deg = trial.walk(loop.example("learning", learning=weak)).pitch_error_deg
    assert error_deg[1] > 6
    assert np.median(error_deg[7:-1]) < 2
    assert trial.violations == 0


def test_two_channels_level_the_foot(trial):
    walk = trial.walk(loop.example("two-channel"), loop.TWO_MUSCLES)
    assert np.median(walk.roll_error_deg[7:-1]) < 2 < walk.roll_error_deg[1]
    assert np.median(walk.pitch_error_deg[7:-1]) < 2.5


def test_five_muscles_meet_their_targets(trial):
    walk = trial.walk(loop.example("five-muscles"), loop.FIVE_SITES)
    assert np.median(walk.contact_pitch_deg[7:-1]) == pytest.approx(15, abs=2)
    assert np.median(walk.clearance_m[7:-1]) == pytest.approx(0.01, abs=0.008)
    assert trial.violations == 0


def test_the_motor_makes_up_for_a_muscle_that_is_too_weak():
    trial = loop.Trial(seed=0, walk_s=45, sensors=loop.FEET, torque_nm=3)
    walk = trial.walk(loop.example("hybrid"), motor_until_s=40)
    assert np.median(walk.pitch_error_deg[walk.contact_s < 40][-8:]) < 2.5
    assert walk.pitch_error_deg[-2] > 5
    assert trial.violations == 0


def test_the_benchmark_counts_each_kind_of_excess():
    pulses = [Pulse(0, 1, 30, 300), Pulse(0.01, 1, 30, 300), Pulse(1, 1, 31, 300)]
    torques_nm = np.array([9.5, 10.2, 0])
    assert loop.excesses(loop.example("hybrid"), pulses, torques_nm, 0.01) == 4


@pytest.mark.graph
def test_the_real_graph_learns_to_lift_the_foot(tmp_path):
    control = loop.example("learning", learning=Learning(start_strength=0.4))
    with isolated_graph() as runtime:
        graph = stage_simulation(
            tmp_path, "fatigue", profile=Profile(affected="left", control=control)
        )
        bench = runtime.add(BenchNode, walk_s=90.0, **graph.parameters())
        with Supervisor(graph):
            statuses = runtime.collect(topics.CONTROL_STATUS)
            runtime.wait_for(lambda: bench.start_s < math.inf)

            def errors_deg():
                strides = dict.fromkeys(status.stride for status in statuses if status.stride)
                return [
                    math.degrees(stride.pitch_error_rad) for stride in strides if stride.learned
                ]

            runtime.wait_for(lambda: min(errors_deg(), default=math.inf) < 3)
            now_s = bench.body.state.time_s
    assert errors_deg()[0] > 8
    swings = bench.body.result().swings
    landed = [swing for swing in swings if swing.side == "left" and swing.contact_s < now_s]
    assert max(s.clearance_m for s in landed[2:]) > landed[1].clearance_m + 0.02
