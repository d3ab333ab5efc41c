"""Plots the report of `make power` against the activity factor, beside the paper's model of dynamic power."""

from __future__ import annotations

import json
import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from benches.plots import save

BUFFERS = ("fifo", "reorder_buffer")


def main(folder: Path) -> None:
    if not (folder / "report.json").is_file():
        sys.exit(f"error: {folder} has no report.json: run `make power` first")
    report = json.loads((folder / "report.json").read_text())
    points = [point for point in report.get("points", []) if point["activity"] is not None]
    if len(points) < 2:
        sys.exit("error: this needs a design with a scheduler, at two or more values of EBN0")
    rows = [
        {
            "ebn0_db": point["ebn0_db"],
            "activity": point["activity"],
            "total_mw": point["power_mw"],
            "cores_mw": point["parts"]["cores"]["power_mw"],
            "buffers_mw": sum(point["parts"].get(part, {}).get("power_mw", 0) for part in BUFFERS),
        }
        for point in sorted(points, key=lambda point: point["activity"])
    ]
    activity, total, cores, buffers = (np.array([row[key] for row in rows]) for key in list(rows[0])[1:])
    # The model has one constant, the power of a busy core. The busiest point gives it.
    constant = cores[-1] / activity[-1]

    figure = Figure(figsize=(7, 4.5), layout="constrained")
    axes = figure.subplots()
    axes.loglog(activity, total, "o-", color="#0072b2", label="Whole decoder")
    axes.loglog(activity, cores, "s-", color="#009e73", label="Cores")
    axes.loglog(activity, buffers, "^-", color="#cc79a7", label="FIFO and re-order buffer")
    axes.loglog(activity, constant * activity, "--", color="#d55e00", label=f"Activity × {constant:.2f} mW")
    axes.set(xlabel="Activity factor", ylabel=f"Power at {report['clock_mhz']:g} MHz (mW)")
    axes.set_title(f"{report['options']}\n{report['liberty']}: no glitches, wires or clock tree", fontsize="small")
    axes.grid(color="0.9")
    axes.legend()
    rounded = [{key: f"{value:.4g}" for key, value in row.items()} for row in rows]
    save(figure, rounded, folder / "power_vs_activity", "make activity")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
