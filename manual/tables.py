"""Writes every table of the manual that comes from a stored report, between the two comments that mark its place."""

from __future__ import annotations

import functools
import re
import sys
from collections.abc import Callable
from pathlib import Path

from flows.design import ROOT
from manual import flow_tables
from manual.table import Table

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
PLACE = re.compile(r"(<!-- table: (\w+) -->\n).*?(<!-- end of table -->)", re.DOTALL)
BENCHMARKS = [
    "presets_in_the_model",
    "presets_on_the_verilog",
    "line_on_other_codes",
    "codes",
    "channels",
    "near_ml",
    "wide_codes",
    "product",
    "speed",
    "estimates",
    "choices",
]
TABLES: dict[str, Callable[[], Table]] = {
    **{name: functools.partial(Table.stored, name) for name in BENCHMARKS},
    "which_preset": flow_tables.which_preset,
    "fpga": flow_tables.fpga,
    "asic": flow_tables.asic,
    "parts": flow_tables.parts,
    "unrolled_fpga_stages": flow_tables.unrolled_fpga_stages,
    "unrolled_asic_stages": flow_tables.unrolled_asic_stages,
    "unrolled_power": flow_tables.unrolled_power,
    "link_energy": flow_tables.link_energy,
}


def updated(page: Path) -> str:
    """The text of `page`, with each table as the stored reports give it."""
    return PLACE.sub(lambda place: f"{place[1]}\n{TABLES[place[2]]()}\n\n{place[3]}", page.read_text())


def main() -> None:
    for page in PAGES:
        if (text := updated(page)) != page.read_text():
            page.write_text(text)
            print(f"updated {page.relative_to(ROOT)}", file=sys.stderr)


if __name__ == "__main__":
    main()
