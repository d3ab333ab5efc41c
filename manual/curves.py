"""The error rates of the presets in the model beside the maximum-likelihood bound, at a high rate and at a low one."""

from __future__ import annotations

import csv
import io
from pathlib import Path

from matplotlib.figure import Figure

from benches.plots import save
from flows.design import fifogrand

PANELS = {
    "rlc:256,234": ("The paper's kind of code: random (256,234)", "4:0.5:6"),
    "polar:128,64,crc11": ("Half rate and 64 checks: polar (128,64)", "1.5:0.5:3.5"),
}
BOUND = "Maximum-likelihood lower bound"
# The options of each curve, its column and its style.
CURVES = {
    # No search gets further before its deadline, so this limit changes no word and spares the model the rest.
    "--preset paper": ("--preset paper --max-queries 64000", "bler", "o-", "#d55e00"),
    "--preset fast": ("--preset fast", "bler", "s-", "#0072b2"),
    "--preset line": ("--preset line", "bler", "^-", "#009e73"),
    "--preset near-ml": ("--preset near-ml", "bler", "D-", "#cc79a7"),
    BOUND: ("--core osd --ml-bound", "ml_bound", "--", "#000000"),
}
STOP = "--frame-errors 200 --frames 1e6"


def measure(code: str, curve: str) -> list[dict[str, str]]:
    options, column, *_ = CURVES[curve]
    sweep = f"bler --code {code} --ebn0 {PANELS[code][1]} {options} {STOP} --no-loss-check --format csv"
    return [
        {"code": code, "curve": curve, "ebn0_db": row["ebn0_db"], "frames": row["frames"], "rate": row[column]}
        for row in csv.DictReader(io.StringIO(fifogrand(*sweep.split()).stdout))
    ]


def draw(folder: Path) -> None:
    figure, rows = Figure(figsize=(10, 4.6), layout="constrained"), []
    for (code, (title, _)), axes in zip(PANELS.items(), figure.subplots(1, len(PANELS), sharey=True), strict=True):
        for curve, (*_, style, colour) in CURVES.items():
            measured = measure(code, curve)
            points = ([float(row[name]) for row in measured] for name in ("ebn0_db", "rate"))
            axes.semilogy(*points, style, color=colour, markersize=5, label=curve)
            rows += measured
        axes.set(title=title, xlabel="Eb/N0 (dB)")
        axes.grid(color="0.9")
    figure.supylabel("Block error rate (model)", fontsize="medium")
    figure.legend(handles=figure.axes[0].lines, loc="outside lower center", ncols=len(CURVES))
    save(figure, rows, folder / "presets", "make pictures")
