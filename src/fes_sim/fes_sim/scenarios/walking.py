"""Scenarios in which the affected foot's swings are to be assisted."""

from dataclasses import replace

from fes_core.samples import Side
from fes_sim.script import Move, Script

STAND_S = 3.0


def outing(script: Script, moves: list[Move], first: Side | None = None) -> None:
    """Stand, walk and stand again."""
    script.wait(STAND_S)
    script.walk(moves, first)
    script.wait(STAND_S / 2)


def demo(script: Script) -> None:
    """Stand, walk, stop and sit, in about 30 s."""
    outing(script, script.strides(round(18 / script.person.stride_s)))
    script.wait(1.0)
    script.sit()
    script.wait(3.0)


def walk(script: Script) -> None:
    """Ten strides on the level, from standing to standing."""
    outing(script, script.strides(10))


def backward(script: Script) -> None:
    """Eight strides backwards."""
    pace_s = 1.15 * script.person.stride_s
    outing(script, [move._replace(stride_s=pace_s) for move in script.strides(8, -0.65)])


def fatigue(script: Script) -> None:
    """A minute's walk in which only the ankle is impaired, with swing times that vary by 10 %."""
    sound = script.person.sound
    script.manners = {
        script.affected: replace(sound, swing_variation=0.1),
        script.affected.other: sound,
    }
    outing(script, script.strides(round(55 / script.person.stride_s)))
