"""A programmable design with byte-wide output and a tag."""

import os
from pathlib import Path

import cocotb
import fifogrand
import numpy as np
from bench import pauses
from cocotbext.axi import AxiResp, AxiStreamFrame
from software import MAP, Software, writes

MANIFEST = Path(os.environ["BUNDLE"]) / "fifogrand.json"
test = cocotb.test(timeout_time=2, timeout_unit="ms")


def send(bench, spec, count):
    """Sends words with one weak wrong position, and returns their bytes and their tags."""
    code = fifogrand.Code(spec)
    words = code.encode(np.random.default_rng(1).integers(0, 2, (count, code.k)))
    llrs = np.where(np.arange(code.n) == 3, -1, 14) * (1 - 2 * words.astype(int))
    for tag, frame in enumerate(llrs):
        bench.source.send_nowait(AxiStreamFrame(frame.astype(np.int8).tobytes(), tid=tag))
    return [(np.packbits(word, bitorder="little").tobytes(), tag) for tag, word in enumerate(words)]


@test
async def a_result_has_the_beats_of_the_code_that_it_was_decoded_with(dut):
    bench, expected = Software(dut), []
    bench.sink.set_pause_generator(pauses(1, 0.6, 300))
    await bench.reset()
    for spec in ["rlc:40,24", "hamming:7,4", "bch:31,16", "ebch:16,5", "crc:33,0x11e7", "crc:8,0xb", "crc:9,0x13"]:
        for address, value in writes(spec, 30, 3):
            assert await bench.write(address, value) == AxiResp.OKAY
        expected += send(bench, spec, 7)
        await bench.source.wait()
    got = [await bench.sink.recv() for _ in expected]
    assert [(bytes(frame.tdata), frame.tid) for frame in got] == expected
    await bench.expect_silence()


@test
async def an_interval_too_short_for_the_output_is_refused(dut):
    bench = Software(dut)
    await bench.reset()
    for interval, outcome in [(4, AxiResp.SLVERR), (5, AxiResp.OKAY)]:
        assert await bench.write(MAP["INTERVAL"], interval) == AxiResp.OKAY
        assert await bench.write(MAP["COMMIT"], 1) == outcome


@cocotb.test(timeout_time=2, timeout_unit="ms", expect_error=fifogrand.Error)
async def the_model_follows_until_a_commit(dut):
    bench, model = Software(dut), fifogrand.Model(MANIFEST)
    cocotb.start_soon(model.watch(dut))
    await bench.reset()
    for _ in send(bench, os.environ["CODE"], 9):
        await bench.sink.recv()
    await bench.expect_silence()
    assert model.delivered == 9
    await bench.write(MAP["COMMIT"], 1)
