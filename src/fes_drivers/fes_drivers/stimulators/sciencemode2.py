"""The RehaStim 2, by its one-shot channel list: each frame from the host gives one pass."""

from collections.abc import Iterator, Sequence
from itertools import cycle

import serial

from fes_core.clock import Clock
from fes_core.rig.stimulator import StimulatorSettings
from fes_core.stimulation import Pulse
from fes_drivers.serial_port import is_pseudo_terminal, open_port
from fes_drivers.stimulators import Stimulator, StimulatorError
from fes_drivers.stimulators.codecs import sciencemode2 as codec
from fes_drivers.stimulators.codecs.framing import Packet
from fes_drivers.stimulators.codecs.sciencemode2 import Code
from fes_drivers.stimulators.pulsed import PulsedStimulator, Request

SUCCESS = b"\x00"
STIMULATION_ERRORS = {
    b"\xff": "the stimulator's emergency switch is pressed or missing",
    b"\xfe": "an electrode is loose or dry",
    b"\xfd": "the stimulator's output module failed",
}
RESULTS = {
    b"\xff": "it arrived damaged",
    b"\xfe": "a value is out of range",
    b"\xfd": "it is in another mode",
    b"\xf8": "it is busy",
}


class RehaStim2(PulsedStimulator):
    """The device greets the host, and greets it again after 1.2 s without a frame."""

    step_ma = 2.0
    answer_s = 0.1
    # A pass that is sent sooner overwrites the one before it.
    spacing_s = codec.GROUP_INTERVAL_MS / 1000

    def __init__(self, port: serial.Serial, clock: Clock) -> None:
        super().__init__(port, clock)
        self._framing = codec.ScienceMode2Framing()
        self._numbers = cycle(codec.PACKET_NUMBERS)

    def connect(self) -> str:
        self._ask(self._stop_request())
        return "RehaStim 2 (ScienceMode 2)"

    def start(self, channels: Sequence[int]) -> None:
        self.connect()
        self._ask(self._request(Code.LIST_INIT, codec.one_shot_list(channels)))
        self._channels = channels

    def _request(self, code: Code, data: bytes = b"") -> Request:
        number = next(self._numbers)
        return Request(self._framing.encode(Packet(number, code, data)), (number, code + 1))

    def _pulse_requests(self, pulses: Sequence[Pulse]) -> list[Request]:
        request = self._request(Code.LIST_START, codec.list_pass(self._channels, pulses))
        return [request._replace(pulses=pulses)]

    def _stop_request(self) -> Request:
        return self._request(Code.LIST_STOP)

    def _idle_request(self) -> Request:
        return self._request(Code.WATCHDOG)._replace(key=None)

    def _answers(self, data: bytes) -> Iterator[object]:
        for number, command, content in self._framing.decode(data):
            result = content[:1]
            if command == Code.INIT:
                self._greet(number)
            elif command == Code.STIMULATION_ERROR:
                cause = STIMULATION_ERRORS.get(result, f"stimulation error {result.hex()}")
                raise StimulatorError(cause)
            elif command == Code.UNKNOWN_COMMAND or result != SUCCESS:
                cause = RESULTS.get(result, f"answer {command}, result {result.hex()}")
                raise StimulatorError(f"the stimulator refused a command: {cause}")
            else:
                yield number, command

    def _greet(self, number: int) -> None:
        if self._channels:
            raise StimulatorError("the stimulator restarted, or heard nothing for 1.2 s")
        self._send(Request(self._framing.encode(Packet(number, Code.INIT_ACK, SUCCESS)), None))
        # It ignored whatever was sent before its greeting was answered.
        self._unanswered.clear()
        self._send(self._stop_request())


def create(settings: StimulatorSettings, clock: Clock) -> Stimulator:
    """Open the port. A pseudo-terminal has no parity, and refuses to be given one twice."""
    parity = serial.PARITY_NONE if is_pseudo_terminal(settings.port) else serial.PARITY_EVEN
    return RehaStim2(open_port(settings.port, 460_800, parity=parity), clock)
