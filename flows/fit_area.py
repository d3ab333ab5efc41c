"""Fits the area estimate in gate equivalents to the ASIC flow, and prints the constants for src/estimate/asic.rs."""

from __future__ import annotations

import argparse
from pathlib import Path

import numpy as np

from flows.asic import map_cells
from flows.design import Design
from flows.liberty import DEFAULT_LIBERTY, Library

FEATURES = ["register_bits", "memory_bits", "logic_bits"]
DESIGNS = [
    "--code hamming:15,11 --core orbgrand --fifo 1 --rob 1 --interval 8",
    "--code bch:31,21 --core orbgrand --fifo 12 --rob 16 --interval 40",
    "--code bch:31,21 --core gcd --fifo 2 --rob 3 --decoders 3 --interval 4",
    "--code bch:63,45 --core orbgrand --fifo 2 --rob 4 --decoders 2 --interval 1 --llrs-per-beat 63",
    "--code bch:63,51 --core gcd --fifo 8 --rob 8 --llr-bits 7 --lanes 4 --interval 32",
    "--code cyclic:128,0x11e7 --core orbgrand --fifo 1 --rob 2 --lanes 32 --llr-bits 4 --interval 100",
    "--code bch:127,106 --core gcd --fifo 1 --rob 1 --interval 64",
    "--preset paper",
    "--core external --data-bits 21 --result-bits 21 --fifo 2 --rob 4 --decoders 2 --interval 3",
    "--core external --data-bits 200 --result-bits 40 --fifo 16 --rob 8 --interval 50",
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, required=True, help="the folder to work in")
    out: Path = parser.parse_args().out
    rows = []
    for options in DESIGNS:
        design = Design.generate(out, options.split())
        area = sum(part["gate_equivalents"] for part in map_cells(design, Library(DEFAULT_LIBERTY)).values())
        print(f"{area:10,.0f} GE  {options}", flush=True)
        rows.append([design.manifest["size"][feature] / area for feature in FEATURES])
    # Each row is divided by its area, so that this minimises the relative error.
    weights = np.linalg.lstsq(np.array(rows), np.ones(len(rows)), rcond=None)[0]
    errors = np.array(rows) @ weights - 1
    print("errors:", " ".join(f"{error:+.1%}" for error in errors))
    print(f"WEIGHTS = {[round(float(weight), 3) for weight in weights]}")


if __name__ == "__main__":
    main()
