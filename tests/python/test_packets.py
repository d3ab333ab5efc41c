"""Packets whose CRC comes from Python's own library decode."""

import binascii
import csv
import zlib

import fifogrand as fg
import numpy as np
import pytest
from cases import long

KINDS = {
    "CRC-32/ISO-HDLC": (lambda data: zlib.crc32(data).to_bytes(4, "little"), "little"),
    "CRC-16/IBM-3740": (lambda data: binascii.crc_hqx(data, 0xFFFF).to_bytes(2, "big"), "big"),
    "CRC-16/XMODEM": (lambda data: binascii.crc_hqx(data, 0).to_bytes(2, "big"), "big"),
}


@pytest.mark.parametrize("core", ["orbgrand", "gcd"])
@pytest.mark.parametrize("name", KINDS)
@pytest.mark.parametrize("length", [3, 20, 124])
def test_packets_decode_with_three_weak_bits_flipped(fifogrand, tmp_path, core, name, length):
    rng, (crc, order) = np.random.default_rng(length), KINDS[name]
    payloads = [rng.bytes(length) for _ in range(20)]
    bits = np.array([np.unpackbits(np.frombuffer(data + crc(data), np.uint8), bitorder=order) for data in payloads])
    llrs = (1 - 2.0 * bits) * rng.uniform(4, 9, bits.shape)
    for frame in llrs:
        frame[rng.choice(len(frame), 3, replace=False)] *= -0.1
    np.save(tmp_path / "llr.npy", llrs)

    rows = fifogrand("decode", "--code", f"crc:{bits.shape[1]},{name}", "--core", core, "--llr", "llr.npy", "--message")
    assert [row["word"] for row in rows] == ["".join(map(str, word)) for word in bits]
    assert [np.packbits([int(bit) for bit in row["message"]], bitorder=order).tobytes() for row in rows] == payloads


def random_packets(name, count=40):
    """Packets of 8 to 40 bytes, and their LLRs with four weak bits flipped."""
    rng, (crc, order) = np.random.default_rng(4), KINDS[name]
    payloads = [rng.bytes(rng.integers(8, 41) - len(crc(b""))) for _ in range(count)]
    packets = [np.unpackbits(np.frombuffer(data + crc(data), np.uint8), bitorder=order) for data in payloads]
    llrs = [(1 - 2.0 * bits) * rng.integers(8, 16, len(bits)) for bits in packets]
    for frame in llrs:
        weak = rng.choice(len(frame), 4, replace=False)
        frame[weak] = -np.sign(frame[weak])
    return payloads, packets, llrs


@pytest.mark.parametrize(("name", "core"), [*long(("CRC-32/ISO-HDLC", "gcd")), ("CRC-16/IBM-3740", "orbgrand")])
def test_packets_of_random_lengths_decode_in_software_and_on_the_verilog(fifogrand, tmp_path, name, core):
    (payloads, packets, llrs), code = random_packets(name), f"crc:64..320,{name}"
    words = ["".join(map(str, bits)) for bits in packets]
    assert len({len(word) for word in words}) > 15
    (tmp_path / "llr.csv").write_text("".join(",".join(map(str, frame)) + "\n" for frame in llrs))
    options = ["--code", code, "--core", core, "--llr", "llr.csv"]
    assert [row["word"] for row in fifogrand("decode", *options)] == words

    decoded = fg.Decoder(code, core).decode(llrs)
    assert ["".join(map(str, word)) for word in decoded.words] == words and decoded.accepted.all()
    assert [np.packbits(bits, bitorder=KINDS[name][1]).tobytes() for bits in decoded.messages] == payloads

    (run,) = fifogrand("sim", *options, "--output-bits", 8, "--engine", "verilator", "--out", "hardware.csv")
    rows = list(csv.DictReader((tmp_path / "hardware.csv").open()))
    assert [(row["word"], row["status"], row["framing_error"]) for row in rows] == [(w, "codeword", "0") for w in words]
    assert run["min_latency_cycles"] == run["max_latency_cycles"]
