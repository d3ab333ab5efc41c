"""Chooses designs from their requirements alone, routes each on its device, and measures its errors on the Verilog."""

from __future__ import annotations

import json
from dataclasses import dataclass

from benches.estimates import run_flow
from flows.design import ROOT, Design, fifogrand
from manual.table import publish, scientific


@dataclass(frozen=True)
class Case:
    code: str
    requirement: str
    ebn0_db: float
    frames: int


STRICT = "--at-bler 1e-3"
CASES = [
    Case("bch:127,113", f"--throughput-mbps 88.9 --clock-mhz 100 --device ecp5-25f {STRICT}", 5.5, 200_000),
    Case("golay:24,12", f"--throughput-mbps 50 --clock-mhz 100 --device ecp5-12f {STRICT}", 4.55, 400_000),
    Case(
        "hamming:72,64",
        f"--throughput-mbps 4800 --clock-mhz 75 --latency-us 0.4 --device ecp5-25f {STRICT}",
        6.0,
        2_000_000,
    ),
    Case("rlc:256,234", "--throughput-mbps 2 --clock-mhz 24 --device ice40-up5k --output-bits 8", 4.8, 5_000),
]


def row(number: int, case: Case) -> list[str]:
    folder = ROOT / "build/choices" / str(number)
    design = Design.generate(folder / "ip", ["--code", case.code, *case.requirement.split()])
    manifest, built = folder / "ip/fifogrand.json", design.manifest
    report, estimate = run_flow(manifest, folder / "flow")
    if report["verilog_sha256"] != design.identity()["verilog_sha256"]:
        raise RuntimeError("the flow has built another design")
    run = f"--engine verilator --ebn0 {case.ebn0_db} --frames {case.frames} --seed 2 --format json".split()
    verilog = str(folder / "ip/fifogrand.v")
    errors = json.loads(fifogrand("sim", "--design", str(manifest), "--verilog", verilog, *run).stdout)
    return [
        f"`{case.code}`",
        f"`{case.requirement}`",
        f"`{built['core']}`",
        f"{built['interval']:,} / {built['latency_cycles']:,}",
        *(f"{report[name]:,}" for name in ("luts", "flip_flops", "block_rams")),
        f"{report['fmax_mhz']:.0f} MHz on `{estimate['device']}`, for an estimate of {estimate['clock_mhz']:.0f}",
        f"{scientific(errors['bler'])} at {case.ebn0_db} dB, and below {scientific(errors['bler_high'])}",
    ]


if __name__ == "__main__":
    header = ["Code", "Requirement", "Core", "Interval / latency", "LUTs", "Flip-flops", "Block RAMs"]
    header += ["Routed clock", "BLER on the Verilog, with its 95% bound"]
    publish("choices", header, (row(number, case) for number, case in enumerate(CASES)))
