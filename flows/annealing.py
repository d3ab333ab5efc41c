"""Places an ECP5 design with nextpnr, and then improves that placement with the annealer in flows/anneal."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path

from flows.design import ROOT, run

ANNEALER = ["cargo", "run", "--locked", "--release", "--manifest-path", str(ROOT / "Cargo.toml"), "--example", "anneal"]


def pin_cells(placed: Path, sites: Path, annealed: Path) -> list[str]:
    """Writes the design with each cell at its new site, and returns the options with which nextpnr routes that.

    The sites are constraints, so nextpnr's placer has nothing to do but to check that they are legal.
    """
    design, site_of = json.loads(placed.read_text()), json.loads(sites.read_text())
    top = design["modules"]["top"]
    for name, cell in top["cells"].items():
        cell["attributes"] = {"BEL": site_of[name]}
    # nextpnr cannot read back a port with a constant bit. Out of context it neither routes nor times a port.
    top["ports"] = {}
    top["settings"]["placer"] = "heap"
    annealed.write_text(json.dumps(design))
    return ["--json", annealed.name, "--no-pack"]


def place(nextpnr: Sequence[str], folder: Path, steps: int, seed: int) -> list[str]:
    """Places netlist.json, and returns the options with which `nextpnr` routes the result."""
    first = ["--json", "netlist.json", "--placer", "static", "--no-route", "--write", "placed.json"]
    run([*nextpnr, *first], folder, "placer.log")
    run([*ANNEALER, "--", "placed.json", "sites.json", f"--steps={steps}", f"--seed={seed}"], folder, "anneal.log")
    return pin_cells(folder / "placed.json", folder / "sites.json", folder / "annealed.json")
