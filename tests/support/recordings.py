"""Simulated walks, saved as tables and bags."""

from functools import cache
from pathlib import Path

import numpy as np
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from fes_core.samples import ImuSample, Side
from fes_core.signals import Signals
from fes_sim import simulate

IMU, PRESSURE = "sensor_msgs/msg/Imu", "fes_msgs/msg/FootPressure"
PRESSURE_DEFINITION = Path(__file__).parents[2] / "src/fes_msgs/msg/FootPressure.msg"


@cache
def short_walk(sensors=("foot", "pressure")):
    """Standing and twelve seconds of walking with a left drop foot, to five decimals."""
    walk = simulate("walk", seed=1, affected=Side.LEFT, sensors=sensors, walk_s=12)
    columns = {name: values.round(5) for name, values in walk.signals.columns().items()}
    return walk, Signals.from_columns(columns)


def table_text(columns, delimiter=","):
    rows = np.column_stack(list(columns.values())).tolist()
    lines = [columns, *(["" if np.isnan(value) else repr(value) for value in row] for row in rows)]
    return "".join(delimiter.join(line) + "\n" for line in lines)


def write_csv(path, signals):
    path.write_text(table_text(signals.columns()))
    return path


def assert_same(actual, expected, tolerance=1e-9):
    actual, expected = actual.columns(), expected.columns()
    assert actual.keys() == expected.keys()
    for name, values in expected.items():
        np.testing.assert_allclose(actual[name], values, rtol=0, atol=tolerance, err_msg=name)


@cache
def typestore():
    store = get_typestore(Stores.ROS2_JAZZY)
    store.register(get_types_from_msg(PRESSURE_DEFINITION.read_text(), PRESSURE))
    return store


def ros_message(store, sample, stamp_s):
    types = store.types
    stamp = types["builtin_interfaces/msg/Time"](*divmod(round(stamp_s * 1e9), 10**9))
    header = types["std_msgs/msg/Header"](stamp, "sensor")
    if not isinstance(sample, ImuSample):
        return types[PRESSURE](header, sample.heel, sample.forefoot)
    vector, unknown = types["geometry_msgs/msg/Vector3"], np.zeros(9)
    level = types["geometry_msgs/msg/Quaternion"](0.0, 0.0, 0.0, 1.0)
    gyr, acc = vector(*sample.gyr_rad_s), vector(*sample.acc_m_s2)
    return types[IMU](header, level, unknown, gyr, unknown, acc, unknown)


def our_topic(sample):
    if isinstance(sample, ImuSample):
        return f"/fes/{sample.side}_{sample.segment}/imu"
    return f"/fes/{sample.side}_foot/pressure"


def write_bag(path, signals, storage="MCAP", topic=our_topic, stamp=None, compression=None):
    """Write a finished bag, as `ros2 bag record` does. Each sample arrives after 2 ms."""
    store, connections = typestore(), {}
    writer = Writer(path, version=9, storage_plugin=StoragePlugin[storage])
    if compression:
        writer.set_compression(CompressionMode[compression], CompressionFormat.ZSTD)
    with writer:
        for time_s, samples in signals.rows():
            for sample in samples:
                message = ros_message(store, sample, stamp(sample) if stamp else time_s)
                name, kind = topic(sample), message.__msgtype__
                if name not in connections:
                    connections[name] = writer.add_connection(name, kind, typestore=store)
                data = store.serialize_cdr(message, kind)
                writer.write(connections[name], round((time_s + 0.002) * 1e9), data)
    return path
