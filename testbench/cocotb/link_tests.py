"""Encoder, noisy channel and decoder in a loop, with gaps and stalls at all four ports.

The package's models check both designs in every cycle. The tests also compare the two ends with each other.
"""

import logging
import os
from pathlib import Path

import cocotb
import fifogrand
import numpy as np
from bench import pauses
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, RisingEdge
from cocotbext.axi import AxiStreamBus, AxiStreamFrame, AxiStreamSink, AxiStreamSource

BUNDLE, SIGMA = Path(os.environ["BUNDLE"]), float(os.environ["SIGMA"])
TERMINATED, FRAMING = 2, 4
test = cocotb.test(timeout_time=200, timeout_unit="us")


def pack(bits):
    return np.packbits(bits, bitorder="little").tobytes()


def unpack(frame):
    return np.unpackbits(np.frombuffer(bytes(frame.tdata), np.uint8), bitorder="little")


class Link:
    def __init__(self, dut):
        self.dut, self.rng = dut, np.random.default_rng(1)
        self.encoder = fifogrand.Model(BUNDLE / "fifogrand_encoder.json")
        self.decoder = fifogrand.Model(BUNDLE / "fifogrand.json")
        self.code, self.frames, self.waits = self.decoder.code, [], dict.fromkeys(["sent", "words", "llrs", "got"], 0)
        dut.aresetn.value = 0
        Clock(dut.aclk, 10, "ns").start(start_high=False)
        logging.getLogger(f"cocotb.{dut._name}").setLevel(logging.ERROR)
        self.sent, self.words, self.llrs, self.got = (
            kind(AxiStreamBus.from_prefix(dut, name), dut.aclk, dut.aresetn, False)
            for name, kind in zip(self.waits, [AxiStreamSource, AxiStreamSink] * 2, strict=True)
        )
        # The channel holds little, so that a stall at the far end reaches the first source.
        self.words.queue_occupancy_limit_frames = self.llrs.queue_occupancy_limit_frames = 1
        interval, latency = self.decoder.manifest["interval"], self.decoder.manifest["latency_cycles"]
        for seed, (port, share, longest) in enumerate(
            [(self.sent, 0.15, 3 * interval), (self.words, 0.1, 4), (self.llrs, 0.1, 3), (self.got, 0.3, 2 * latency)]
        ):
            port.set_pause_generator(pauses(seed, share, longest))
        for task in (self.encoder.watch(dut.encoder), self.decoder.watch(dut.decoder), self.channel(), self.count()):
            cocotb.start_soon(task)

    async def reset(self):
        self.dut.aresetn.value = 0
        await ClockCycles(self.dut.aclk, 2)
        for _ in range(2):
            for port in (self.sent, self.words, self.llrs, self.got):
                port.clear()
            await RisingEdge(self.dut.aclk)
        self.frames.clear()
        self.dut.aresetn.value = 1
        await RisingEdge(self.dut.aclk)

    async def count(self):
        while True:
            await RisingEdge(self.dut.aclk)
            for name in self.waits:
                self.waits[name] += self.dut[f"{name}_tvalid"].value == 1 and self.dut[f"{name}_tready"].value == 0

    async def channel(self):
        """BPSK in Gaussian noise, at the scale of 5-bit LLRs."""
        while True:
            word = await self.words.recv()
            symbols = 1 - 2.0 * unpack(word)[: self.code.n] + SIGMA * self.rng.standard_normal(self.code.n)
            self.frames.append((15 * symbols).round().astype(np.int8))
            await self.llrs.send(AxiStreamFrame(self.frames[-1].tobytes(), tid=word.tid))

    def send(self, count):
        """Returns the messages and their tags, which differ from one word to the next."""
        messages, tags = self.rng.integers(0, 2, (count, self.code.k)), 2 ** self.decoder.manifest["tag_bits"]
        tags = (np.cumsum(self.rng.integers(1, tags, count)) % tags).tolist()
        for message, tag in zip(messages, tags, strict=True):
            self.sent.send_nowait(AxiStreamFrame(pack(message), tid=tag))
        return messages, tags

    async def expect(self, messages, tags):
        """Returns which words had an error in the channel, and which have one now."""
        got = [await self.got.recv() for _ in tags]
        await ClockCycles(self.dut.aclk, 3 * self.decoder.manifest["latency_cycles"])
        assert self.got.empty() and self.encoder.idle and self.decoder.idle
        assert [frame.tid for frame in got] == tags
        bits, flags = np.array([unpack(frame) for frame in got]), np.array([frame.tuser for frame in got])
        assert bits.shape[1] == -(-self.code.k // 8) * 8 and not bits[:, self.code.k :].any()
        assert not (flags & FRAMING).any()

        # Whatever the traffic, a search that ran to its end gives the word of the steady stream, if that one did too.
        steady, bits = self.decoder.decode(self.frames), bits[:, : self.code.k]
        whole = (flags | steady.flags) & TERMINATED == 0
        assert whole.mean() > 0.5 and np.array_equal(bits[whole], steady.messages[whole])
        return ((np.array(self.frames) < 0) != self.code.encode(messages)).any(axis=1), (bits != messages).any(axis=1)


@test
async def every_message_comes_back_in_order_with_its_tag(dut):
    link = Link(dut)
    await link.reset()
    damaged, wrong = await link.expect(*link.send(300))
    assert link.encoder.delivered == link.decoder.delivered == 300
    assert damaged.mean() > 0.5 and wrong.mean() < 0.15 and not wrong[~damaged].any()
    assert all(link.waits.values()), link.waits


@test
async def a_reset_leaves_no_word_or_tag_behind(dut):
    link = Link(dut)
    await link.reset()
    link.send(300)
    while link.decoder.delivered < 5 or link.decoder.idle or link.encoder.idle:
        await RisingEdge(dut.aclk)
    await link.reset()
    await link.expect(*link.send(30))
