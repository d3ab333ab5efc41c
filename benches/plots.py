"""Saves a plot with its figures, so that the same figures give the same files."""

from __future__ import annotations

import csv
from collections.abc import Mapping, Sequence
from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure


def save_svg(figure: Figure, file: Path, command: str) -> None:
    """`command` is the one that makes it again."""
    file.parent.mkdir(parents=True, exist_ok=True)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "fifogrand"}):
        figure.savefig(file, metadata={"Date": None, "Creator": command})


def save(figure: Figure, rows: Sequence[Mapping[str, object]], stem: Path, command: str) -> None:
    """Writes `stem` as SVG and as CSV."""
    save_svg(figure, stem.with_suffix(".svg"), command)
    with stem.with_suffix(".csv").open("w") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
