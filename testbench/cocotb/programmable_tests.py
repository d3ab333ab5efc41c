"""The AXI4-Lite port."""

import math
import os
from collections import Counter
from pathlib import Path

import cocotb
from bench import MANIFEST, Bench, fifogrand, model, noisy_frames, status, table
from cocotb.triggers import ClockCycles
from cocotbext.axi import AxiLiteBus, AxiLiteMaster, AxiResp
from software import EVIDENCE, MAP, N, Software, writes

CODE = os.environ["CODE"]
DELAY = MANIFEST["latency_cycles"] - MANIFEST["parallelism"] * MANIFEST["interval"]
# The osd core needs longer intervals to get past its set-up.
SLOWER = 3 if MANIFEST["core"] == "osd" else 1
test = cocotb.test(timeout_time=2, timeout_unit="ms")


def padded_model(code, frames, interval, parallelism, threshold):
    """A shorter code runs as one of the generated length, with zero columns and certain zeros after it.

    That gives its words and their timing. The evidence is that of the short code, worked out here.
    """
    spare = N - len(frames[0])
    path = Path("padded.txt")
    path.write_text(fifogrand("code", "--code", code, "--to", "txt").replace("\n", " 0" * spare + "\n"))
    (described,) = table(fifogrand("code", "--code", code, "--format", "csv"))
    offset = ["--offset", described["offset"] + "0" * spare] if "offset" in described else []
    padded = [frame + [127] * spare for frame in frames]
    rows = model(path, padded, True, *offset, interval=interval, parallelism=parallelism, min_evidence=None)
    for row, frame in zip(rows, frames, strict=True):
        if EVIDENCE and "codeword" in row["status"]:
            row["evidence"] = rounded_evidence(int(described["k"]), frame, row["word"])
            row["status"] = row["status"].replace("codeword", "rejected" if row["evidence"] < threshold else "codeword")
    return rows


def rounded_evidence(k, frame, word):
    """The hardware's arithmetic, as docs/evidence.md gives it."""
    bits = MANIFEST["llr_bits"] - 1
    magnitudes = [min(abs(llr), 2**bits - 1) for llr in frame]
    weight = sum(size for size, llr, bit in zip(magnitudes, frame, word, strict=False) if (llr < 0) != int(bit))
    values = [-128, sum(size > 0 for size in magnitudes) - k if weight == 0 else -128]
    for step in (8 / 2**power for power in range(bits + 1)):
        credits = (min(4095, math.floor(4096 * math.log2(2 / (1 + 2 ** (-step * size))))) for size in magnitudes)
        values.append(math.floor(sum(credits) / 4096 - k - weight * step))
    return max(values)


@test
async def codes_change_while_traffic_flows(dut):
    bench = Software(dut)
    await bench.reset()
    phases = [
        (CODE, MANIFEST["interval"], MANIFEST["parallelism"], MANIFEST.get("min_evidence")),
        ("crc:39,CRC-16/USB", 12 * SLOWER, 1, -2),
        ("bch:31,16", 9 * SLOWER, 5, 9),
        ("ebch:16,5", 20 * SLOWER, 2, -128),
        ("crc:38,0x11e7", 12 * SLOWER, 3, 7),
    ]
    rows, latencies = [], []
    for seed, (code, interval, parallelism, threshold) in enumerate(phases):
        frames = noisy_frames(code, 100, seed)
        rows += padded_model(code, frames, interval, parallelism, threshold)
        latencies += [interval * parallelism + DELAY] * len(frames)
        for frame in frames:
            bench.send(frame)
        if seed + 1 < len(phases):
            *staging, commit = writes(*phases[seed + 1])
            await ClockCycles(dut.aclk, 100 * SLOWER)
            for address, value in staging:
                assert await bench.write(address, value) == AxiResp.OKAY
            assert not bench.source.idle(), "the next code was to be staged under traffic"
            await bench.source.wait()
            assert await bench.write(*commit) == AxiResp.OKAY
            assert len(bench.results) < len(rows), "the commit was to find words in flight"

    assert await bench.receive(len(rows)) == [(row["word"], status(row)) for row in rows]
    await bench.expect_silence()
    assert bench.latencies() == latencies
    causes = Counter(row["cause"] for row in rows)
    assert causes["due"] > 0 and causes["overflow"] > 0
    counters = ["WORDS", "TERMINATED_DUE", "TERMINATED_OVERFLOW", "INPUT_STALLS"]
    assert [await bench.read(name) for name in counters] == [
        len(rows),
        causes["due"],
        causes["overflow"],
        bench.held_back,
    ]
    if EVIDENCE:
        assert await bench.read("REJECTED") == sum("rejected" in row["status"] for row in rows) > 0
    for core in range(MANIFEST["decoders"]):
        busy = sum(int(row["end"]) - int(row["start"]) for row in rows if int(row["core"]) == core)
        assert await bench.read("BUSY_CYCLES", core) == busy


@test
async def a_commit_in_mid_stream_takes_effect_between_two_words(dut):
    bench, other = Software(dut), f"rlc:{N},{MANIFEST['k']},7"
    await bench.reset()
    frames = noisy_frames(CODE, 120, 9)
    for frame in frames:
        bench.send(frame)
    for address, value in writes(other, 15, 2):
        assert await bench.write(address, value) == AxiResp.OKAY
    assert await bench.write(MAP["N"], 5) == AxiResp.SLVERR, "staged values are locked while a commit is pending"
    results = await bench.receive(len(frames))
    await bench.expect_silence()
    switch = bench.latencies().index(30 + DELAY)
    assert switch > 0 and bench.latencies() == [MANIFEST["latency_cycles"]] * switch + [30 + DELAY] * (120 - switch)
    rows = model(CODE, frames[:switch], True) + model(other, frames[switch:], True, interval=15, parallelism=2)
    assert results == [(row["word"], status(row)) for row in rows]

    await bench.reset(cycles=1)
    bench.sink.pause = True
    bench.send(frames[0])
    await ClockCycles(dut.aclk, 3 * MANIFEST["latency_cycles"])
    bench.sink.pause = False
    assert await bench.receive(1) == [(row["word"], status(row)) for row in model(CODE, frames[:1], True)]
    assert await bench.read("OUTPUT_STALLS") == bench.stalled > 0


@test
async def illegal_requests_get_an_error_and_change_nothing(dut):
    bench, checks = Software(dut), N - MANIFEST["k"]
    await bench.reset()
    most = MANIFEST["fifo"] + MANIFEST["rob"]
    assert [await bench.read(name) for name in ("ID", "MAX_N", "MAX_CHECKS", "MAX_PARALLELISM")] == [
        MAP["ID_VALUE"],
        N,
        checks,
        most,
    ]
    before = await bench.staged()
    columns = [value for address, value in writes(CODE, 1, 1) if address >= MAP["COLUMN"]]
    assert before == [N, checks, MANIFEST["interval"], MANIFEST["parallelism"], 0, *columns]

    bad_values = {
        "N": [1, N + 1, 1 << 31 | 8],
        "CHECKS": [0, checks + 1],
        "INTERVAL": [0, 3, 1 << 24],
        "PARALLELISM": [0, most + 1],
        "COMMIT": [0, 3],
        "COLUMN": [1 << checks],
        "OFFSET_SYNDROME": [1 << checks],
        "MIN_EVIDENCE": [128, 2**32 - 129, 1 << 31] if EVIDENCE else [0],
        "REJECTED": [0],
        "ID": [1],
        "WORDS": [0],
    }
    for name, values in bad_values.items():
        for value in values:
            assert await bench.write(MAP[name], value) == AxiResp.SLVERR, (name, value)
    assert await bench.write(MAP["N"], 8, size=1) == AxiResp.SLVERR
    for address in [
        0x24,
        MAP["OFFSET_SYNDROME_HIGH"],
        0xFFC,
        MAP["BUSY_CYCLES"] + 4 * MANIFEST["decoders"],
        MAP["COLUMN"] + 4 * N,
    ]:
        assert await bench.write(address, 1) == AxiResp.SLVERR
        assert (await bench.bus.read(address, 4)).resp == AxiResp.SLVERR
    assert await bench.staged() == before

    if EVIDENCE:
        assert await bench.read("MIN_EVIDENCE") == MANIFEST["min_evidence"]
        assert await bench.write(MAP["MIN_EVIDENCE"], 2**32 - 128) == AxiResp.OKAY
        assert await bench.read("MIN_EVIDENCE") == 2**32 - 128

    # Each of these is legal alone, and conflicts with the other staged values.
    for name, value, legal in [("INTERVAL", MANIFEST["beats"] - 1, MANIFEST["interval"]), ("N", checks, N)]:
        assert await bench.write(MAP[name], value) == AxiResp.OKAY
        assert await bench.write(MAP["COMMIT"], 1) == AxiResp.SLVERR
        assert await bench.write(MAP[name], legal) == AxiResp.OKAY
    frames = noisy_frames(CODE, 10, 1)
    for frame in frames:
        bench.send(frame)
    assert await bench.receive(10) == [(row["word"], status(row)) for row in model(CODE, frames, True)]


@test
async def a_master_that_leaves_reset_first_loses_no_request(dut):
    bench = Bench(dut)
    bus = AxiLiteMaster(AxiLiteBus.from_prefix(dut, "s_axil"), dut.aclk)
    await ClockCycles(dut.aclk, 2)
    write, read = cocotb.start_soon(bus.write_dword(MAP["N"], 30)), cocotb.start_soon(bus.read_dword(MAP["ID"]))
    await bench.reset(cycles=20)
    await write
    assert (await read, await bus.read_dword(MAP["N"])) == (MAP["ID_VALUE"], 30)


@test
async def single_bytes_can_be_read_and_counters_cleared_and_codes_loaded_back_to_back(dut):
    bench, frames = Software(dut), noisy_frames(CODE, 30, 3)
    await bench.reset()
    for address in (MAP["ID"], MAP["COLUMN"] + 4 * (N - 1)):
        parts = [await bench.bus.read(address + offset, 1) for offset in range(4)]
        assert {part.resp for part in parts} == {AxiResp.OKAY}
        assert b"".join(part.data for part in parts) == (await bench.bus.read(address, 4)).data

    for frame in frames:
        bench.send(frame)
    await bench.receive(len(frames))
    counters = ["WORDS", "INPUT_STALLS", "BUSY_CYCLES"]
    assert all([await bench.read(name) for name in counters])
    for code in ("bch:31,16", "ebch:16,5"):
        for row in table(fifogrand("code", "--code", code, "--registers", "--format", "csv")):
            assert await bench.write(int(row["address"], 16), int(row["value"], 16)) == AxiResp.OKAY
            if row["then"]:
                assert await bench.write(MAP["CLEAR_COUNTERS"], 1) == AxiResp.OKAY
                assert await bench.read("COMMIT") == 1
                while await bench.read("COMMIT"):
                    pass
    assert [await bench.read(name) for name in [*counters, "N"]] == [0, 0, 0, 16]
