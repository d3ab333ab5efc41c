"""For well-known codes: each core's Eb/N0 at a BLER of 10^-3 in the model, beside the maximum-likelihood bound."""

from __future__ import annotations

import csv
import functools
import io
import math
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from flows.design import ROOT, binary
from manual.table import publish

CODES = [
    "golay:24,12",
    "rm:32,16",
    "hamming:72,64",
    "bch:63,45",
    "bch:144,128",
    "ebch:128,106",
    "crc:112,CRC-24/BLE",
    "polar:128,105,crc11",
    "polar:128,86,crc11",
    "polar:128,64,crc11",
]


@dataclass(frozen=True)
class Target:
    """The error rate to find, and the points that bracket it."""

    bler: float
    step_db: float
    frames: int


# Every decoder gets the same frames, so that their differences are more exact than each figure.
TARGET = Target(bler=1e-3, step_db=0.25, frames=200_000)


# Every loss in the manual counts from the `ml_bound` of this decoder: osd on real-valued LLRs, with no deadline.
BEST = "--core osd --timing rtl"


def label(code: str) -> str:
    """What a table calls a code: a file of this project has its path in a clone, and any other file its name."""
    path = Path(code).resolve()
    return f"`{code if not path.exists() else path.relative_to(ROOT) if path.is_relative_to(ROOT) else path.name}`"


def first_row(*arguments: str) -> dict[str, str]:
    result = subprocess.run([binary(), *arguments, "--format", "csv"], capture_output=True, text=True, check=False)
    if result.returncode != 0:
        sys.exit(result.stderr.strip())
    return next(csv.DictReader(io.StringIO(result.stdout)))


@functools.cache
def point(code: str, decoder: str, ebn0_db: float, frames: int) -> dict[str, str]:
    noise = ["--ebn0", str(ebn0_db), "--frames", str(frames)]
    return first_row("bler", "--code", code, *decoder.split(), *noise, "--ml-bound", "--no-loss-check")


def crossing(code: str, decoder: str, column: str, guess_db: float, target: Target = TARGET) -> float:
    """Where `column` falls to the target, between two neighbouring points, interpolated in its logarithm."""

    def rate(steps: int, frames: int = target.frames) -> float:
        return float(point(code, decoder, steps * target.step_db, frames)[column])

    # Short runs find the place, and whole ones then bracket it.
    steps = round(guess_db / target.step_db)
    for frames in (target.frames // 20, target.frames):
        measured: Callable[[int], float] = functools.partial(rate, frames=frames)
        while measured(steps) < target.bler:
            steps -= 1
        while measured(steps + 1) >= target.bler:
            steps += 1
    above, below = rate(steps), rate(steps + 1)
    return target.step_db * (steps + math.log(above / target.bler) / math.log(above / below))


def row(code: str) -> list[str]:
    sizes = first_row("code", "--code", code)
    checks = int(sizes["rank"])
    # With many checks, only a margin lets the unlimited search end in good time.
    unlimited = f"--core gcd --max-guesses 0 --margin {0 if checks <= 32 else 0.0625 if checks <= 48 else 0.125}"
    gcd = crossing(code, "--core gcd", "bler", 5.0)
    others = ("--core orbgrand", "--core unrolled", unlimited)
    orbgrand, unrolled, best = (crossing(code, core, "bler", gcd) for core in others)
    figures = [orbgrand, gcd, unrolled, best, crossing(code, unlimited, "ml_bound", best)]
    name = Path(code).name if Path(code).exists() else code
    return [f"`{name}`", str(checks), *(f"{figure:.2f}" for figure in figures)]


if __name__ == "__main__":
    header = ["`--code`", "n − k", "`orbgrand`", "`gcd`", "`unrolled`", "`gcd`, unlimited", "ML bound"]
    publish("codes", header, map(row, sys.argv[1:] or CODES))
