"""A stream of packets and RDS blocks, with a code for each. The model checks every cycle.

Code 0 is `crc:24..64,CRC-16/XMODEM`, and the others are the RDS block code with the offsets A and B.
"""

import binascii
import os
from pathlib import Path

import cocotb
import fifogrand
import numpy as np
from bench import CODEWORD, FRAMING, MANIFEST, Bench, pauses
from cocotb.triggers import ClockCycles
from cocotbext.axi import AxiStreamFrame

test = cocotb.test(timeout_time=5, timeout_unit="ms")
RDS_OFFSETS = {1: 0x0FC, 2: 0x198}


def packet(rng, length):
    data = rng.bytes(length - 2)
    return np.unpackbits(np.frombuffer(data + binascii.crc_hqx(data, 0).to_bytes(2, "big"), np.uint8))


def block(rng, code):
    rest = word = int(rng.integers(1 << 16)) << 10
    for degree in range(15, -1, -1):
        rest ^= (rest >> (degree + 10) & 1) * 0x5B9 << degree
    return np.array([int(bit) for bit in f"{word | rest ^ RDS_OFFSETS[code]:026b}"])


def send(bench, rng, bits, code):
    """Sends the bits with two weak ones flipped. Returns the result that they should give."""
    llrs = (1 - 2 * bits.astype(int)) * rng.integers(9, 40, len(bits))
    weak = rng.choice(len(bits), 2, replace=False)
    llrs[weak] = -np.sign(llrs[weak])
    padded = np.pad(llrs, (0, -len(llrs) % 8), constant_values=-77)
    bench.source.send_nowait(AxiStreamFrame(padded.astype(np.int8).tobytes(), tdest=code))
    return np.packbits(bits, bitorder="little").tobytes(), code, CODEWORD


def send_any(bench, rng):
    code = int(rng.integers(3))
    return send(bench, rng, block(rng, code) if code else packet(rng, rng.integers(3, 9)), code)


async def receive(bench, count):
    frames = [await bench.sink.recv() for _ in range(count)]
    return [(bytes(frame.tdata), frame.tdest, frame.tuser & 255) for frame in frames]


async def start(dut):
    bench, model = Bench(dut), fifogrand.Model(Path(os.environ["BUNDLE"]) / "fifogrand.json")
    cocotb.start_soon(model.watch(dut))
    await bench.reset()
    return bench, model, np.random.default_rng(1)


@test
async def a_mixed_stream_under_gaps_and_stalls(dut):
    bench, model, rng = await start(dut)
    bench.source.set_pause_generator(pauses(1, 0.3, 9))
    bench.sink.set_pause_generator(pauses(2, 0.4, 150))
    expected = [send_any(bench, rng) for _ in range(60)]
    assert await receive(bench, 60) == expected
    await bench.expect_silence()
    assert model.delivered == 60 and bench.held_back and bench.stalled


@test
async def every_length_and_code_has_the_same_latency(dut):
    bench, _, rng = await start(dut)
    for _ in range(25):
        bench.last_beats, bench.results = [], []
        expected = send_any(bench, rng)
        assert await receive(bench, 1) == [expected]
        await ClockCycles(dut.aclk, 2)
        assert bench.results[0] - bench.last_beats[0] == MANIFEST["latency_cycles"]


@test
async def bad_lengths_and_codes_are_flagged_and_the_stream_recovers(dut):
    bench, _, rng = await start(dut)
    # The long packet is cut at 8 bytes, and the 4 that are left make a word of their own.
    for bits, code, lengths in [(packet(rng, 2), 0, [3]), (packet(rng, 12), 0, [8, 4]), (packet(rng, 4), 3, [4])]:
        send(bench, rng, bits, code)
        after = send_any(bench, rng)
        *flagged, good = await receive(bench, len(lengths) + 1)
        assert [(len(data), dest, user & FRAMING) for data, dest, user in flagged] == [
            (length, code, FRAMING) for length in lengths
        ]
        assert good == after
