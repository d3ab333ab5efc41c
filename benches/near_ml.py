"""For well-known codes: how far `--preset near-ml` is from the maximum-likelihood bound at a BLER of 10^-3."""

from __future__ import annotations

import json
import sys
import tempfile
from pathlib import Path

from benches import codes
from flows.design import ROOT
from manual.table import publish, signed

CODES = [*codes.CODES, "bch:63,16", "rm:32,6", "ebch:256,239", f"{ROOT}/tests/data/faults/uci_k3_G.txt"]
MOST_GAP_DB = 0.25
SETTINGS = ["interval", "parallelism", "order", "margin"]


def row(code: str) -> list[str]:
    """A file whose name ends in _G holds a generator."""
    form = "--generator" if Path(code).stem.endswith("_G") else ""
    with tempfile.TemporaryDirectory() as folder:
        codes.first_row("generate", "--code", code, *form.split(), "--preset", "near-ml", "--out", folder)
        manifest = json.loads((Path(folder) / "fifogrand.json").read_text())
    preset = codes.crossing(code, f"{form} --preset near-ml", "bler", 4.0)
    # With real-valued LLRs and no deadline the core finds more of the likelier words, which tightens the bound.
    bound = codes.crossing(code, f"{form} --core osd", "ml_bound", preset)
    settings = [f"{manifest[name]:.3g}" for name in SETTINGS]
    figures = [signed(figure) for figure in (preset, bound, preset - bound)]
    return [codes.label(code), *settings, *figures]


def main() -> int:
    header = ["`--code`", "I", "P", "Order", "Margin", "`near-ml`", "ML bound", "Gap"]
    table = publish("near_ml", header, map(row, sys.argv[1:] or CODES))
    return 1 if max(float(cells[-1].replace("−", "-")) for cells in table.rows) > MOST_GAP_DB else 0


if __name__ == "__main__":
    sys.exit(main())
