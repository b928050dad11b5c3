"""The RehaStim, by single pulses. It reports neither electrode faults nor its emergency stop."""

from collections.abc import Iterator, Sequence

from fes_core.clock import Clock
from fes_core.rig.stimulator import StimulatorSettings
from fes_core.stimulation import Pulse
from fes_drivers.serial_port import open_port
from fes_drivers.stimulators import Stimulator, StimulatorError
from fes_drivers.stimulators.codecs.sciencemode1 import LIST_STOP, Code, decode_answer, single_pulse
from fes_drivers.stimulators.pulsed import PulsedStimulator, Request


class RehaStim(PulsedStimulator):
    """Answers carry no number, so they are matched to their requests in order."""

    step_ma = 2.0

    def connect(self) -> str:
        self._ask(self._stop_request())
        return "RehaStim (ScienceMode 1)"

    def start(self, channels: Sequence[int]) -> None:
        self.connect()
        self._channels = channels

    def _pulse_requests(self, pulses: Sequence[Pulse]) -> list[Request]:
        return [Request(single_pulse(pulse), Code.SINGLE_PULSE, [pulse]) for pulse in pulses]

    def _stop_request(self) -> Request:
        return Request(LIST_STOP, Code.LIST_STOP)

    _idle_request = _stop_request

    def _answers(self, data: bytes) -> Iterator[object]:
        for code, succeeded in map(decode_answer, data):
            if not succeeded:
                raise StimulatorError("the stimulator refused a command")
            yield code


def create(settings: StimulatorSettings, clock: Clock) -> Stimulator:
    """Open the port."""
    return RehaStim(open_port(settings.port, 115_200, stop_bits=2, rtscts=True), clock)
