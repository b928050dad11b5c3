"""Between the core types and their messages.

A message has the fields of its type, under the same names. `time_s` is the header's stamp, an
enumeration is its string, and None is NaN, an empty string or an empty sequence.
"""

import math
from array import array
from collections.abc import Callable
from enum import StrEnum
from functools import cache
from types import NoneType, UnionType
from typing import Any, Generic, NamedTuple, Protocol, TypeVar, get_args, get_origin, get_type_hints

import fes_msgs.msg
import numpy as np
from sensor_msgs.msg import Imu

from fes_core.gait import GaitEvent, Stride
from fes_core.samples import ImuSample, PressureSample, Segment, Side
from fes_core.signals import Array

T = TypeVar("T")
Message = Any

NS_PER_S = 1_000_000_000
STAMPED_BY = {GaitEvent: "detected_s", Stride: "contact_s"}


def stamp_s(message: Message) -> float:
    """Return the stamp of a message's header."""
    stamp = message.header.stamp
    return float((stamp.sec * NS_PER_S + stamp.nanosec) / NS_PER_S)


def set_stamp(message: Message, time_s: float) -> None:
    """Stamp a message's header."""
    stamp = message.header.stamp
    stamp.sec, stamp.nanosec = divmod(round(time_s * NS_PER_S), NS_PER_S)


class Codec(Protocol[T]):
    """Converts one type to and from its message."""

    message_type: type

    def encode(self, value: T, message: Message) -> Message:
        """Overwrite `message` with `value` and return it. Reuse is far cheaper than a new one."""

    def decode(self, message: Message) -> T:
        """Return the value that a message holds."""


class ImuCodec:
    """One IMU's samples as sensor_msgs/Imu, without an orientation."""

    message_type: type = Imu

    def __init__(self, side: Side, segment: Segment) -> None:
        self._side, self._segment = side, segment
        self._frame = f"{side}_{segment}_imu"

    def encode(self, value: ImuSample, message: Message) -> Message:
        set_stamp(message, value.time_s)
        message.header.frame_id = self._frame
        message.orientation_covariance[0] = -1.0
        acc, gyr = message.linear_acceleration, message.angular_velocity
        acc.x, acc.y, acc.z = map(float, value.acc_m_s2)
        gyr.x, gyr.y, gyr.z = map(float, value.gyr_rad_s)
        return message

    def decode(self, message: Message) -> ImuSample:
        acc, gyr = message.linear_acceleration, message.angular_velocity
        vectors = (acc.x, acc.y, acc.z), (gyr.x, gyr.y, gyr.z)
        return ImuSample(stamp_s(message), self._side, self._segment, *vectors)


class PressureCodec:
    """One foot's pressure samples."""

    message_type: type = fes_msgs.msg.FootPressure

    def __init__(self, side: Side) -> None:
        self._side = side

    def encode(self, value: PressureSample, message: Message) -> Message:
        set_stamp(message, value.time_s)
        message.heel, message.forefoot = float(value.heel), float(value.forefoot)
        return message

    def decode(self, message: Message) -> PressureSample:
        return PressureSample(stamp_s(message), self._side, message.heel, message.forefoot)


class _Field(NamedTuple):
    """Where a field holds one message, `encode` also takes the old content, to reuse it."""

    encode: Callable[..., Any]
    decode: Callable[[Any], Any]
    reuses: bool = False


class MirrorCodec(Generic[T]):
    """A named tuple and the message of the same name in fes_msgs."""

    def __init__(self, value_type: type[T]) -> None:
        self._value_type = value_type
        self.message_type: type = getattr(fes_msgs.msg, value_type.__name__)
        mirrored = self.message_type().get_fields_and_field_types()
        fields = {
            name: _field(hint)
            for name, hint in get_type_hints(value_type).items()
            if name in mirrored
        }
        self._fields = [(name, *field) for name, field in fields.items()]
        self._stamped_by = STAMPED_BY.get(value_type, "time_s") if "header" in mirrored else None

    def encode(self, value: T, message: Message) -> Message:
        for name, encode, _, reuses in self._fields:
            item = getattr(value, name)
            setattr(message, name, encode(item, getattr(message, name)) if reuses else encode(item))
        if self._stamped_by:
            set_stamp(message, getattr(value, self._stamped_by))
        return message

    def decode(self, message: Message) -> T:
        items = {name: decode(getattr(message, name)) for name, _, decode, _ in self._fields}
        if self._stamped_by == "time_s":
            items["time_s"] = stamp_s(message)
        return self._value_type(**items)


@cache
def _field(hint: Any) -> _Field:
    # Numbers are cast because the generated C code aborts on an int in a float's place.
    if hint in (float, int, bool, str):
        return _Field(hint, hint)
    if hint == Array:
        return _Field(lambda values: array("d", values.tolist()), np.array)
    if get_origin(hint) is UnionType:
        return _optional(next(kind for kind in get_args(hint) if kind is not NoneType))
    if get_origin(hint) is tuple:
        each = MirrorCodec[Any](get_args(hint)[0])
        return _Field(
            lambda values: [each.encode(value, each.message_type()) for value in values],
            lambda items: tuple(map(each.decode, items)),
        )
    if issubclass(hint, StrEnum):
        return _Field(str, hint)
    codec = MirrorCodec(hint)
    return _Field(codec.encode, codec.decode, reuses=True)


def _optional(hint: Any) -> _Field:
    if hint is float:
        return _Field(
            lambda value: math.nan if value is None else float(value),
            lambda number: None if math.isnan(number) else number,
        )
    if issubclass(hint, StrEnum):
        return _Field(lambda value: str(value or ""), lambda text: hint(text) if text else None)
    codec = MirrorCodec(hint)

    def encode(value: Any, old: list[Message]) -> list[Message]:
        return (
            [] if value is None else [codec.encode(value, old[0] if old else codec.message_type())]
        )

    return _Field(encode, lambda items: codec.decode(items[0]) if items else None, reuses=True)
