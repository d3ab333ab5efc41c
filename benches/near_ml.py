"""For well-known codes: how far `--preset near-ml` is from the maximum-likelihood bound at a BLER of 10^-3.

A second table has codes with over 64 checks, in software and as that preset.
"""

from __future__ import annotations

import json
import sys
import tempfile
from pathlib import Path
from typing import Any

from benches import codes
from flows.design import ROOT
from manual.table import publish, signed

CODES = [*codes.CODES, "bch:63,16", "rm:32,6", "ebch:256,239", f"{ROOT}/tests/data/faults/uci_k3_G.txt"]
MOST_GAP_DB = 0.25
SETTINGS = ["interval", "parallelism", "order", "margin"]
WIDE_CODES = ["nr-uci:96,20", "nr-uci:128,32", "nr-uci:160,48"]
# Their searches are too long for the frames that a lower error rate needs.
WIDE_TARGET = codes.Target(bler=1e-2, step_db=0.5, frames=20_000)


def generated(code: str, form: str = "") -> dict[str, Any]:
    """The manifest of the preset."""
    with tempfile.TemporaryDirectory() as folder:
        codes.first_row(
            "generate", "--code", code, *form.split(), "--preset", "near-ml", "--no-loss-check", "--out", folder
        )
        manifest: dict[str, Any] = json.loads((Path(folder) / "fifogrand.json").read_text())
    return manifest


def row(code: str) -> list[str]:
    """A file whose name ends in _G holds a generator."""
    form = "--generator" if Path(code).stem.endswith("_G") else ""
    manifest = generated(code, form)
    preset = codes.crossing(code, f"{form} --preset near-ml", "bler", 4.0)
    # With real-valued LLRs and no deadline the core finds more of the likelier words, which tightens the bound.
    bound = codes.crossing(code, f"{form} {codes.BEST}", "ml_bound", preset)
    settings = [f"{manifest[name]:.3g}" for name in SETTINGS]
    figures = [signed(figure) for figure in (preset, bound, preset - bound)]
    return [codes.label(code), *settings, *figures]


def wide_row(code: str) -> list[str]:
    manifest = generated(code)
    bound = codes.crossing(code, codes.BEST, "ml_bound", 2.0, WIDE_TARGET)
    losses = (codes.crossing(code, decoder, "bler", bound, WIDE_TARGET) - bound for decoder in ("", "--preset near-ml"))
    software, preset = map(signed, losses)
    return [
        codes.label(code),
        str(manifest["n"] - manifest["k"]),
        signed(bound),
        software,
        preset,
        f"{manifest['interval']:,}",
    ]


def publish_wide_codes() -> None:
    header = ["`--code`", "n − k", "ML bound", "Loss in software", "Loss of `near-ml`", "Its interval"]
    publish("wide_codes", header, map(wide_row, WIDE_CODES))


def main() -> int:
    header = ["`--code`", "I", "P", "Order", "Margin", "`near-ml`", "ML bound", "Gap"]
    table = publish("near_ml", header, map(row, sys.argv[1:] or CODES))
    if not sys.argv[1:]:
        print()
        publish_wide_codes()
    return 1 if max(float(cells[-1].replace("−", "-")) for cells in table.rows) > MOST_GAP_DB else 0


if __name__ == "__main__":
    sys.exit(main())
