"""Saves a plot with its figures, so that the same figures give the same files."""

from __future__ import annotations

import csv
from collections.abc import Mapping, Sequence
from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure


def save(figure: Figure, rows: Sequence[Mapping[str, object]], stem: Path, command: str) -> None:
    """Writes `stem` as SVG and as CSV. `command` is the one that makes them again."""
    stem.parent.mkdir(parents=True, exist_ok=True)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "fifogrand"}):
        figure.savefig(stem.with_suffix(".svg"), metadata={"Date": None, "Creator": command})
    with stem.with_suffix(".csv").open("w") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
