"""Plots each preset's block error rate against the receiver's gain, with its levels and with a linear quantiser."""

from __future__ import annotations

import csv
import io
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure

from benches.plots import save
from flows.design import ROOT, fifogrand

# The magnitudes of a noiseless symbol at the port, and the range and the middle that the header of these designs names.
SYMBOLS = [5, 7, 10, 15, 20, 25, 30, 40, 50, 60, 80, 100]
RANGE, MIDDLE = (15, 65), 40
QUANTISERS = {"Levels, the default": "#0072b2", "Linear, with as many bits": "#d55e00"}


@dataclass(frozen=True)
class Case:
    preset: str
    label: str
    code: str
    ebn0_db: float
    frames: int
    bits: int

    def options(self, quantiser: str, symbol: int) -> str:
        if quantiser.startswith("Levels"):
            return f"--gain {symbol / MIDDLE}"
        return f"--llr-bits {self.bits} --llr-amplitude {symbol / (2 ** (self.bits - 1) - 1)}"


CASES = [
    Case("fast", "(256,234)", f"{ROOT}/tests/data/rlc_256_234.txt", 4.8, 200_000, 5),
    Case("line", "(256,234)", f"{ROOT}/tests/data/rlc_256_234.txt", 4.8, 200_000, 5),
    Case("near-ml", "(128,64)", "polar:128,64,crc11", 2.25, 40_000, 6),
]


def measure(case: Case) -> Iterator[dict[str, float | str]]:
    run = f"--preset {case.preset} --ebn0 {case.ebn0_db} --frames {case.frames} --frame-errors 3000 --no-loss-check"
    for quantiser in QUANTISERS:
        for symbol in SYMBOLS:
            options = f"{run} --format csv {case.options(quantiser, symbol)}".split()
            (row,) = csv.DictReader(io.StringIO(fifogrand("bler", "--code", case.code, *options).stdout))
            yield {"preset": case.preset, "quantiser": quantiser, "symbol": symbol, "bler": float(row["bler"])}


def main(folder: Path) -> None:
    rows = [row for case in CASES for row in measure(case)]
    figure = Figure(figsize=(9, 3.8), layout="constrained")
    for case, axes in zip(CASES, figure.subplots(1, len(CASES), sharey=True), strict=True):
        span = axes.axvspan(*RANGE, color="0.93", label="The range in the header")
        curves = []
        for quantiser, colour in QUANTISERS.items():
            own = (row for row in rows if (row["preset"], row["quantiser"]) == (case.preset, quantiser))
            curves += axes.loglog(SYMBOLS, [row["bler"] for row in own], "o-", color=colour, label=quantiser, ms=4)
        axes.set_xticks([5, 15, 40, 100], ["5", "15", "40", "100"])
        axes.set_title(f"{case.preset}, {case.label} at {case.ebn0_db} dB", fontsize="medium")
        axes.grid(color="0.85")
    figure.supylabel("Block error rate (model)", fontsize="medium")
    figure.axes[1].set_xlabel("Magnitude of a noiseless symbol at the port")
    figure.legend(handles=[*curves, span], fontsize="small", loc="outside lower center", ncols=3)
    save(figure, rows, folder / "gain", "make gain")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
