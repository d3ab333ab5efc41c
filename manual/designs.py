"""The designs whose area, clock and power the manual gives. As a program it measures them, and stores their reports."""

from __future__ import annotations

import argparse
import json
import shlex
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from flows.design import ROOT, Design
from flows.liberty import Library
from manual.table import REPORTS

PAPER_CODE = "--code tests/data/rlc_256_234.txt"


@dataclass(frozen=True)
class Run:
    """One run of a flow, which is `fpga`, `asic` or `power`."""

    flow: str
    design: str
    """The options of `generate`."""
    settings: str = ""
    """The flow's own options."""


PAPER, FAST = f"{PAPER_CODE} --preset paper", f"{PAPER_CODE} --preset fast"
LINE = f"{PAPER_CODE} --preset line --free-running"
SMALL = "--code crc:64..2080,CRC-24/BLE --preset small"
LEAN_LINE = "--preset line --pair-passes 0 --sink-never-stalls"
AT_1_GHZ = "--clock-mhz 1000"
BLUETOOTH = "CRC-24/BLE --core orbgrand --min-evidence off --output-bits 8"

RUNS = {
    "paper_ecp5": Run("fpga", PAPER),
    "paper_asic": Run("asic", PAPER),
    "paper_xilinx": Run("fpga", PAPER, "--target xilinx"),
    "paper_1_1_asic": Run("asic", f"{PAPER} --fifo 1 --rob 1 --parallelism 1"),
    "paper_4_2_asic": Run("asic", f"{PAPER} --decoders 2"),
    "programmable_asic": Run("asic", f"{PAPER} --programmable"),
    "fast_ecp5": Run("fpga", FAST),
    "fast_asic": Run("asic", FAST),
    "fast_xilinx": Run("fpga", FAST, "--target xilinx"),
    "evidence_asic": Run("asic", f"{FAST} --min-evidence 0"),
    "link_asic": Run("asic", f"{FAST} --message-only --output-bits 16 --tag-bits 8"),
    "near_ml_ecp5": Run("fpga", "--code polar:128,64,crc11 --preset near-ml"),
    "line_ecp5": Run("fpga", "--code ebch:256,247 --preset line --free-running --sink-never-stalls", "--logic-ns 4"),
    "line_asic": Run("asic", f"{LINE} --pair-passes 16 --margin 0.078 --delay-lines registers --sink-never-stalls"),
    "soft_output_ecp5": Run("fpga", "--code ebch:64,57 --preset line --llr-bits 6 --soft-output", "--no-route"),
    "small_ice40": Run("fpga", SMALL, "--device ice40-up5k --clock-mhz 36"),
    "encoder_ecp5": Run("fpga", f"{PAPER_CODE} --encoder --clock-mhz 200"),
    "encoder_asic": Run("asic", f"{PAPER_CODE} --encoder --clock-mhz 200"),
    "one_length_ecp5": Run("fpga", f"--code crc:336,{BLUETOOTH}", "--no-route"),
    "range_ecp5": Run("fpga", f"--code crc:64..336,{BLUETOOTH}", "--no-route"),
    "inner_code_power": Run("power", "--code cyclic:68,0x1b3 --preset line", f"{AT_1_GHZ} --ebn0 5,9"),
    "lr1_power": Run("power", f"--code cyclic:126,0x14eab {LEAN_LINE}", AT_1_GHZ),
    "ofec_power": Run("power", f"--code ebch:256,239 {LEAN_LINE}", AT_1_GHZ),
}
# The README's table of presets, each with what it is for.
README_DESIGNS = {
    "paper_ecp5": "Study or reproduce the paper",
    "fast_ecp5": "Decode a high-rate code in a small area",
    "line_ecp5": "Decode a high-rate code at line rate",
    "near_ml_ecp5": "Decode a low-rate code, or one with over 24 checks",
}


@cache
def report(name: str) -> dict[str, Any]:
    stored: dict[str, Any] = json.loads((REPORTS / f"{name}.json").read_text())
    return stored


@cache
def identity(name: str) -> dict[str, Any]:
    """That of the design which `generate` gives now."""
    options = [str(ROOT / word) if word.startswith("tests/") else word for word in shlex.split(RUNS[name].design)]
    with tempfile.TemporaryDirectory() as folder:
        return Design.generate(Path(folder), [*options, "--no-loss-check"]).identity()


def is_current(name: str) -> bool:
    """Whether `generate` still gives the Verilog that the stored report is for."""
    return bool(identity(name)["verilog_sha256"] == report(name)["verilog_sha256"])


def measure(name: str, cells: list[str]) -> None:
    """`cells` has the options that give the power flow its library."""
    run, folder = RUNS[name], ROOT / "build/reports" / name
    options = shlex.split(f"{run.settings} {run.design}")
    if run.flow == "power":
        options = [*(cells or sys.exit(f"error: {name} needs LIBERTY=FILES, the ASAP7 library")), *options]
    command = [sys.executable, "-m", f"flows.{run.flow}", "--out", str(folder), *options]
    if subprocess.call(command, cwd=ROOT) != 0:
        sys.exit(f"error: the flow failed for {name}, whose stored report is unchanged")
    shutil.copyfile(folder / "report.json", REPORTS / f"{name}.json")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"of {', '.join(RUNS)} [default: those whose Verilog has changed]")
    Library.add_arguments(parser)
    arguments = parser.parse_args()
    names, cells = arguments.names, [f"--liberty={path.resolve()}" for path in arguments.liberty or []]
    cells += [f"--dont-use={pattern}" for pattern in arguments.dont_use if cells]
    if unknown := set(names) - set(RUNS):
        parser.error(f"there is no design called {', '.join(sorted(unknown))}")
    for name in names or [name for name in RUNS if not (REPORTS / f"{name}.json").exists() or not is_current(name)]:
        print(f"== {name}", flush=True)
        measure(name, cells)


if __name__ == "__main__":
    main()
