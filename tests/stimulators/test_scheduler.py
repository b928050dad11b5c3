from math import inf

import pytest

from fes_core.stimulation import ChannelCommand
from fes_drivers.scheduler import PulseScheduler
from support.stimulators import TRAIN


def test_each_channel_keeps_its_own_frequency_whatever_the_step():
    trains, scheduler = [TRAIN, ChannelCommand(5, 20, 200, 33)], PulseScheduler()
    pulses = [p for i in range(99) for p in scheduler.until(trains, i / 100, (i + 1) / 100)]
    for channel, _, _, frequency_hz in trains:
        times_s = [pulse.time_s for pulse in pulses if pulse.channel == channel]
        assert times_s == pytest.approx([n / frequency_hz for n in range(frequency_hz)])


def test_a_late_host_gives_one_pulse_and_never_catches_up():
    scheduler = PulseScheduler()
    scheduler.due([TRAIN], 0)
    assert len(scheduler.due([TRAIN], 3.01)) == 1
    assert scheduler.due([TRAIN], 3.03) == []
    assert scheduler.next_s == pytest.approx(3.035)


def test_switching_off_and_on_brings_no_pulse_forward():
    scheduler = PulseScheduler()
    scheduler.due([TRAIN], 0)
    assert (scheduler.due([], 0.001), scheduler.next_s) == ([], inf)
    assert scheduler.due([TRAIN], 0.002) == []
