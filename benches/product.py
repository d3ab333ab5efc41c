"""Plots the frame error rates of three product codes in the model, beside published ones."""

from __future__ import annotations

import csv
import io
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

from matplotlib.figure import Figure

from benches.plots import save
from flows.design import binary
from manual.table import publish, scientific

Curve = dict[float, float]


@dataclass(frozen=True)
class Panel:
    code: str
    # The points to simulate, for each number of iterations.
    points: dict[int, str]
    # With 32 patterns and 8 iterations, from aff3ct/error_rate_references (TURBO_PROD/AWGN/BPSK).
    chase_pyndiah: Curve
    # With 20 iterations, by Yuan, Medard, Galligan and Duffy, as tabulated in erankavija/gf2.
    sogrand: Curve = field(default_factory=dict)


PANELS = [
    Panel(
        "ebch:32,26",
        {8: "1.5:0.25:3"},
        {1.5: 0.553, 1.75: 0.229, 2: 7.36e-2, 2.25: 1.84e-2, 2.5: 2.98e-3, 2.75: 5.22e-4, 3: 1.57e-4},
    ),
    Panel(
        "ebch:64,57",
        {8: "2.25:0.25:3", 20: "2.25:0.25:3"},
        {2.25: 0.942, 2.5: 0.5, 2.75: 7.03e-2, 3: 1.29e-3},
        {2.75: 1.6e-2, 3: 2.9e-4},
    ),
    Panel("ebch:128,113", {8: "2.5:0.1:2.8"}, {2.8: 0.607, 2.9: 0.167, 3: 1.63e-2, 3.1: 3.83e-4}),
]


def measure(code: str, iterations: int, points: str) -> list[dict[str, str]]:
    options = f"--code {code} --iterations {iterations} --ebn0 {points} --llr-bits 6 --frame-errors 100 --format csv"
    table = subprocess.run(
        [binary(), "product", *options.split()], stdout=subprocess.PIPE, text=True, check=True
    ).stdout
    return list(csv.DictReader(io.StringIO(table)))


def comparison(panel: Panel, iterations: int, measured: list[dict[str, str]]) -> list[list[str]]:
    """The last two points for which there is a published figure with as many iterations."""
    decoder, published = ("Chase-Pyndiah", panel.chase_pyndiah) if iterations == 8 else ("SOGRAND", panel.sogrand)
    ours = {round(float(row["ebn0_db"]), 2): float(row["bler"]) for row in measured}
    return [
        [f"`{panel.code}`", f"{ebn0:g} dB", str(iterations), scientific(rate), scientific(published[ebn0]), decoder]
        for ebn0, rate in ours.items()
        if ebn0 in published
    ][-2:]


def main(folder: Path) -> None:
    figure, rows, compared = Figure(figsize=(10, 4), layout="constrained"), [], []
    for panel, axes in zip(PANELS, figure.subplots(1, len(PANELS), sharey=True), strict=True):
        for iterations, points in panel.points.items():
            measured = measure(panel.code, iterations, points)
            compared += comparison(panel, iterations, measured)
            columns = ["ebn0_db", "frames", "frame_errors", "bler", "mean_iterations", "command"]
            rows += [{name: row[name] for name in columns} for row in measured]
            curve = ([float(row[name]) for row in measured] for name in ("ebn0_db", "bler"))
            axes.semilogy(
                *curve,
                "o-",
                color="#0072b2" if iterations == 8 else "#009e73",
                label=f"fifogrand, {iterations} iterations",
            )
        for label, published, colour in [
            ("Chase-Pyndiah, 8 (AFF3CT)", panel.chase_pyndiah, "#d55e00"),
            ("SOGRAND, 20 (Yuan et al.)", panel.sogrand, "#cc79a7"),
        ]:
            if published:
                axes.semilogy(
                    list(published), list(published.values()), "s--", color=colour, fillstyle="none", label=label
                )
        axes.set(title=f"{panel.code} squared", xlabel="Eb/N0 (dB)")
        axes.grid(color="0.9")
        axes.legend(loc="lower left", fontsize="small")
    figure.supylabel("Frame error rate", fontsize="medium")
    save(figure, rows, folder / "product", "make product")
    publish("product", ["Component code", "Eb/N0", "Iterations", "Frame error rate", "Published", "For"], compared)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
