"""An independent client of the exported top level, built on cocotbext-axi.

It knows the design only from its manifest, and the expected results only from `fifogrand decode`.
"""

import csv
import io
import json
import logging
import os
import random
import subprocess
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, RisingEdge
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource

MANIFEST = json.loads((Path(os.environ["BUNDLE"]) / "fifogrand.json").read_text())
CODEWORD, TERMINATED, FRAMING, REJECTED = 1, 2, 4, 8


def fifogrand(*arguments, stdin=None):
    command = [os.environ["FIFOGRAND"], *map(str, arguments)]
    return subprocess.run(command, input=stdin, capture_output=True, text=True, check=True).stdout


def table(text):
    return list(csv.DictReader(io.StringIO(text)))


def options(*names, **overrides):
    values = {**MANIFEST, **overrides}
    return [
        text for name in names if values.get(name) is not None for text in (f"--{name.replace('_', '-')}", values[name])
    ]


def noisy_frames(code, count, seed):
    """Frames at $EBN0, or else 3 dB. They use the range of a byte, so that the hardware must saturate them."""
    text = fifogrand(
        "channel", "--code", code, "--ebn0", os.environ.get("EBN0", "3"), "--frames", count, "--seed", seed
    )
    return [[max(-128, min(127, round(2 * float(llr)))) for llr in line.split(",")] for line in text.splitlines()]


def as_text(frames):
    return "".join(",".join(map(str, frame)) + "\n" for frame in frames)


def model(code, frames, scheduled, *more, **overrides):
    """The rows of `decode`: under the design's scheduler, or with no time limit."""
    if MANIFEST["core"] == "folded":
        design = ["--design", Path(os.environ["BUNDLE"]) / "fifogrand.json"]
        return table(fifogrand("decode", *design, "--llr", "-", stdin=as_text(frames)))
    chosen = options("core", "lanes", "intercept", "max_weight", "max_guesses", "margin", "llr_bits", "level_bits")
    chosen += options("single_errors", "pair_passes", "steps_per_cycle", "order", "groups")
    if MANIFEST["evidence"]:
        chosen += ["--evidence", *options("llr_step", "min_evidence", **overrides)]
    if scheduled:
        chosen += options("interval", "fifo", "rob", "decoders", "parallelism", **overrides)
        chosen += ["--llrs-per-beat", len(frames[0])]
    text = as_text(frames)
    return table(
        fifogrand("decode", "--code", code, "--llr", "-", "--details", "--timing", "rtl", *chosen, *more, stdin=text)
    )


def status(row):
    """The row as m_axis_tuser."""
    flags = {"codeword": CODEWORD, "rejected": CODEWORD | REJECTED, "terminated": TERMINATED, "abandoned": 0}
    evidence = int(max(-128, float(row.get("evidence", 0))))
    return sum(flags[part] for part in row["status"].split("+")) | (evidence & 255) << 8


def pauses(seed, probability, longest):
    rng = random.Random(seed)
    while True:
        yield from [rng.random() < probability] * rng.randint(1, longest)


class Bench:
    """A source, a sink, and a watcher that times the handshakes and checks that a stalled result holds still."""

    def __init__(self, dut):
        self.dut = dut
        dut.aresetn.value = 0
        Clock(dut.aclk, 10, "ns").start(start_high=False)
        logging.getLogger(f"cocotb.{dut._name}").setLevel(logging.ERROR)
        self.source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), dut.aclk, dut.aresetn, False)
        self.sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), dut.aclk, dut.aresetn, False)
        self.last_beats, self.results, self.held_back, self.stalled = [], [], 0, 0
        cocotb.start_soon(self.watch())

    async def watch(self):
        dut, cycle, waiting = self.dut, 0, None
        while True:
            await RisingEdge(dut.aclk)
            cycle += 1
            if dut.aresetn.value != 1:
                waiting = None
                continue
            offered = (dut.m_axis_tdata.value, dut.m_axis_tuser.value) if dut.m_axis_tvalid.value else None
            assert waiting is None or offered == waiting, "a stalled result changed"
            waiting = offered if offered and not dut.m_axis_tready.value else None
            self.stalled += waiting is not None
            if offered and not waiting:
                self.results.append(cycle)
            if dut.s_axis_tvalid.value and not dut.s_axis_tready.value:
                self.held_back += 1
            elif dut.s_axis_tvalid.value and dut.s_axis_tlast.value:
                self.last_beats.append(cycle)

    async def reset(self, cycles=2):
        self.dut.aresetn.value = 0
        await ClockCycles(self.dut.aclk, cycles)
        self.source.clear()
        self.sink.clear()
        self.last_beats, self.results, self.held_back, self.stalled = [], [], 0, 0
        self.dut.aresetn.value = 1
        await RisingEdge(self.dut.aclk)

    def send(self, *frames):
        """Sends the frames as one packet, with junk in the spare lanes."""
        padded = [llr for frame in frames for llr in frame + [-77] * (-len(frame) % MANIFEST["llrs_per_beat"])]
        self.source.send_nowait(bytes(llr & 255 for llr in padded))

    async def receive(self, count):
        """The next results, as the word's text and its status."""
        results = []
        for _ in range(count):
            frame = await self.sink.recv()
            value = int.from_bytes(frame.tdata, "little")
            assert value >> MANIFEST["n"] == 0
            results.append((f"{value:0{MANIFEST['n']}b}"[::-1], frame.tuser))
        return results

    async def expect_silence(self):
        await ClockCycles(self.dut.aclk, 2 * MANIFEST["latency_cycles"])
        assert self.sink.empty()

    def latencies(self):
        return [result - beat for beat, result in zip(self.last_beats, self.results, strict=True)]
