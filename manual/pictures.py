"""Draws the manual's block diagrams, its view of a waveform, and its curves of the presets."""

from __future__ import annotations

import argparse
from pathlib import Path

from manual import curves, diagrams, waveform

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vcd", type=Path, required=True, help="the waveform of `make sim`")
    parser.add_argument("--out", type=Path, required=True, help="the folder for the pictures")
    arguments = parser.parse_args()
    diagrams.draw(arguments.out)
    waveform.draw(arguments.vcd, arguments.out / "early_termination.png")
    curves.draw(arguments.out)
