"""A Markdown table, and the report in which a benchmark stores one for the manual."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from flows.design import ROOT

REPORTS = ROOT / "docs/reports"


def _line(cells: Sequence[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _head(header: Sequence[str]) -> str:
    return f"{_line(header)}\n{'|---' * len(header)}|"


def signed(value: float, decimals: int = 2) -> str:
    """With a true minus sign, and with none before a zero."""
    return f"{round(value, decimals) + 0:.{decimals}f}".replace("-", "−")


def scientific(value: float) -> str:
    """Two digits and a power of ten, such as 3.9·10^−4."""
    mantissa, exponent = f"{value:.1e}".split("e")
    return f"{mantissa}·10^{signed(int(exponent), 0)}"


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    @classmethod
    def stored(cls, name: str) -> Table:
        report = json.loads((REPORTS / f"{name}.json").read_text())
        return cls(report["header"], report["rows"])

    def cell(self, row: str, column: str) -> str:
        """`row` is the text of that row's first cell."""
        (cells,) = (cells for cells in self.rows if cells[0] == row)
        return cells[list(self.header).index(column)]

    def __str__(self) -> str:
        return "\n".join([_head(self.header), *map(_line, self.rows)])


def publish(name: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> Table:
    """Prints each row as it is measured. Under `STORE=1`, the whole table then replaces the report `name`."""
    print(_head(header), flush=True)
    measured = []
    for row in rows:
        print(_line(row), flush=True)
        measured.append(row)
    if os.environ.get("STORE") == "1":
        report = {"format_version": 1, "header": header, "rows": measured}
        (REPORTS / f"{name}.json").write_text(json.dumps(report, indent=2, ensure_ascii=False) + "\n")
    return Table(header, measured)
