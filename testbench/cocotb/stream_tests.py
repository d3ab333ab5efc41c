"""One test for each promise of the stream ports."""

import os
import random

import cocotb
from bench import CODEWORD, FRAMING, MANIFEST, TERMINATED, Bench, model, noisy_frames, pauses, status
from cocotb.triggers import ClockCycles

CODE = os.environ["CODE"]
N, LANES, INTERVAL, LATENCY = (MANIFEST[key] for key in ("n", "llrs_per_beat", "interval", "latency_cycles"))
IN_FLIGHT = MANIFEST.get("parallelism") or MANIFEST["words_in_flight"]
test = cocotb.test(timeout_time=2, timeout_unit="ms")


def exact(frames):
    return [(row["word"], status(row)) for row in model(CODE, frames, scheduled=True)]


def check_any_timing(results, frames):
    """Gaps and stalls move the terminations, so each result is checked by what its status says."""
    for (word, user), frame, row in zip(results, frames, model(CODE, frames, scheduled=False), strict=True):
        if not user & TERMINATED:
            assert (word, user & ~FRAMING) == (row["word"], status(row))
        elif user & CODEWORD:
            assert MANIFEST["core"] != "orbgrand"
            assert all((int(word, 2) & int(check, 2)).bit_count() % 2 == 0 for check in MANIFEST["parity_check"])
        else:
            assert word == "".join("1" if llr < 0 else "0" for llr in frame)


async def started(dut):
    bench = Bench(dut)
    await bench.reset()
    return bench


@test
async def paced_words_are_never_held_and_have_the_exact_latency(dut):
    bench, frames, rng = await started(dut), noisy_frames(CODE, 80, 1), random.Random(1)
    for frame in frames:
        bench.send(frame)
        await ClockCycles(dut.aclk, INTERVAL + rng.choice([0, 0, 0, 1, 7, LATENCY]))
    check_any_timing(await bench.receive(len(frames)), frames)
    await bench.expect_silence()
    assert bench.held_back == 0
    assert set(bench.latencies()) == {LATENCY}


@test
async def a_faster_source_is_held_back_and_loses_nothing(dut):
    bench, frames = await started(dut), noisy_frames(CODE, 120, 2)
    for frame in frames:
        bench.send(frame)
    results = await bench.receive(len(frames))
    await bench.expect_silence()
    assert results == exact(frames)
    assert {user & TERMINATED for _, user in results} == ({0} if MANIFEST["core"] == "folded" else {0, TERMINATED})
    assert (bench.held_back > 0) == (INTERVAL > MANIFEST["beats"])
    assert {b - a for a, b in zip(bench.last_beats, bench.last_beats[1:], strict=False)} == {INTERVAL}
    assert set(bench.latencies()) == {LATENCY}


@test
async def gaps_and_stalls_lose_and_reorder_nothing(dut):
    bench, frames = await started(dut), noisy_frames(CODE, 120, 3)
    bench.source.set_pause_generator(pauses(1, 0.2, 5))
    bench.sink.set_pause_generator(pauses(2, 0.6, 3 * INTERVAL))
    for frame in frames:
        bench.send(frame)
    check_any_timing(await bench.receive(len(frames)), frames)
    await bench.expect_silence()
    assert bench.stalled > 0


@test
async def a_long_stall_reaches_the_source(dut):
    bench, frames = await started(dut), noisy_frames(CODE, 36 + IN_FLIGHT, 4)
    bench.sink.pause = True
    for frame in frames:
        bench.send(frame)
    await ClockCycles(dut.aclk, 50 * INTERVAL + LATENCY)
    assert not dut.s_axis_tready.value and len(bench.last_beats) < 16 + IN_FLIGHT
    bench.sink.pause = False
    check_any_timing(await bench.receive(len(frames)), frames)


@test
async def framing_errors_are_flagged_and_the_stream_recovers(dut):
    bench, rng, seen, flags = await started(dut), random.Random(5), [], []
    frames = noisy_frames(CODE, 90, 5)
    for frame, other in zip(frames[::2], frames[1::2], strict=True):
        kept = LANES * rng.randrange(1, max(2, MANIFEST["beats"]))
        short = FRAMING if kept < N else 0
        packet, words, flagged = rng.choice(
            [
                ([frame], [frame], [0]),
                ([frame[:kept]], [frame[:kept] + [0] * (N - kept)], [short]),
                ([frame, other], [frame, other], [FRAMING, 0]),
                ([frame, other[:kept]], [frame, other[:kept] + [0] * (N - kept)], [FRAMING, short]),
            ]
        )
        bench.send(*packet)
        seen += words
        flags += flagged
    results = await bench.receive(len(seen))
    await bench.expect_silence()
    assert [user & FRAMING for _, user in results] == flags
    check_any_timing(results, seen)


@test
async def a_reset_in_any_cycle_starts_clean(dut):
    bench, frames = await started(dut), noisy_frames(CODE, 8, 6)
    expected = exact(frames[5:])
    for delay in range(1, LATENCY + 2 * INTERVAL):
        bench.sink.pause = delay % 2 == 0
        for frame in frames[:5]:
            bench.send(frame)
        await ClockCycles(dut.aclk, delay)
        await bench.reset(cycles=1)
        bench.sink.pause = False
        for frame in frames[5:]:
            bench.send(frame)
        assert await bench.receive(3) == expected
        await bench.expect_silence()
        assert bench.latencies() == [LATENCY] * 3
