"""Packets as real links send them, against the CRCs of Python's own library."""

import binascii
import pickle
import zlib

import fifogrand
import numpy as np
import pytest
from fifogrand import Code, Decoder

# For each CRC: its bytes after a message, and the order of the bits in a byte.
CRCS = {
    "CRC-32/ISO-HDLC": (lambda message: zlib.crc32(message).to_bytes(4, "little"), "little"),
    "CRC-16/XMODEM": (lambda message: binascii.crc_hqx(message, 0).to_bytes(2, "big"), "big"),
    "CRC-16/IBM-3740": (lambda message: binascii.crc_hqx(message, 0xFFFF).to_bytes(2, "big"), "big"),
}
AIS = {"hdlc": True, "line_code": "nrzi"}


def bits(packet, order):
    return np.unpackbits(np.frombuffer(packet, np.uint8), bitorder=order)


@pytest.mark.parametrize("name", CRCS)
def test_packets_of_4_to_2000_bytes_decode_with_three_weak_errors(name):
    check, order = CRCS[name]
    rng = np.random.default_rng(1)
    messages = [rng.bytes(size) for size in [4, 5, 123, 124, 125, 126, 127, 2000, *rng.integers(4, 2000, 60)]]
    packets = [message + check(message) for message in messages]
    llrs = [6.0 - 12.0 * bits(packet, order) for packet in packets]
    for frame in llrs:
        frame[rng.choice(len(frame), 3, replace=False)] *= -0.1

    code = Code(f"crc:40..16384,{name}")
    decoded = Decoder(code).decode(llrs)
    assert decoded.accepted.all()
    assert (decoded.flips == 3).all()
    assert [bytes.fromhex(word) for word in code.hex(decoded.words)] == packets
    assert code.hex(code.encode(messages)) == [packet.hex().upper() for packet in packets]
    alone = Decoder(f"crc:{8 * len(packets[7])},{name}").decode(llrs[7])
    assert alone.accepted
    assert (alone.messages == bits(messages[7], order)).all()


def test_an_initial_value_and_a_byte_order_of_ones_own():
    code = Code("crc:88,CRC-16/XMODEM", crc_init=[0x1234, None], crc_bytes="little")
    for index, initial in enumerate([0x1234, 0]):
        packet = b"123456789" + binascii.crc_hqx(b"123456789", initial).to_bytes(2, "little")
        assert code.hex(code.encode("0x313233343536373839", code_index=index)) == packet.hex().upper()
        assert code.contains([packet, packet], code_index=[index, 1 - index]).tolist() == [True, False]


def test_frames_in_hexadecimal_or_as_bytes():
    frame = "8DA100011634A7CEF4A0BF2390E3"
    decoder = Decoder("crc:112,0x1fff409", llr_encoding="packet-hex")
    assert decoder.code.hex(decoder.decode(frame.replace("A1", "A0")).words) == frame
    assert decoder.code.hex(decoder.decode([bytes.fromhex(frame), frame.lower()]).words) == [frame] * 2
    with pytest.raises(fifogrand.Error, match="row 2: the frame has 26 hexadecimal digits"):
        decoder.decode([frame, frame[2:]])
    with pytest.raises(fifogrand.Error, match="bytes or hexadecimal text"):
        decoder.decode(np.ones(112))


@pytest.mark.parametrize(
    ("lengths", "line"),
    [("184", AIS), ("33..1201", AIS), ("184", {"line_code": ["nrzi", "g3ruh"]}), ("1000..1100", {"line_code": "nrzi"})],
)
def test_frames_with_line_codes_and_stuffing_go_round(lengths, line):
    code = Code(f"crc:{lengths},CRC-16/IBM-SDLC", **line)
    sent = fifogrand.channel(code, 9, frames=40, seed=1)
    decoded = Decoder(code).decode(sent.llrs)
    assert decoded.accepted.all()
    assert (code.hex(decoded.words), code.hex(decoded.messages)) == (code.hex(sent.words), code.hex(sent.messages))

    frames = code.encode(sent.messages)
    assert [len(frame) for frame in frames] == [len(llrs) for llrs in sent.llrs]
    assert code.contains(frames).all()
    assert not code.contains(frames[0] ^ (np.arange(len(frames[0])) == 20))
    assert code.hex(code.message(frames)) == code.hex(sent.messages)
    again = fifogrand.channel(code, 20, sent.messages, seed=2)
    assert all(((llrs < 0) == frame).all() for llrs, frame in zip(again.llrs, frames, strict=True))
    assert code.hex(Decoder(code).decode(frames[3]).words) == code.hex(sent.words[3])


@pytest.mark.parametrize(
    "options", [{}, AIS, {"offset": "last:0x5a"}, {"offset": "01" * 1000}, {"crc_bytes": "big", "crc_init": 7}]
)
@pytest.mark.parametrize("lengths", ["2000", "1000..2000"])
def test_long_codes_are_pickled_whole_and_in_little_room(lengths, options):
    code = Code(f"crc:{lengths},CRC-16/KERMIT", **options)
    stored = pickle.dumps(code)
    copy, messages = pickle.loads(stored), [b"\x31" * (n // 8 - 2) for n in code.lengths[0]]
    assert (copy, repr(copy)) == (code, repr(code))
    assert copy.hex(copy.encode(messages)) == code.hex(code.encode(messages))
    assert len(stored) < 100_000
