"""Frames in memory, decoded on one thread: a batch from Python and from Rust, and single frames from Python."""

from __future__ import annotations

import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

import fifogrand
import numpy as np
from fifogrand._hints import Core

from flows.design import ROOT

# Many short turns, since the speed of a shared machine changes from second to second.
TURNS = 12
CALLS = 3
SINGLE_FRAMES = 5_000


@dataclass(frozen=True)
class Call:
    seconds: float
    queries: int


@dataclass(frozen=True)
class Timing:
    best: float
    first: float
    """The best among the first calls of each turn, whose results go to memory that is new to the process."""


def from_rust(code: str, frames: Path, core: Core, evidence: bool) -> list[Call]:
    arguments = [code, str(frames), core, str(evidence).lower(), str(CALLS)]
    command = ["cargo", "bench", "--quiet", "--locked", "--bench", "batch", "--", *arguments]
    lines = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout.splitlines()
    return [Call(float(seconds), int(queries)) for seconds, queries in map(str.split, lines)]


def from_python(code: str, frames: Path, core: Core, evidence: bool) -> list[Call]:
    loaded = fifogrand.Code(code)
    llrs = np.fromfile(frames, np.float32).reshape(-1, loaded.n)

    def call() -> Call:
        started = time.perf_counter()
        decoded = fifogrand.Decoder(loaded, core, evidence=evidence, threads=1).decode(llrs)
        return Call(time.perf_counter() - started, int(decoded.queries.sum()))

    return [call() for _ in range(CALLS)]


def timing(turns: list[list[Call]]) -> Timing:
    return Timing(min(call.seconds for calls in turns for call in calls), min(calls[0].seconds for calls in turns))


def compare(code: str, frames: Path, core: Core, evidence: bool) -> tuple[Timing, Timing]:
    """The seconds from Python and from Rust, which take turns. `frames` has raw floats."""
    python, rust = [], []
    for _ in range(TURNS):
        python.append(from_python(code, frames, core, evidence))
        rust.append(from_rust(code, frames, core, evidence))
    if len(queries := {call.queries for calls in python + rust for call in calls}) != 1:
        raise RuntimeError(f"Python and Rust did not make the same queries: {queries}")
    return timing(python), timing(rust)


def one_frame_a_call(code: str, frames: Path, core: Core) -> float:
    """The mean seconds of a call with default options, in the best of several turns."""
    decoder = fifogrand.Decoder(code, core)
    llrs = np.fromfile(frames, np.float32).reshape(-1, decoder.code.n)[:SINGLE_FRAMES]

    def turn() -> float:
        started = time.perf_counter()
        for frame in llrs:
            decoder.decode(frame)
        return (time.perf_counter() - started) / len(llrs)

    return min(turn() for _ in range(TURNS))
