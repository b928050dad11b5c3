"""The frame of ScienceMode 2, 3 and 4: start, length and check sum, an escaped body, stop."""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

START, STOP, ESCAPE, KEY = 0xF0, 0x0F, 0x81, 0x55
MAX_FRAME_BYTES = 1200


class Packet(NamedTuple):
    """A frame's content. An answer echoes the number of its request."""

    number: int
    command: int
    data: bytes = b""


class Framing(ABC):
    """Encodes packets, and finds them in a stream however it is split or damaged."""

    header_fields: ClassVar[int]

    def __init__(self) -> None:
        self._buffer = bytearray()

    @staticmethod
    @abstractmethod
    def header(body: bytes) -> bytes:
        """Return the length and the check sum of an escaped body."""

    @staticmethod
    @abstractmethod
    def pack(packet: Packet) -> bytes:
        """Return a packet's body before escaping."""

    @staticmethod
    @abstractmethod
    def unpack(body: bytes) -> Packet:
        """Invert `pack`, given at least two bytes."""

    @classmethod
    def encode(cls, packet: Packet) -> bytes:
        """Return a packet's frame."""
        body = b"".join(
            bytes([ESCAPE, byte ^ KEY] if byte in (START, STOP, ESCAPE) else [byte])
            for byte in cls.pack(packet)
        )
        return cls._head(body) + body + bytes([STOP])

    def decode(self, data: bytes) -> list[Packet]:
        """Take the next bytes of a stream and return the packets that they complete."""
        packets: list[Packet] = []
        buffer = self._buffer
        buffer += data
        # Header bytes can equal a delimiter, so the header is skipped by position. The body
        # cannot hold one, so a false start never hides the frame behind it.
        head_bytes = 1 + 2 * self.header_fields
        while (start := buffer.find(START)) >= 0:
            del buffer[:start]
            stop = buffer.find(STOP, head_bytes)
            if stop < 0 and len(buffer) < MAX_FRAME_BYTES:
                return packets
            body = bytes(buffer[head_bytes:stop]) if 0 < stop < MAX_FRAME_BYTES else b""
            plain = _unescape(body)
            if len(plain) >= 2 and START not in body and buffer.startswith(self._head(body)):
                packets.append(self.unpack(plain))
                del buffer[:stop]
            del buffer[0]
        buffer.clear()
        return packets

    @classmethod
    def _head(cls, body: bytes) -> bytes:
        return bytes([START, *(part for byte in cls.header(body) for part in (ESCAPE, byte ^ KEY))])


def _unescape(body: bytes) -> bytes:
    first, *rest = body.split(bytes([ESCAPE]))
    return first + b"".join(bytes([part[0] ^ KEY]) + part[1:] for part in rest if part)
