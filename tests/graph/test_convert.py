import numpy as np
import pytest
from rclpy.serialization import deserialize_message, serialize_message

from fes_core.control import ControlStatus, Mode, StrideOutcome
from fes_core.foot import FootPath, FootState, Terrain
from fes_core.gait import Direction, EventKind, GaitEvent, GaitState, LegState, Phase, Stride
from fes_core.ros import topics
from fes_core.ros.convert import MirrorCodec
from fes_core.samples import ImuSample, PressureSample, Segment, Side
from fes_core.stimulation import ChannelCommand, Command, Pulse, StimulatorStatus

LEFT = Side.LEFT
FOOT = FootState(812345.25, LEFT, pitch_rad=0.1, heel_load=0.0, gci_percent=40.0)
EVENT = GaitEvent(1.0, 1.25, LEFT, EventKind.TOE_OFF)
STRIDE = Stride(LEFT, 1.0, 1.5, Direction.BACKWARD, length_m=0.7, fault="saturated")
TRAIN = ChannelCommand(1, 30.0, 250.0, 40.0)
LEG = LegState(FOOT, Phase.MID_SWING, 1.0, contact_s=1.5)
STRIDES = (STRIDE, STRIDE._replace(terrain=Terrain.UP))
EXAMPLES = [
    (topics.IMU[LEFT, Segment.SHANK], ImuSample(2.5, LEFT, Segment.SHANK, (1, 2, 3), (4, 5, 6))),
    (topics.PRESSURE[LEFT], PressureSample(2.5, LEFT, 7, 8)),
    (topics.FOOT_STATE[LEFT], FOOT),
    (topics.GAIT_STATE, GaitState(-0.25)),
    (topics.GAIT_STATE, GaitState(2.5, LEG, steps=3, events=(EVENT,), strides=STRIDES)),
    (topics.GAIT_EVENTS, EVENT),
    (topics.STRIDES, STRIDE),
    (topics.COMMAND, Command(2.5, (TRAIN, ChannelCommand(2, 10, 100, 30)))),
    (topics.PULSES, Pulse(2.5, 1, 30.0, 250.0)),
    (topics.STIMULATOR_STATUS, StimulatorStatus(2.5, True, fault="électrode", channels=(TRAIN,))),
    (topics.CONTROL_STATUS, ControlStatus(Mode.TEST, 0.5, stride=StrideOutcome(1.5, 90.0, 0.02))),
]


def over_the_wire(codec, value):
    data = serialize_message(codec.encode(value, codec.message_type()))
    return codec.decode(deserialize_message(data, codec.message_type))


@pytest.mark.parametrize(("topic", "value"), EXAMPLES, ids=[topic.name for topic, _ in EXAMPLES])
def test_a_value_survives_serialisation(topic, value):
    assert over_the_wire(topic.codec, value) == value


def test_a_reused_message_keeps_nothing_of_its_last_value():
    codec = topics.GAIT_STATE.codec
    message, other = codec.message_type(), LegState(FootState(3.0, Side.RIGHT), Phase.LOADING, 2.0)
    for state in (
        GaitState(2.5, LEG, other, events=(EVENT,)),
        GaitState(3.0, other),
        GaitState(4.0),
    ):
        assert codec.decode(codec.encode(state, message)) == state


def test_a_foot_path_survives_serialisation():
    path = FootPath(*np.arange(15.0).reshape(3, 5).T, 1.0, 0.1, 0.2, 0.3, Terrain.DOWN)
    received = over_the_wire(topics.FOOT_STATE[LEFT].codec, FOOT._replace(path=path))
    np.testing.assert_equal(tuple(received.path), tuple(path))


@pytest.mark.parametrize(
    "value_type",
    [FootPath, LegState, ChannelCommand, StrideOutcome, *(type(v) for _, v in EXAMPLES[2:])],
    ids=lambda value_type: value_type.__name__,
)
def test_a_message_has_the_fields_of_its_type(value_type):
    fields = set(MirrorCodec(value_type).message_type.get_fields_and_field_types())
    assert fields & {"header", "time_s"} or "time_s" not in value_type._fields
    assert fields - {"header", "time_s"} == set(value_type._fields) - {"time_s"}
