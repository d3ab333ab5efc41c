"""One batch in memory, decoded on one thread from Python and from Rust."""

from __future__ import annotations

import subprocess
import time
from pathlib import Path
from typing import Literal

import fifogrand
import numpy as np

from flows.design import ROOT

Core = Literal["orbgrand", "gcd", "unrolled"]
CORES: list[Core] = ["orbgrand", "gcd", "unrolled"]


def from_rust(code: str, frames: Path, core: Core, evidence: bool) -> tuple[float, int]:
    arguments = [code, str(frames), core, str(evidence).lower()]
    command = ["cargo", "bench", "--quiet", "--locked", "--bench", "batch", "--", *arguments]
    seconds, queries = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout.split()
    return float(seconds), int(queries)


def from_python(code: str, frames: Path, core: Core, evidence: bool) -> tuple[float, int]:
    loaded = fifogrand.Code(code)
    llrs = np.fromfile(frames, np.float32).reshape(-1, loaded.n)
    started = time.perf_counter()
    decoded = fifogrand.Decoder(loaded, core, evidence=evidence, threads=1).decode(llrs)
    return time.perf_counter() - started, int(decoded.queries.sum())


def compare(code: str, frames: Path, core: Core, evidence: bool) -> tuple[float, float]:
    """The seconds from Python and from Rust: each the best of three, taken in turns. `frames` has raw floats."""
    runs = [[side(code, frames, core, evidence) for side in (from_python, from_rust)] for _ in range(3)]
    if len({queries for run in runs for _, queries in run}) != 1:
        raise RuntimeError(f"Python and Rust did not make the same queries: {runs}")
    return min(python for (python, _), _ in runs), min(rust for _, (rust, _) in runs)
