"""The sensors and the controller as two computers: network and time namespaces, and a cable."""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

from support.graph import PATIENCE_S
from support.live import FES, running

pytestmark = pytest.mark.graph

SENSOR_CLOCK_AHEAD_S = 5000
STOPS_WITHIN_S = 1.5  # The swing under way is still assisted.
WALK_S = 300.0


def shell(command):
    subprocess.run(command.split(), check=True)


def be_the_controller(folder):
    """Run in a new network namespace, and print what the emulated stimulator gave."""
    from fes_bringup.bench.staging import stage_simulation
    from fes_bringup.bench.walker import BenchNode
    from fes_core.ros import topics
    from fes_core.ros.domain import discovery_environment
    from fes_core.samples import Segment, Side
    from support.graph import Graph

    os.environ.update(discovery_environment(network=True))
    other = [
        "unshare",
        "--net",
        "--time",
        f"--monotonic={SENSOR_CLOCK_AHEAD_S}",
        "--fork",
        "--kill-child",
    ]
    with ExitStack() as stack:
        holder = stack.enter_context(
            subprocess.Popen(
                [*other, "sh", "-c", "echo; cat"], stdin=subprocess.PIPE, stdout=subprocess.PIPE
            )
        )
        holder.stdout.readline()
        (pid,) = Path(f"/proc/{holder.pid}/task/{holder.pid}/children").read_text().split()
        there = f"nsenter --target {pid} --net --time"
        shell(f"ip link add cable type veth peer name cable netns {pid}")
        for host, address in (("", "192.0.2.1"), (there, "192.0.2.2")):
            for step in ("link set lo up", f"addr add {address}/24 dev cable", "link set cable up"):
                shell(f"{host} ip {step}")

        graph = stack.enter_context(Graph())
        staged = stage_simulation(folder, "walk")
        bench = graph.add(BenchNode, walk_s=WALK_S, **staged.parameters())
        run = [
            *FES,
            "run",
            "--network",
            "--no-report",
            "--rig",
            staged.rig,
            "--profile",
            staged.profile,
            "--nodes",
        ]
        stack.enter_context(running(*there.split(), *run, "sensors"))
        stack.enter_context(running(*run, "estimation", "gait", "control", "stimulator"))
        samples = graph.collect(topics.IMU[Side.LEFT, Segment.FOOT])
        commands = graph.collect(topics.COMMAND)
        graph.wait_for(lambda: len(bench.pulses) > 5 and commands[-1].channels)
        ahead_s = samples[-1].time_s - time.monotonic()
        shell("ip link set cable down")
        cut_s = time.monotonic()
        graph.wait_for(lambda: commands[-1].time_s > cut_s + 2 * STOPS_WITHIN_S)
        last_s = bench.pulses[-1].time_s - cut_s
    (folder / "result.json").write_text(json.dumps({"ahead_s": ahead_s, "last_pulse_s": last_s}))


def test_cutting_the_link_between_two_hosts_stops_stimulation(tmp_path):
    isolate = ["unshare", "--map-root-user", "--net"]
    trial = [*isolate, "--time", "--fork", "ip", "link", "add", "cable", "type", "veth"]
    if not shutil.which("unshare") or subprocess.run(trial, check=False).returncode:
        pytest.skip("needs `ip`, and permission to make network and time namespaces")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    with running(
        *isolate, sys.executable, __file__, tmp_path, env=environment, cwd=tmp_path
    ) as hosts:
        assert hosts.wait(3 * PATIENCE_S) == 0
    result = json.loads((tmp_path / "result.json").read_text())
    assert result["ahead_s"] == pytest.approx(SENSOR_CLOCK_AHEAD_S, rel=0.01)
    assert result["last_pulse_s"] < STOPS_WITHIN_S


if __name__ == "__main__":
    be_the_controller(Path(sys.argv[1]))
