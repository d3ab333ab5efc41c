"""Speed and memory of the simulator, as ratios within one run. Most times are the best of three processes."""

from __future__ import annotations

import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import scipy.io  # type: ignore[import-untyped]
from fifogrand._hints import Core

from benches import codes, osd, python_batch
from flows.design import ROOT, binary
from manual.table import publish

CODE = ["--code", str(ROOT / "tests/data/rlc_256_234.txt")]
EBN0_DB = 4.78
FRAMES = 1_000_000
OSD_FRAMES = 10_000
DEEP_FRAMES = 20_000
TURNS = 6
BATCH_FRAMES = 100_000
# The cores that have a fast path, each with the frames that its plain path gets.
CORES: dict[Core, int] = {"orbgrand": 50_000, "gcd": 200_000, "osd": 100_000, "unrolled": 200_000}
# Each core that must reach a share of the rate of another.
LEAST_SHARES: list[tuple[Core, Core, float]] = [("gcd", "orbgrand", 0.5), ("osd", "gcd", 0.7)]
SUMMARY = [
    "Core",
    "`bler`, frames/s",
    "Against `--path plain`",
    "Python batch against Rust",
    "Python, one frame a call",
]


@dataclass(frozen=True)
class Usage:
    seconds: float
    megabytes: float


def measure(arguments: list[str], copies: int = 1, best_of: int = 3) -> Usage:
    """The time for `copies` processes side by side, and the peak memory of one."""
    command = ["/usr/bin/time", "-f", "%M", binary(), *arguments]
    runs = []
    for _ in range(best_of):
        started = time.perf_counter()
        processes = [
            subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) for _ in range(copies)
        ]
        reports = [process.communicate()[1] for process in processes]
        if any(process.returncode for process in processes):
            sys.exit(f"error: {' '.join(command)} failed: {reports[0].decode()}")
        runs.append(Usage(time.perf_counter() - started, int(reports[0].split()[-1]) / 1000))
    return min(runs, key=lambda usage: usage.seconds)


def in_turns(commands: list[list[str]]) -> list[float]:
    """The mean seconds of each command.

    A shared machine can be slow for seconds on end, which is long enough to spoil every run of one command if those
    follow each other.
    """
    turns = [[measure(command, best_of=1).seconds for command in commands] for _ in range(TURNS)]
    return [float(seconds) for seconds in np.mean(turns, axis=0)]


def bler_command(frames: int, options: str, threads: int = 1) -> list[str]:
    sizes = ["--frames", str(frames), "--threads", str(threads), "--no-loss-check"]
    return ["bler", *CODE, "--ebn0", str(EBN0_DB), *sizes, *options.split()]


def bler(frames: int, options: str = "", threads: int = 1, copies: int = 1) -> Usage:
    return measure(bler_command(frames, options, threads), copies)


def decode(frames: int, suffix: str) -> Usage:
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / f"frames.{suffix}")
        subprocess.run(
            [binary(), "channel", *CODE, "--ebn0", str(EBN0_DB), "--frames", str(frames), "--out", path], check=True
        )
        return measure(["decode", *CODE, "--llr", path])


def file_formats(folder: Path, frames: int) -> dict[str, Usage]:
    """Decoding the same frames from each format."""
    channel = [binary(), "channel", *CODE, "--ebn0", str(EBN0_DB), "--frames", str(frames), "--out"]
    for name in ("a.f32", "a.npy"):
        subprocess.run([*channel, str(folder / name)], check=True)
    llrs = np.load(folder / "a.npy")
    np.save(folder / "transposed.npy", np.ascontiguousarray(llrs.T))
    scipy.io.savemat(folder / "a.mat", {"llr": llrs.astype(float)})
    scipy.io.savemat(folder / "compressed.mat", {"llr": llrs}, do_compression=True)
    return {path.name: measure(["decode", *CODE, "--llr", str(path)]) for path in sorted(folder.iterdir())}


@dataclass
class Report:
    missed: int = 0
    summary: dict[str, list[str]] = field(default_factory=dict)
    """For each core, its cells of the short table at the end."""

    def show(self, what: str, value: str, target: str = "", met: bool = True) -> None:
        self.missed += not met
        print(f"{what:44}{value:36}{target}{'' if met else '  MISSED'}".rstrip(), flush=True)


def cores(report: Report) -> None:
    tuned = in_turns([bler_command(FRAMES, f"--core {core} --path tuned") for core in CORES])
    rates = {core: FRAMES / seconds for core, seconds in zip(CORES, tuned, strict=True)}
    for core, plain_frames in CORES.items():
        plain = plain_frames / bler(plain_frames, f"--core {core} --path plain").seconds
        report.show(f"{core}, plain", f"{plain:,.0f} frames/s")
        portable = FRAMES / bler(FRAMES, f"--core {core} --path portable").seconds
        for path, rate in [("portable", portable), ("tuned", rates[core])]:
            target = ("at least 30x", rate >= 30 * plain) if (core, path) == ("orbgrand", "tuned") else ("", True)
            report.show(f"{core}, {path}", f"{rate:,.0f} frames/s, {rate / plain:.1f}x", *target)
        report.summary[core] = [f"{round(rates[core], -4):,.0f}", f"{rates[core] / plain:.1f} times as fast"]
    for core, other, least in LEAST_SHARES:
        share = rates[core] / rates[other]
        report.show(f"tuned {core} against tuned {other}", f"{share:.2f}x", f"at least {least}x", share >= least)

    with tempfile.TemporaryDirectory() as folder:
        ours, theirs = osd.compare(Path(folder), CODE, EBN0_DB, OSD_FRAMES)
    for what, outcome in [("decode --core gcd", ours), ("OSD of the ldpc package", theirs)]:
        value = f"{OSD_FRAMES / outcome.seconds:,.0f} frames/s, {outcome.errors} errors"
        report.show(f"{what}, {OSD_FRAMES:,} frames", value)


def deep_search(report: Report) -> None:
    """The two cores that come near maximum likelihood with many checks, on the same frames."""
    noise = ["--ebn0", "2", "--frames", str(DEEP_FRAMES), "--threads", "1", "--no-loss-check"]
    commands = [
        ["bler", "--code", "bch:127,64", "--core", *core.split(), *noise]
        for core in ("gcd --max-guesses 0 --margin 0.125", "osd")
    ]
    unlimited, ours = (
        osd.Outcome(seconds, int(codes.first_row(*command)["frame_errors"]))
        for command, seconds in zip(commands, in_turns(commands), strict=True)
    )
    gain, errors = unlimited.seconds / ours.seconds, f"{ours.errors} and {unlimited.errors} in {DEEP_FRAMES:,} frames"
    what = "osd against unlimited gcd on bch:127,64"
    report.show(what, f"{DEEP_FRAMES / ours.seconds:,.0f} frames/s, {gain:.1f}x", "at least 25x", gain >= 25)
    report.show("their errors", errors, "no more", ours.errors <= unlimited.errors)


def scaling(report: Report) -> None:
    one, two = bler(FRAMES).seconds, bler(2 * FRAMES, threads=2).seconds
    report.show("two threads against one", f"{2 * one / two:.2f}x")
    report.show("two processes against one", f"{2 * one / bler(FRAMES, copies=2).seconds:.2f}x")

    cost = bler(FRAMES, "--interval 1000000").seconds / bler(FRAMES, "--interval 10").seconds
    report.show("time at I = 10^6 against I = 10", f"{cost:.2f}x", "at most 1.2x", cost <= 1.2)

    few, many = (bler(frames, "--interval 1000", threads=2).megabytes for frames in (FRAMES, 10 * FRAMES))
    # The peak of two threads moves by a megabyte from run to run. A byte for each frame would add nine.
    flat = many < 200 and many < few + 2
    report.show("bler memory at 10^6 and 10^7 frames", f"{few:.1f} MB, {many:.1f} MB", "under 200 MB, flat", flat)


def files(report: Report) -> None:
    for suffix in ("csv", "f32"):
        short, long = decode(10_000, suffix), decode(100_000, suffix)
        value = f"{long.seconds / short.seconds:.1f}x time, {long.megabytes / short.megabytes:.2f}x memory"
        report.show(
            f"decode, ten times the frames of .{suffix}", value, "flat memory", long.megabytes < short.megabytes + 1
        )

    with tempfile.TemporaryDirectory() as folder:
        usage = file_formats(Path(folder), 40_000)
        few, many = (
            measure(["encode", "--random", str(words), "--out", f"{folder}/words.npy"]).megabytes
            for words in (10_000, 200_000)
        )
    raw = usage["a.f32"]
    for name, what in [("a.npy", ".npy"), ("transposed.npy", "transposed .npy")]:
        cost = usage[name].seconds / raw.seconds
        value = f"{cost:.2f}x time, {usage[name].megabytes / raw.megabytes:.2f}x memory"
        report.show(f"decode from {what} against .f32", value, "at most 2x time", cost <= 2)
    for name, what, size in [("a.mat", "MAT of doubles", 8), ("compressed.mat", "compressed MAT of singles", 4)]:
        share = usage[name].megabytes / (40_000 * 256 * size / 1e6)
        report.show(f"decode from {what}", f"{share:.2f}x the variable in memory", "at most 2x", share <= 2)
    report.show("encode to .npy, twenty times the words", f"{many / few:.2f}x memory", "flat memory", many < few + 1)


def python(report: Report) -> None:
    print(f"The time for {BATCH_FRAMES:,} frames in memory: the best call, and in brackets the first")
    with tempfile.TemporaryDirectory() as folder:
        frames = Path(folder) / "frames.f32"
        channel = ["channel", *CODE, "--ebn0", str(EBN0_DB), "--frames", str(BATCH_FRAMES), "--out", str(frames)]
        subprocess.run([binary(), *channel], check=True)
        for evidence in (False, True):
            for core in CORES:
                ours, rust = python_batch.compare(CODE[1], frames, core, evidence)
                cost, at_first = ours.best / rust.best, ours.first / rust.first
                value = f"{BATCH_FRAMES / ours.best:,.0f} frames/s, {cost:.2f}x ({at_first:.2f}x)"
                what = f"Python against Rust, {core}{', evidence' * evidence}"
                report.show(what, value, "at most 1.2x", cost <= 1.2)
                if not evidence:
                    report.summary[core].append(f"{cost:.2f} times the time")
        for core in CORES:
            microseconds = 1e6 * python_batch.one_frame_a_call(CODE[1], frames, core)
            report.show(f"Python, one frame a call, {core}", f"{microseconds:.1f} us", "under 30 us", microseconds < 30)
            report.summary[core].append(f"{microseconds:.0f} µs")


def main() -> int:
    report = Report()
    print(f"The paper's code at {EBN0_DB} dB, on one thread unless it says otherwise; bler includes making the noise")
    for part in (cores, deep_search, scaling, files, python):
        part(report)
    print()
    publish("speed", SUMMARY, ([f"`{core}`", *cells] for core, cells in report.summary.items()))
    return 1 if report.missed else 0


if __name__ == "__main__":
    sys.exit(main())
