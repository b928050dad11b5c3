import json
import random
from itertools import pairwise

import pytest

from fes_core.stimulation import Pulse
from fes_drivers.stimulators.codecs import sciencemode1, sciencemode2, sciencemode3
from fes_drivers.stimulators.codecs.framing import MAX_FRAME_BYTES, Packet
from fes_drivers.stimulators.codecs.sciencemode2 import ScienceMode2Framing
from fes_drivers.stimulators.codecs.sciencemode3 import ScienceMode3Framing

FRAMINGS = pytest.mark.parametrize("framing", [ScienceMode2Framing, ScienceMode3Framing])
AWKWARD = [0xF0, 0x0F, 0x81, 0x55, 0xA5, 0x5A, 0xD4]


@pytest.fixture
def frames(vendor_frames_file):
    def select(protocol, name=None):
        found = [
            (frame["inputs"], bytes.fromhex(frame.get("hex_by_spec", frame["hex"])))
            for frame in json.loads(vendor_frames_file.read_text())["frames"]
            if frame["protocol"] == protocol and name in (None, frame["name"])
        ]
        assert found
        return found

    return select


def noise(rng, size):
    return bytes(rng.choice([rng.choice(AWKWARD), rng.randrange(256)]) for _ in range(size))


def random_packet(rng):
    return Packet(rng.randrange(64), rng.choice([*AWKWARD, 2, 32]), noise(rng, rng.randrange(30)))


def random_pulse(rng, channel, step_ma):
    return Pulse(0, channel, step_ma * rng.randrange(int(100 / step_ma)), rng.randrange(20, 501))


def test_sciencemode1_gives_the_vendors_frames(frames):
    for inputs, frame in frames("sciencemode1", "single_pulse"):
        pulse = Pulse(0, inputs["channel"], inputs["current_ma"], inputs["pulse_width_us"])
        assert sciencemode1.single_pulse(pulse) == frame
    assert frames("sciencemode1", "list_stop")[0][1] == sciencemode1.LIST_STOP


def test_sciencemode1_masks_the_undefined_bits_of_an_answer():
    assert sciencemode1.decode_answer(0b1110_1011) == (sciencemode1.Code.SINGLE_PULSE, True)
    assert sciencemode1.decode_answer(0b1011_1110) == (sciencemode1.Code.LIST_STOP, False)


@pytest.mark.parametrize("protocol", ["sciencemode2", "sciencemode3", "sciencemode4"])
def test_every_vendor_frame_is_encoded_and_decoded(frames, protocol):
    framing = ScienceMode2Framing() if protocol == "sciencemode2" else ScienceMode3Framing()
    for inputs, frame in frames(protocol):
        data = bytes(inputs["data"]) if "data" in inputs else bytes.fromhex(inputs["data_hex"])
        packet = Packet(inputs["packet_number"], inputs["command"], data)
        assert framing.encode(packet) == frame
        assert framing.decode(frame) == [packet]


def test_sciencemode2_lists_match_the_vendors(frames):
    (init,) = [i for i, _ in frames("sciencemode2", "InitChannelListMode") if "one_shot" in i]
    assert sciencemode2.one_shot_list(init["channels"]) == bytes(init["data"])
    for inputs, _ in frames("sciencemode2", "StartChannelListMode"):
        pulses = [
            Pulse(0, channel, entry["current_ma"], entry["pulse_width_us"])
            for channel, entry in zip([1, 5], inputs["channels"], strict=True)
        ]
        assert sciencemode2.list_pass([5, 1], pulses) == bytes(inputs["data"])


@pytest.mark.parametrize("protocol", ["sciencemode3", "sciencemode4"])
def test_waveforms_match_the_vendors(frames, protocol):
    for inputs, _ in frames(protocol, "Ll_channel_config"):
        data = sciencemode3.waveform(inputs["channel"], inputs["points_us_ma"])
        assert data == bytes.fromhex(inputs["data_hex"])


def test_sciencemode2_agrees_with_pysciencemode():
    from pysciencemode.utils import packet_construction

    rng, identical = random.Random(2), 0
    for number in sciencemode2.PACKET_NUMBERS:
        channels = rng.sample(range(1, 9), rng.randint(1, 8))
        data = sciencemode2.list_pass(channels, [random_pulse(rng, c, 2) for c in channels])
        packet = Packet(number, sciencemode2.Code.LIST_START, data)
        theirs = packet_construction(number, "StartChannelListMode", list(data))
        assert ScienceMode2Framing().decode(theirs) == [packet]
        # The library also escapes these two bytes, which the protocol does not.
        if not {0x55, 0x0A} & set(data):
            assert ScienceMode2Framing.encode(packet) == theirs
            identical += 1
    assert identical > 200


def test_sciencemode4_agrees_with_science_mode_4():
    from science_mode_4.low_level.low_level_channel_config import PacketLowLevelChannelConfig
    from science_mode_4.protocol.channel_point import ChannelPoint
    from science_mode_4.protocol.protocol import Protocol

    rng = random.Random(4)
    for _ in range(500):
        _, channel, current_ma, width_us = pulse = random_pulse(rng, rng.randint(1, 8), 0.5)
        theirs = PacketLowLevelChannelConfig()
        theirs.number, theirs.execute_stimulation = rng.randrange(64), True
        theirs.connector, theirs.channel = divmod(channel - 1, 4)
        points = (width_us, current_ma), (100, 0), (width_us, -current_ma)
        theirs.points = [ChannelPoint(*point) for point in points]
        packet = Packet(theirs.number, sciencemode3.Code.LOW_PULSE, sciencemode3.biphasic(pulse))
        assert ScienceMode3Framing.encode(packet) == Protocol.packet_to_bytes(theirs)


@FRAMINGS
def test_any_split_of_a_noisy_stream_gives_every_frame(framing):
    rng = random.Random(6)
    for _ in range(200):
        packets = [random_packet(rng) for _ in range(5)]
        stream = b""
        for packet in packets:
            damaged = framing.encode(random_packet(rng))[: rng.randrange(8)]
            stream += noise(rng, rng.choice([0, 0, 3, 40])) + damaged + framing.encode(packet)
        cuts = sorted(rng.sample(range(len(stream)), rng.choice([0, 5, len(stream)])))
        decoder = framing()
        pieces = [stream[a:b] for a, b in pairwise([0, *cuts, len(stream)])]
        assert [packet for piece in pieces for packet in decoder.decode(piece)] == packets


@FRAMINGS
def test_a_frame_with_any_bit_flipped_is_dropped_and_the_next_is_found_at_once(framing):
    bad, good = Packet(60, 2, b"\x81\xf0\x0f\x00"), Packet(1, 4)
    frame, decoder = framing.encode(bad), framing()
    for bit in range(8 * len(frame)):
        flipped = (int.from_bytes(frame) ^ 1 << bit).to_bytes(len(frame))
        assert decoder.decode(flipped + framing.encode(good)) == [good]


@FRAMINGS
def test_endless_noise_is_not_hoarded(framing):
    rng, decoder = random.Random(8), framing()
    for data in (noise(rng, 20_000), b"\xf0" * 3000, b"\xf0" + b"\x81" * 5000):
        assert decoder.decode(data) == []
        assert len(decoder._buffer) <= MAX_FRAME_BYTES
    assert decoder.decode(framing.encode(Packet(1, 4))) == [Packet(1, 4)]
