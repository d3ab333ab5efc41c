"""The error rates of the presets on a (256,234) code: in the model, and then on the exported Verilog."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator

from benches.codes import first_row
from flows.design import fifogrand
from manual.table import publish, scientific, signed

EBN0_DB = 4.78
FRAMES = 200_000
# Each design, and the points that bracket its crossing of 1% and that of unconstrained ORBGRAND.
DESIGNS = {
    "--preset paper": "4.6:0.1:5.6",
    "--preset paper --interval 227934": "4.6:0.1:5",
    "--preset fast": "4.6:0.1:5",
    "--preset line": "4.6:0.1:5",
    "--preset near-ml": "4.6:0.1:5",
}
SHORT_CODE = "bch:127,113"


def percent(share: float) -> str:
    return f"{share:.2%}" if share >= 1e-3 else scientific(share)


def in_the_model(code: str) -> Iterator[list[str]]:
    for design, points in DESIGNS.items():
        bler = ["bler", "--code", code, *design.split(), "--frames", str(FRAMES), "--no-loss-check"]
        (summary,) = json.loads(fifogrand(*bler, "--ebn0", points, "--format", "json").stdout)["summary"]
        point = first_row(*bler, "--ebn0", str(EBN0_DB))
        figures = [summary["operating_point_db"], summary["loss_db"]]
        yield [
            f"`{design}`",
            f"{int(point['interval']):,}",
            *("Out of range" if figure is None else f"{signed(figure)} dB" for figure in figures),
            *(f"{int(point[column]) / FRAMES:.2%}" for column in ("frame_errors", "undetected_errors")),
        ]


def on_the_verilog(code: str) -> Iterator[list[str]]:
    for name, design, ebn0_db, frames in [
        (code, "--preset fast", EBN0_DB, FRAMES),
        (code, "--preset fast --interval 256", 4.7, FRAMES),
        (code, "--preset line", EBN0_DB, FRAMES),
        (code, "--preset line", 5.5, 500_000),
        (SHORT_CODE, "--preset line", 5, 500_000),
        (SHORT_CODE, "--preset line", 6.5, 2_000_000),
    ]:
        noise = ["--code", name, "--ebn0", str(ebn0_db), "--frames", str(frames)]
        errors = int(first_row("sim", "--engine", "verilator", *design.split(), *noise)["frame_errors"])
        unconstrained = float(first_row("bler", *noise, "--no-loss-check")["bler"])
        counts = [f"{frames:,}", f"{errors:,}", percent(errors / frames), percent(unconstrained)]
        yield ["(256,234)" if name == code else f"`{name}`", f"`{design}`", f"{ebn0_db:g} dB", *counts]


def main(code: str) -> None:
    at_the_point = [f"BLER at {EBN0_DB} dB", "Wrong codewords there"]
    header = ["Design (model)", "Cycles per word", "1% BLER at", "Loss", *at_the_point]
    publish("presets_in_the_model", header, in_the_model(code))
    print()
    header = ["Code", "Design (Verilog)", "Eb/N0", "Frames", "Errors", "BLER", "Unconstrained ORBGRAND (model)"]
    publish("presets_on_the_verilog", header, on_the_verilog(code))


if __name__ == "__main__":
    main(sys.argv[1])
