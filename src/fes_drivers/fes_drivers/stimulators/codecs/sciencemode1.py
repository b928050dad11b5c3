"""ScienceMode 1 (Schauer, Negaard and Behling, 2009): bit fields, and one-byte answers."""

from enum import IntEnum

from fes_core.stimulation import Pulse


class Code(IntEnum):
    """The commands, by the two bits that their answers echo."""

    LIST_INIT = 0
    LIST_UPDATE = 1
    LIST_STOP = 2
    SINGLE_PULSE = 3


LIST_STOP = bytes([0x80 | Code.LIST_STOP << 5])


def single_pulse(pulse: Pulse) -> bytes:
    """Encode a pulse of whole microseconds and milliamperes."""
    index, width_us, current_ma = pulse.channel - 1, int(pulse.width_us), int(pulse.current_ma)
    check = (index + width_us + current_ma) % 32
    first = 0x80 | Code.SINGLE_PULSE << 5 | check
    return bytes([first, index << 4 | width_us >> 7, width_us & 0x7F, current_ma])


def decode_answer(byte: int) -> tuple[Code, bool]:
    """Return which command an answer is to, and whether it succeeded."""
    return Code(byte >> 6), bool(byte & 1)
