"""Co-simulates random designs under Verilator, with every disturbance, until the time is up or one mismatches."""

from __future__ import annotations

import argparse
import itertools
import json
import os
import secrets
import shlex
import shutil
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from random import Random

from flows import random_design
from flows.design import binary


@dataclass
class Totals:
    designs: int = 0
    cycles: int = 0
    results: int = 0
    failures: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        return f"{self.designs} designs, {self.cycles:,} cycles, {self.results:,} results"


def simulate(options: list[str]) -> dict[str, int] | str:
    """The report of one run, or what went wrong and how to see it again."""
    arguments = ["sim", "--engine=verilator", *options]
    command = [binary(), *arguments, "--threads=1", "--format=json"]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode == 0:
        return dict(json.loads(result.stdout))
    lines = [line for line in result.stderr.splitlines() if not line.startswith(("warning:", "note:", "replay:"))]
    return "\n".join([*lines, f"replay: fifogrand {shlex.join(arguments)} --vcd mismatch.vcd"])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=10, help="start no design after this time")
    parser.add_argument("--designs", type=int, default=1, help="but go on until there are this many designs")
    parser.add_argument("--cycles", type=float, default=0, help="and this many cycles")
    parser.add_argument("--cycles-each", type=float, default=1e7, help="the length of one design's run, roughly")
    parser.add_argument("--jobs", type=int, default=os.cpu_count() or 1, help="the designs that run side by side")
    parser.add_argument("--seed", type=int, default=secrets.randbits(32), help="the same seed draws the same designs")
    arguments = parser.parse_args()
    deadline, totals = time.monotonic() + 60 * arguments.minutes, Totals()
    numbers, lock = itertools.count(), threading.Lock()
    if shutil.which("ccache"):
        # Verilator's own library is the same for every design, and is half of the time to compile one.
        os.environ.setdefault("OBJCACHE", "ccache")
    print(f"soak: --seed {arguments.seed}", flush=True)

    def is_over() -> bool:
        has_enough = totals.designs >= arguments.designs and totals.cycles >= arguments.cycles
        return bool(totals.failures) or (has_enough and time.monotonic() >= deadline)

    def work(_: int) -> None:
        while not is_over():
            number = next(numbers)
            # A reset drops most of the words, so every second design has none.
            rng, has_resets = Random(f"{arguments.seed}/{number}"), number % 2 == 1
            outcome = simulate(random_design.draw(rng, has_resets, int(arguments.cycles_each)))
            with lock:
                if isinstance(outcome, str):
                    totals.failures.append(outcome)
                    return
                totals.designs += 1
                totals.cycles += outcome["cycles"]
                totals.results += outcome["results"]
                print(f"{totals}: {outcome['design']}", flush=True)

    with ThreadPoolExecutor(arguments.jobs) as pool:
        list(pool.map(work, range(arguments.jobs)))
    print(f"soak: {totals}, {len(totals.failures) or 'none'} failed", *totals.failures, sep="\n")
    return 1 if totals.failures else 0


if __name__ == "__main__":
    sys.exit(main())
