"""How fast the live graph is, beside two graphs of the same shape that only pass messages on.

The full graph reads emulated serial sensors and drives an emulated stimulator while a simulated
person walks. The others have a timer for their sensors, and compute nothing. One passes rclpy's
message objects, as an ordinary Python node would. The other packs and unpacks its own bytes as the
full graph does, so it is the floor that the algorithms and drivers add to.
Each runs in one process, under the same executor, and is recorded by the same recorder.
"""

import argparse
import gc
import json
import math
import os
import struct
import subprocess
import sys
import time
from collections import defaultdict
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from fes_msgs import msg

from fes_bringup.graph import LOOP
from fes_bringup.host import node_classes
from fes_bringup.supervisor import Supervisor
from fes_core.foot import FootState
from fes_core.gait import GaitState, LegState, Phase
from fes_core.samples import ImuSample, PressureSample, Segment, Side
from fes_core.stimulation import ChannelCommand, Command
from fes_drivers.ros.stimulator_node import StimulatorNode
from fes_drivers.sensors.stamps import CABLE_DELAY_S
from fes_ros import topics
from fes_ros.convert import set_stamp, stamp_s
from fes_ros.node import FesNode
from fes_ros.runtime import host

AFFECTED = Side.LEFT
FEET = [topics.IMU[side, Segment.FOOT] for side in Side]
SENSORS = [
    topic for side in Side for topic in (topics.PRESSURE[side], topics.IMU[side, Segment.FOOT])
]
SETTLE_S = 1.0
ARRIVALS = "arrivals.bin"
PATIENCE_S = 120.0
SOAK_S = 1800.0


def arrival_log(node):
    """Return a function that notes a command's stamp and its arrival, on disk."""
    file = node.path("rig").with_name(ARRIVALS).open("wb")
    node.every(1.0, file.flush)
    return lambda time_s: file.write(struct.pack("dd", time_s, time.monotonic()))


class TimedStimulator(StimulatorNode):
    """The real driver."""

    def __init__(self, **kwargs):
        super().__init__(**kwargs)
        self._note = arrival_log(self)

    def _on_command(self, command):
        self._note(command.time_s)
        super()._on_command(command)


class Passer(FesNode):
    """One node of the graph that passes message objects on. Its name says which."""

    def __init__(self, name, **kwargs):
        super().__init__(name, **kwargs)
        getattr(self, f"_be_{name}")()

    def _outlet(self, topic, **fields):
        kind = topic.codec.message_type
        publisher, message = (
            self.create_publisher(kind, topic.name, topics.RELIABLE),
            kind(**fields),
        )

        def send(cause):
            message.header = cause.header
            publisher.publish(message)

        return send

    def _inlet(self, topic, callback=lambda message: None):
        self.create_subscription(topic.codec.message_type, topic.name, callback, topic.qos)

    def _be_sensors(self):
        outlets, cause = list(map(self._outlet, SENSORS)), FEET[0].codec.message_type()

        def sample():
            set_stamp(cause, time.monotonic())
            for send in outlets:
                send(cause)

        self.every(1 / self.rig.sensors[0].rate_hz, sample)

    def _be_estimation(self):
        for side, imu in zip(Side, FEET, strict=True):
            self._inlet(topics.PRESSURE[side])
            self._inlet(imu, self._outlet(topics.FOOT_STATE[side]))

    def _be_gait(self):
        send = self._outlet(
            topics.GAIT_STATE, affected=[msg.LegState()], unaffected=[msg.LegState()]
        )
        self._inlet(topics.FOOT_STATE[AFFECTED], send)
        self._inlet(topics.FOOT_STATE[AFFECTED.other])

    def _be_control(self):
        self._inlet(
            topics.GAIT_STATE, self._outlet(topics.COMMAND, channels=[msg.ChannelCommand()])
        )

    def _be_stimulator(self):
        note = arrival_log(self)
        self._inlet(topics.COMMAND, lambda message: note(stamp_s(message)))


class Packer(Passer):
    """The same, with the full graph's own codecs: each message is decoded, and the next encoded."""

    def _outlet(self, topic, **_):
        send, (kind, fields) = self.sender(topic), typical_values()[topic]
        return lambda cause: send(tuple.__new__(kind, (cause[0], *fields)))

    def _inlet(self, topic, callback=lambda value: None):
        self.listen(topic, callback)

    def _be_sensors(self):
        outlets = list(map(self._outlet, SENSORS))

        def sample():
            cause = (time.monotonic(),)
            for send in outlets:
                send(cause)

        self.every(1 / self.rig.sensors[0].rate_hz, sample)

    def _be_stimulator(self):
        note = arrival_log(self)
        self._inlet(topics.COMMAND, lambda command: note(command.time_s))


def typical_values():
    """Return a value of each topic's usual size, as its type and its fields after the time."""
    feet = {side: FootState(0.0, side, heel_load=0.5, forefoot_load=0.5) for side in Side}
    legs = [LegState(foot, Phase.MID_SWING, 0.0) for foot in feet.values()]
    values = {
        topics.GAIT_STATE: GaitState(0.0, *legs),
        topics.COMMAND: Command(0.0, (ChannelCommand(1, 20.0, 200.0, 40.0),)),
    }
    for side, imu in zip(Side, FEET, strict=True):
        values[imu] = ImuSample(0.0, side, Segment.FOOT, (0.0, 0.0, 9.8), (0.0, 0.0, 0.0))
        values[topics.PRESSURE[side]] = PressureSample(0.0, side, 0.5, 0.5)
        values[topics.FOOT_STATE[side]] = feet[side]
    return {topic: (type(value), value[1:]) for topic, value in values.items()}


def be_loop(kind, ros_arguments):
    """Be the process from sample to pulse, as `fes_bringup.host` is."""
    create = node_classes(LOOP)
    if kind == "full":
        create["stimulator"] = TimedStimulator
    else:
        create = {name: partial(Packer if kind == "packed" else Passer, name) for name in create}
    host(create.values(), ros_arguments)


def rig_at(rate_hz):
    """Return the demo's two WT901s or, at a rate beyond them, a node that prints lines."""
    from fes_bringup.staging import DEMO_RIG
    from fes_core.columns import IMU_COLUMNS, PRESSURE_COLUMNS
    from fes_core.rig.sensors import LineSensor

    if rate_hz == DEMO_RIG.sensors[0].rate_hz:
        return DEMO_RIG
    columns = [
        name for side in Side for name in IMU_COLUMNS[side, Segment.FOOT] + PRESSURE_COLUMNS[side]
    ]
    sensor = LineSensor(
        driver="line", port="feet", baud=2_000_000, rate_hz=rate_hz, columns=["time_us", *columns]
    )
    return DEMO_RIG.model_copy(update={"sensors": (sensor,)})


def usage(process):
    """Return a process's CPU time and its resident memory in MB."""
    fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    cpu_s = (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
    return np.array([cpu_s, int(fields[21]) * os.sysconf("SC_PAGE_SIZE") / 1e6])


def processor_time():
    """Return the time that a virtual machine's host has withheld, and all of it, in ticks."""
    ticks = list(map(int, Path("/proc/stat").read_text().split()[1:9]))
    return np.array([ticks[-1], sum(ticks)])


def wait(runtime, condition, timeout_s=PATIENCE_S):
    """Wait, or give up on the benchmark."""
    if not runtime.spin_until(condition, timeout_s):
        sys.exit("The graph did not get there in time.")


def measure(kind, rate_hz, walk_s):
    """Run one graph, and return its figures."""
    from fes_bringup.staging import rehearsal, stage_simulation
    from fes_sim.ros.bench_node import BenchNode

    with rehearsal() as (folder, runtime):
        graph = stage_simulation(folder, "walk", rig=rig_at(rate_hz))
        graph = replace(graph, nodes=("recorder",), out=folder)
        if kind == "full":
            bench = runtime.add(BenchNode, walk_s=walk_s, **graph.parameters())
        gc.freeze()
        with Supervisor(graph) as supervisor:
            command = [sys.executable, __file__, "--be-loop", kind, *graph.ros_arguments()]
            supervisor.start("loop", command, essential=True)
            if kind == "full":
                wait(runtime, lambda: time.monotonic() > bench.start_s)
            else:
                files = folder / ARRIVALS, folder / "bag/metadata.yaml"
                wait(runtime, lambda: all(file.exists() and file.stat().st_size for file in files))
                runtime.spin_until(lambda: False, SETTLE_S)
            start_s, samples, ticks = time.monotonic(), [], processor_time()
            for tenth in range(11):
                runtime.spin_until(lambda: False, start_s + tenth * walk_s / 10 - time.monotonic())
                samples.append([usage(supervisor.children[name]) for name in ("loop", "recorder")])
            end_s, (stolen, total) = time.monotonic(), processor_time() - ticks
            runtime.spin_until(lambda: False, 2 * SETTLE_S)
        stamps_s, arrivals_s = np.fromfile(folder / ARRIVALS).reshape(-1, 2).T
        delays_ms = 1000 * (arrivals_s - stamps_s)[(stamps_s > start_s) & (stamps_s < end_s)]
        # The driver sets stamps back by a real cable's delay, which a pseudo-terminal lacks.
        delays_ms -= 1000 * CABLE_DELAY_S * (kind == "full")
        (loop_s, _), (recorder_s, _) = np.subtract(samples[-1], samples[0])
        figures = {
            "median_ms": percentile(delays_ms, 50),
            "p99_ms": percentile(delays_ms, 99),
            "cpu_percent": 100 * loop_s / (end_s - start_s),
            "recorder_cpu_percent": 100 * recorder_s / (end_s - start_s),
            "rss_mb": max(loop[1] for loop, _ in samples),
            "rss_growth_mb": np.subtract(samples[-1], samples[2])[:, 1].max(),
            "stolen_percent": 100 * stolen / total,
        }
        if kind == "full":
            figures["pulse_jitter_p99_ms"] = jitter_ms(bench.pulses, bench.profile)
            figures["dropped"] = dropped(folder, set(stamps_s), start_s, end_s, rate_hz)
    return figures


def percentile(values, percent):
    """Return NaN for no values, as when a host that cannot keep up gives no pulse."""
    return np.percentile(values, percent) if len(values) else math.nan


def jitter_ms(pulses, profile):
    """Return how far the intervals within bursts are from their period, seen at the emulator."""
    period_s = 1 / profile.control.dorsiflexion.frequency_hz
    intervals_s = np.diff([pulse.time_s for pulse in pulses])
    errors_s = abs(intervals_s[intervals_s < 4 * period_s] - period_s)
    return 1000 * percentile(errors_s, 99)


def dropped(run, arrived_s, start_s, end_s, rate_hz):
    """Count the samples missing from the bag, and those that led to no command at the driver."""
    from fes_recording.reading.storage import Storage, bag_files

    streams = {f"/fes/{topic.name}": topic for topic in (*SENSORS, *topics.FOOT_STATE.values())}
    stamps_s, answered_s = defaultdict(list), set()
    for message in Storage(bag_files(run)).messages():
        if topic := streams.get(message.topic):
            time_s = topic.codec.decode(message.data).time_s
            if start_s < time_s < end_s:
                stamps_s[topic].append(time_s)
        elif message.topic.endswith(topics.GAIT_STATE.name):
            state = topics.GAIT_STATE.codec.decode(message.data)
            if state.affected and state.time_s in arrived_s:
                answered_s.add(state.affected.foot.time_s)
    # The emulators send without a break, so the span of a topic's stamps says how many were sent.
    missing = sum(
        max(0, round((times[-1] - times[0]) * rate_hz) + 1 - len(times))
        if times
        else round((end_s - start_s) * rate_hz)
        for times in map(stamps_s.get, streams.values())
    )
    return missing + len(set(stamps_s[topics.IMU[AFFECTED, Segment.FOOT]]) - answered_s)


def ready_s():
    """Time `fes run` from its start until samples flow and its stimulator has been armed."""
    from fes_bringup.staging import rehearsal, stage_simulation
    from fes_sim.ros.bench_node import BenchNode
    from fes_sim.ros.stand_in import LEAD_S

    with rehearsal() as (folder, runtime):
        graph = stage_simulation(folder, "walk")
        bench = runtime.add(BenchNode, out=folder, **graph.parameters())
        files = [f"--rig={graph.rig}", f"--profile={graph.profile}", f"--out={folder}"]
        command = [sys.executable, "-m", "fes_bringup", "run", *files, "--no-report"]
        started_s = time.monotonic()
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            try:
                wait(runtime, lambda: bench.start_s < math.inf)
            finally:
                process.terminate()
        return bench.start_s - LEAD_S - started_s


def compare(rate_hz, walk_s):
    """Return the full graph's figures, with those of the pass-through graphs and the ratios."""
    full, passing, packed = (measure(kind, rate_hz, walk_s) for kind in ("full", "pass", "packed"))
    return full | {
        "pass_median_ms": passing["median_ms"],
        "pass_p99_ms": passing["p99_ms"],
        "pass_cpu_percent": passing["cpu_percent"],
        "p99_ratio": full["p99_ms"] / passing["p99_ms"],
        "cpu_ratio": full["cpu_percent"] / passing["cpu_percent"],
        "packed_median_ms": packed["median_ms"],
        "packed_p99_ms": packed["p99_ms"],
        "packed_cpu_percent": packed["cpu_percent"],
        "packed_p99_ratio": full["p99_ms"] / packed["p99_ms"],
        "packed_cpu_ratio": full["cpu_percent"] / packed["cpu_percent"],
    }


def main():
    """Print a table, and then the figures as JSON."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--soak", action="store_true", help="only the full graph, for 30 minutes")
    parser.add_argument("--seconds", type=float, help="how long to measure each graph")
    args = parser.parse_args()
    if args.soak:
        columns = {"100 Hz": measure("full", 100, args.seconds or SOAK_S)}
    else:
        seconds = args.seconds or 40.0
        columns = {"100 Hz": compare(100, seconds), "500 Hz": compare(500, seconds / 2)}
        columns["100 Hz"]["ready_s"] = ready_s()
    columns = {
        title: {key: np.round(value, 2).item() for key, value in figures.items()}
        for title, figures in columns.items()
    }
    print(f"{'':22}", *(f"{title:>8}" for title in columns))
    for key in columns["100 Hz"]:
        print(f"{key:22}", *(f"{figures.get(key, ''):>8}" for figures in columns.values()))
    faster = {"at_500_hz": columns["500 Hz"]} if "500 Hz" in columns else {}
    print(json.dumps(columns["100 Hz"] | faster).replace("NaN", "null"))


if __name__ == "__main__":
    if sys.argv[1:2] == ["--be-loop"]:
        be_loop(sys.argv[2], sys.argv[3:])
    else:
        main()
