"""The presets' error rates on a (256,234) code, in the model and on the Verilog, and their losses on other codes."""

from __future__ import annotations

import sys
from collections.abc import Iterator

from benches import codes
from benches.codes import first_row
from manual.designs import README_DESIGNS, RUNS
from manual.table import publish, scientific, signed

EBN0_DB = 4.78
FRAMES = 200_000
TARGET = codes.Target(bler=1e-2, step_db=0.1, frames=FRAMES)
DESIGNS = ["--preset paper", "--preset paper --interval 227934", "--preset fast", "--preset line", "--preset near-ml"]
ORBGRAND = "--core orbgrand"
SHORT_CODE = "bch:127,113"
OTHER_CODES = ["bch:127,106", "crc:128,0x11e7", "crc:112,CRC-24/BLE", "bch:31,21", "rm:32,16", "polar:64,48"]


def percent(share: float) -> str:
    return f"{share:.2%}" if share >= 1e-3 else scientific(share)


def operating_point_and_loss(code: str, design: str) -> list[str]:
    """Where `design` reaches a BLER of 1%, and how much later than the bound on maximum likelihood."""
    roughly = codes.crossing(code, codes.BEST, "bler", 5, codes.Target(TARGET.bler, 1, 10_000))
    best = codes.crossing(code, codes.BEST, "ml_bound", roughly, TARGET)
    own = codes.crossing(code, design, "bler", best, TARGET)
    return [f"{signed(figure)} dB" for figure in (own, own - best)]


def in_the_model(code: str) -> Iterator[list[str]]:
    for name, design in [*((f"`{design}`", design) for design in DESIGNS), ("Unconstrained ORBGRAND", ORBGRAND)]:
        point = codes.point(code, design, EBN0_DB, FRAMES)
        yield [
            name,
            f"{int(point['interval']):,}" if point["interval"] else "Any",
            *operating_point_and_loss(code, design),
            *(f"{int(point[column]) / FRAMES:.2%}" for column in ("frame_errors", "undetected_errors")),
        ]


def of_the_readme() -> Iterator[list[str]]:
    """These have the very options whose area and clock were measured."""
    for name in README_DESIGNS:
        _, code, design = RUNS[name].design.split(maxsplit=2)
        # That option changes no word, and `bler` has no sink.
        yield [f"`{RUNS[name].design}`", *operating_point_and_loss(code, design.removesuffix(" --sink-never-stalls"))]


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
        unconstrained = float(first_row("bler", *ORBGRAND.split(), *noise, "--no-loss-check")["bler"])
        counts = [f"{frames:,}", f"{errors:,}", percent(errors / frames), percent(unconstrained)]
        yield ["(256,234)" if name == code else f"`{name}`", f"`{design}`", f"{ebn0_db:g} dB", *counts]


def main(code: str) -> None:
    at_the_point = [f"BLER at {EBN0_DB} dB", "Wrong codewords there"]
    header = ["Design (model)", "Cycles per word", "1% BLER at", "Loss", *at_the_point]
    publish("presets_in_the_model", header, in_the_model(code))
    print()
    header = ["Code", "Design (Verilog)", "Eb/N0", "Frames", "Errors", "BLER", "Unconstrained ORBGRAND (model)"]
    publish("presets_on_the_verilog", header, on_the_verilog(code))
    print()
    publish("readme_losses", ["Design (model)", "1% BLER at", "Loss"], of_the_readme())
    print()
    rows = ([f"`{other}`", *operating_point_and_loss(other, "--preset line")] for other in OTHER_CODES)
    publish("line_on_other_codes", ["`--code`", "1% BLER at", "Loss"], rows)


if __name__ == "__main__":
    main(sys.argv[1])
