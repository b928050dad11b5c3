"""Named tuples straight to and from the bytes of their messages: little-endian CDR.

rclpy's message objects cost several times what DDS and the algorithms do together, so the nodes
publish and subscribe raw. The bytes are those that rclpy would send, as the tests check.
"""

import math
from enum import StrEnum
from functools import cache
from itertools import groupby
from struct import Struct
from types import NoneType, UnionType
from typing import Any, Protocol, get_args, get_origin, get_type_hints

import numpy as np

from fes_core.clock import NS_PER_S
from fes_core.gait import GaitEvent, Stride
from fes_core.records import make_record
from fes_core.signals import Array

START = b"\0\1\0\0"  # Names the encoding. Alignment counts from its end.
STAMPED_BY = {GaitEvent: "detected_s", Stride: "contact_s"}

_COUNT, _STAMP, _STAMP_AND_COUNT = Struct("<I"), Struct("<iI"), Struct("<iII")
_EMPTY = _COUNT.pack(0)
_CODES = {float: "d", int: "i", bool: "?"}
_PADDING = [bytes(size) for size in range(8)]


class Part(Protocol):
    """One field of a message, or a run of like fields."""

    def write(self, out: bytearray, value: Any) -> None:
        """Append the value."""

    def read(self, data: bytes, at: int, values: list[Any]) -> int:
        """Add what starts at an offset to `values`, and return where it ends."""


class Numbers:
    """A run of numbers of one type. Where they are optional, None is NaN."""

    def __init__(self, kind: type, count: int, optional: bool = False) -> None:
        self._struct, self._optional = Struct(f"<{count}{_CODES[kind]}"), optional
        self._alignment = self._struct.size // count

    def write(self, out: bytearray, value: Any) -> None:
        if self._optional and None in value:
            value = [math.nan if number is None else number for number in value]
        out += _PADDING[(4 - len(out)) % self._alignment] + self._struct.pack(*value)

    def read(self, data: bytes, at: int, values: list[Any]) -> int:
        at += (4 - at) % self._alignment
        numbers = self._struct.unpack_from(data, at)
        if self._optional:
            for number in numbers:
                values.append(number if number == number else None)  # NaN differs from itself.
        else:
            values += numbers
        return at + self._struct.size


class Text:
    """A string."""

    def write(self, out: bytearray, value: str) -> None:
        out += _PADDING[-len(out) % 4] + _encode_string(value)

    def read(self, data: bytes, at: int, values: list[Any]) -> int:
        size, at = _read_count(data, at)
        values.append(data[at : at + size - 1].decode(errors="replace"))
        return at + size


class Enumeration:
    """An enumeration, as its string. Where it is optional, None is the empty string."""

    def __init__(self, kind: type[StrEnum], optional: bool) -> None:
        self._name = kind.__name__
        words: list[StrEnum | None] = [*kind, None] if optional else [*kind]
        self._encoded = {word: _encode_string(word or "") for word in words}
        self._words = {encoded: word for word, encoded in self._encoded.items()}

    def write(self, out: bytearray, value: StrEnum | None) -> None:
        out += _PADDING[-len(out) % 4] + self._encoded[value]

    def read(self, data: bytes, at: int, values: list[Any]) -> int:
        at += -at % 4
        end: int = at + 4 + _COUNT.unpack_from(data, at)[0]
        try:
            values.append(self._words[data[at:end]])
        except KeyError:
            word = data[at + 4 : end].removesuffix(b"\0").decode(errors="replace")
            raise ValueError(f"{word!r} is not a valid {self._name}") from None
        return end


class FloatSequence:
    """A sequence of float64, as an array."""

    def write(self, out: bytearray, value: Array) -> None:
        out += _PADDING[-len(out) % 4] + _COUNT.pack(len(value))
        if len(value):
            out += _PADDING[(4 - len(out)) % 8] + np.asarray(value, "<f8").tobytes()

    def read(self, data: bytes, at: int, values: list[Any]) -> int:
        count, at = _read_count(data, at)
        at += (4 - at) % 8 if count else 0
        values.append(np.frombuffer(data, "<f8", count, at))
        return at + 8 * count


class Header:
    """A std_msgs/Header, as the time of its stamp.

    Args:
        frame: The frame to write. Any is read.
        kept: Whether reading gives the time, which some messages also hold in a field.
    """

    def __init__(self, frame: str = "", kept: bool = True) -> None:
        self._frame, self._kept = _encode_string(frame), kept

    def write(self, out: bytearray, value: float) -> None:
        stamp = _STAMP.pack(*divmod(round(value * NS_PER_S), NS_PER_S))
        out += _PADDING[-len(out) % 4] + stamp + self._frame

    def read(self, data: bytes, at: int, values: list[Any]) -> int:
        at += -at % 4
        seconds, nanoseconds, size = _STAMP_AND_COUNT.unpack_from(data, at)
        if self._kept:
            values.append((seconds * NS_PER_S + nanoseconds) / NS_PER_S)
        end: int = at + _STAMP_AND_COUNT.size + size
        return end


class Record:
    """A named tuple, as a message with the same fields in the same order.

    The message has a header in place of a first field `time_s`, unless `STAMPED_BY` names
    another field, whose value the header then repeats.
    """

    def __init__(self, kind: Any) -> None:
        self._kind = kind
        hints = list(get_type_hints(kind).values())
        parts: list[tuple[Part, int | slice]] = []
        start = 0
        if stamped_by := STAMPED_BY.get(kind):
            parts.append((Header(kept=False), kind._fields.index(stamped_by)))
        elif (kind._fields[0], hints[0]) == ("time_s", float):
            parts.append((Header(), 0))
            start = 1
        for hint, run in groupby(hints[start:]):
            end = start + len(list(run))
            inner, optional = _without_none(hint)
            if inner in _CODES:
                parts.append((Numbers(inner, end - start, optional), slice(start, end)))
            else:
                parts += [(_part(hint), index) for index in range(start, end)]
            start = end
        self._writers = [(part.write, place) for part, place in parts]
        self._readers = [part.read for part, _ in parts]

    def write(self, out: bytearray, value: Any) -> None:
        for write, place in self._writers:
            write(out, value[place])

    def read(self, data: bytes, at: int, values: list[Any]) -> int:
        fields: list[Any] = []
        for read in self._readers:
            at = read(data, at, fields)
        values.append(make_record(self._kind, fields))
        return at


class MessageSequence:
    """A sequence of messages, as a tuple. Where it is optional, one of them or None."""

    def __init__(self, each: Part, optional: bool) -> None:
        self._each, self._optional = each, optional

    def write(self, out: bytearray, value: Any) -> None:
        if not value:
            out += _PADDING[-len(out) % 4] + _EMPTY
            return
        items = (value,) if self._optional else value
        out += _PADDING[-len(out) % 4] + _COUNT.pack(len(items))
        for item in items:
            self._each.write(out, item)

    def read(self, data: bytes, at: int, values: list[Any]) -> int:
        at += -at % 4 + 4
        if not (count := _COUNT.unpack_from(data, at - 4)[0]):
            values.append(None if self._optional else ())
            return at
        items: list[Any] = []
        for _ in range(count):
            at = self._each.read(data, at, items)
        values.append(items[0] if self._optional else tuple(items))
        return at


@cache
def _part(hint: Any) -> Part:
    kind, optional = _without_none(hint)
    if kind is str:
        return Text()
    if kind == Array:
        return FloatSequence()
    if get_origin(kind) is tuple:
        return MessageSequence(_part(get_args(kind)[0]), optional=False)
    if issubclass(kind, StrEnum):
        return Enumeration(kind, optional)
    return MessageSequence(_part(kind), optional=True) if optional else Record(kind)


def _without_none(hint: Any) -> tuple[Any, bool]:
    if get_origin(hint) is UnionType:
        return next(kind for kind in get_args(hint) if kind is not NoneType), True
    return hint, False


def _encode_string(text: str) -> bytes:
    letters = text.encode(errors="replace") + b"\0"
    return _COUNT.pack(len(letters)) + letters


def _read_count(data: bytes, at: int) -> tuple[int, int]:
    at += -at % 4
    return _COUNT.unpack_from(data, at)[0], at + 4
