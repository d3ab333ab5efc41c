"""Each preset's loss against the bound on maximum likelihood at a BLER of 1%, in the model, under each channel."""

from __future__ import annotations

import sys

from benches import codes
from flows.design import ROOT
from manual.table import publish, signed

CODES = [f"{ROOT}/tests/data/rlc_256_234.txt", "bch:63,45", "polar:64,32,crc6", "rm:32,6"]
CHANNELS = {"awgn": 6.0, "rayleigh": 14.0, "qam16": 9.0, "hard": 8.0}
"""With an Eb/N0 to start from."""
PRESETS = {
    # No search gets further before its deadline, so this limit changes no word and spares the model the rest.
    "paper": "--preset paper --max-queries 64000",
    "fast": "--preset fast",
    "line": "--preset line",
    "near-ml": "--preset near-ml",
}
TARGET = codes.Target(bler=1e-2, step_db=0.5, frames=20_000)
# A decoder that is still above the target this far past the bound has an error floor.
FLOOR_DB = 20


def loss(code: str, decoder: str, best_db: float) -> str:
    if float(codes.point(code, decoder, round(best_db + FLOOR_DB), TARGET.frames)["bler"]) >= TARGET.bler:
        return "Floor"
    return signed(codes.crossing(code, decoder, "bler", best_db + 1, TARGET) - best_db, 1)


def row(code: str, channel: str) -> list[str]:
    best = codes.crossing(code, f"{codes.BEST} --channel {channel}", "ml_bound", CHANNELS[channel], TARGET)
    losses = (loss(code, f"{preset} --channel {channel}", best) for preset in PRESETS.values())
    return [codes.label(code), f"`{channel}`", f"{best:.1f}", *losses]


if __name__ == "__main__":
    header = ["`--code`", "`--channel`", "ML bound", *(f"`{name}`" for name in PRESETS)]
    publish("channels", header, (row(code, channel) for code in sys.argv[1:] or CODES for channel in CHANNELS))
