"""Compares the estimate of the LUTs with `make fpga`'s synthesis, on designs that played no part in making it."""

from __future__ import annotations

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

from flows.design import ROOT, Design
from manual.table import publish, signed

DESIGNS = [
    ("ecp5-85f", "--code crc:96,CRC-16/XMODEM --core orbgrand --interval 200"),
    ("ecp5-85f", "--code ebch:64,51 --core gcd --decoders 2 --lanes 4 --interval 12"),
    ("ecp5-85f", "--code crc:32..128,CRC-16/XMODEM --core gcd --lanes 2 --interval 64"),
    ("ecp5-85f", "--code ebch:64,39 --core osd --lanes 8 --interval 300"),
    ("ecp5-85f", "--code polar:32,20 --preset line"),
    ("ecp5-85f", "--code ebch:64,57 --preset line --pivots 4 --steps-per-cycle 2"),
    ("ecp5-85f", "--code crc:184,CRC-16/IBM-SDLC --core folded --interval 500"),
    ("ice40-hx8k", "--code bch:63,51 --core orbgrand --fifo 2 --rob 2 --interval 400"),
    ("ice40-hx8k", "--code rlc:48,36 --core gcd --lanes 4 --interval 24"),
    ("ice40-hx8k", "--code bch:31,16 --core osd --lanes 4 --interval 100"),
    ("ice40-hx8k", "--code hamming:15,11 --preset line"),
    ("ice40-hx8k", "--code ebch:128,106 --core folded --interval 400"),
]
RESOURCES = ["luts", "flip_flops", "block_rams"]


def run_flow(manifest: Path, folder: Path, *options: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """The report of the FPGA flow on a design that was built, with its totals, and the design's estimate."""
    command = [sys.executable, "-m", "flows.fpga", "--design", str(manifest), "--out", str(folder), *options]
    subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.DEVNULL)
    report = json.loads((folder / "report.json").read_text())
    report |= {name: round(sum(part[name] for part in report["parts"].values())) for name in RESOURCES}
    return report, json.loads((folder / "fifogrand.json").read_text())["estimate"]


def row(number: int, device: str, options: str) -> list[str]:
    folder = ROOT / "build/estimates" / str(number)
    Design.generate(folder / "ip", [*options.split(), "--no-loss-check"])
    chip = ["--device", device, "--clock-mhz", "20"]
    report, estimate = run_flow(folder / "ip/fifogrand.json", folder / "flow", *chip, "--no-route")
    pairs = [f"{estimate[name]:,} / {report[name]:,}" for name in RESOURCES]
    error = 100 * (estimate["luts"] / report["luts"] - 1)
    return [f"`{options}`", "ECP5" if device.startswith("ecp5") else "iCE40", f"{signed(error, 0)}%", *pairs]


if __name__ == "__main__":
    header = ["Design", "Family", "Error in the LUTs", "LUTs", "Flip-flops", "Block RAMs"]
    publish("estimates", header, (row(number, *design) for number, design in enumerate(DESIGNS)))
