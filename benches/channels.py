"""Each preset's loss against the best decoder at a BLER of 1%, in the model, under each channel."""

from __future__ import annotations

import sys

from benches import codes

CODES = ["rlc:256,234", "bch:63,45", "polar:128,64,crc11", "rm:32,6"]
CHANNELS = {"awgn": 6.0, "rayleigh": 14.0, "hard": 8.0}
"""With an Eb/N0 to start from."""
PRESETS = {
    # No search gets further before its deadline, so this limit changes no word and spares the model the rest.
    "paper": "--preset paper --max-queries 64000",
    "fast": "--preset fast",
    "line": "--preset line",
    "near-ml": "--preset near-ml",
}
BEST = "--core osd --timing rtl"
TARGET = codes.Target(bler=1e-2, step_db=0.5, frames=20_000)


def row(code: str, channel: str) -> list[str]:
    best = codes.crossing(code, f"{BEST} --channel {channel}", "bler", CHANNELS[channel], TARGET)
    ours = (codes.crossing(code, f"{each} --channel {channel}", "bler", best + 1, TARGET) for each in PRESETS.values())
    return [f"`{code}`", f"`{channel}`", f"{best:.1f}", *(f"{round(figure - best, 1) + 0:.1f}" for figure in ours)]


if __name__ == "__main__":
    print(f"| `--code` | `--channel` | Best decoder | {' | '.join(f'`{name}`' for name in PRESETS)} |")
    print("|---" * (3 + len(PRESETS)) + "|")
    for spec in sys.argv[1:] or CODES:
        for kind in CHANNELS:
            print(f"| {' | '.join(row(spec, kind))} |", flush=True)
