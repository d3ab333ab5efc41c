"""Proves the control logic of the exported Verilog. Then plants a bug for each property, which must catch it."""

from __future__ import annotations

import argparse
import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from flows import queue_proofs, scheduler_proofs, serial_proofs, unrolled_proofs
from flows.design import FlowError
from flows.model_check import Check, is_reachable


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, required=True, help="the folder to work in")
    parser.add_argument("--only", default="", help="run the checks whose design or title has this text")
    parser.add_argument(
        "--sizes",
        choices=["all", "smallest", "larger"],
        default="all",
        help="take only the smallest design of each kind, or only the others, which have the planted bugs",
    )
    arguments = parser.parse_args()
    out: Path = arguments.out
    checks = [*queue_proofs.checks(), *scheduler_proofs.checks(), *unrolled_proofs.checks(), *serial_proofs.checks()]
    checks = [check for check in checks if arguments.only in f"{check.subject.label}: {check.title}"]
    if arguments.sizes != "all":
        checks = [check for check in checks if check.subject.is_smallest == (arguments.sizes == "smallest")]
    if not checks:
        parser.error(f"no check matches --only {arguments.only}")

    def passes(numbered: tuple[int, Check]) -> bool:
        number, check = numbered
        started = time.monotonic()
        try:
            problem = "" if is_reachable(check, out / str(number)) == check.reachable else f"see {out / str(number)}"
        except FlowError as error:
            problem = str(error)
        verdict = f"{'FAIL' if problem else 'ok':4} {time.monotonic() - started:4.0f} s"
        print(f"{verdict}  {check.subject.label}: {check.title} {problem}", flush=True)
        return not problem

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        verdicts = list(pool.map(passes, enumerate(checks)))
    print(f"formal: {verdicts.count(True)} passed, {verdicts.count(False)} failed")
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
