"""Decoding a bag's messages by the definitions stored with them, so that no version matters."""

import struct
from collections.abc import Callable
from enum import StrEnum
from functools import cache
from operator import attrgetter
from types import NoneType, UnionType
from typing import Any, get_args, get_origin, get_type_hints

from rosbags.serde import SerdeError
from rosbags.typesys import Stores, TypesysError, get_types_from_msg, get_typestore

from fes_core.clock import NS_PER_S
from fes_core.records import make_record
from fes_recording.reading.storage import Schema

PRESSURE_TYPE = "fes_msgs/msg/FootPressure"
PRESSURE_DEFINITION = "std_msgs/Header header\nfloat64 heel\nfloat64 forefoot"
# What decoding raises for a message that is damaged, or unlike the type that it claims.
DAMAGE = (
    SerdeError, TypesysError, struct.error,
    AssertionError, AttributeError, LookupError, TypeError, ValueError,
)  # fmt: skip

Convert = Callable[[Any], Any]


@cache
def deserializer(schema: Schema) -> Callable[[bytes], Any]:
    """Return a function from a message's bytes to an object with its fields."""
    if schema.text:
        store = get_typestore(Stores.EMPTY)
        store.register(get_types_from_msg(schema.text, schema.name))
    else:
        # Bags from before ROS 2 Iron hold no definitions.
        store = get_typestore(Stores.ROS2_JAZZY)
        store.register(get_types_from_msg(PRESSURE_DEFINITION, PRESSURE_TYPE))
    deserialize = store.deserialize_ros1 if schema.ros1 else store.deserialize_cdr
    return lambda data: deserialize(data, schema.name)


def stamp_s(message: Any) -> float:
    """Return the time in a message's header."""
    stamp = message.header.stamp
    return float((stamp.sec * NS_PER_S + stamp.nanosec) / NS_PER_S)


def to_record(kind: Any, message: Any) -> Any:
    """Fill a named tuple from a message's fields of the same names.

    A field that the message lacks takes its default, and one that the tuple lacks is left out.
    """
    fields = _fields(kind, message.__class__)
    return make_record(kind, [convert(read(message)) for read, convert in fields])


@cache
def _fields(kind: Any, message_type: Any) -> list[tuple[Convert, Convert]]:
    stored = message_type.__annotations__
    fields: list[tuple[Convert, Convert]] = []
    for name, hint in get_type_hints(kind).items():
        if name in stored:
            fields.append((attrgetter(name), _converter(hint)))
        elif name == "time_s":
            fields.append((stamp_s, float))
        else:
            fields.append((type, _constant(kind._field_defaults[name])))
    return fields


def _constant(value: object) -> Convert:
    return lambda _: value


def _converter(hint: Any) -> Convert:
    """Messages have no None: it is NaN, an empty string or an empty sequence."""
    optional = get_origin(hint) is UnionType
    kind = next(each for each in get_args(hint) if each is not NoneType) if optional else hint
    if get_origin(kind) is tuple:
        item = _converter(get_args(kind)[0])
        return lambda values: tuple(map(item, values))
    if hasattr(kind, "_fields"):
        if optional:
            return lambda values: to_record(kind, values[0]) if values else None
        return lambda value: to_record(kind, value)
    if isinstance(kind, type) and issubclass(kind, StrEnum):
        words: dict[str, StrEnum | None] = {word: word for word in kind}
        return (words | {"": None} if optional else words).__getitem__
    if optional:
        return lambda number: number if number == number else None
    return kind if kind in (float, int, bool, str) else lambda value: value
