"""Plots the packet error rate of a design for Bluetooth packets of any length, beside a plain check of their CRC."""

from __future__ import annotations

import csv
import io
import sys
from pathlib import Path

from matplotlib.figure import Figure

from benches.plots import save
from flows.design import fifogrand

CODE = "crc:64..336,CRC-24/BLE"
FRAMES = 1_000_000
# A plain check is a decoder that may flip nothing. Its short search only saves time.
RECEIVERS = {
    "Plain CRC check": ("#000000", "--core gcd --max-guesses 2 --max-flips 0"),
    "Decoder": ("#0072b2", "--preset fast"),
    "Decoder, --min-evidence off": ("#d55e00", "--preset fast --min-evidence off"),
}


def measure(receiver: str) -> list[dict[str, float | str]]:
    sweep = f"--code {CODE} --ebn0 2:1:10 --frames {FRAMES} --no-loss-check --format csv {RECEIVERS[receiver][1]}"
    return [
        {
            "receiver": receiver,
            "ebn0_db": float(row["ebn0_db"]),
            "packet_error_rate": (int(row["frame_errors"]) + right_but_rejected(row)) / FRAMES,
            "wrong_accepted_rate": int(row["wrong_accepted"]) / FRAMES,
        }
        for row in csv.DictReader(io.StringIO(fifogrand("bler", *sweep.split()).stdout))
    ]


def right_but_rejected(row: dict[str, str]) -> int:
    wrong_rejected = int(row["undetected_errors"]) - int(row["wrong_accepted"])
    return int(row["rejected"]) - wrong_rejected


def main(folder: Path) -> None:
    rows = [row for receiver in RECEIVERS for row in measure(receiver)]
    figure = Figure(figsize=(7, 5.5), layout="constrained")
    axes = figure.subplots()
    for receiver, (colour, _) in RECEIVERS.items():
        for column, style, what in [
            ("packet_error_rate", "o-", "lost or wrong"),
            ("wrong_accepted_rate", "x--", "wrong and accepted"),
        ]:
            points = [row for row in rows if row["receiver"] == receiver and row[column]]
            label = f"{receiver}: {what}" + ("" if points else f" (none in {FRAMES:,} at any point)")
            x, y = ([float(row[key]) for row in points] for key in ("ebn0_db", column))
            axes.semilogy(x, y, style, color=colour, label=label)
    axes.set(xlabel="Eb/N0 (dB)", ylabel="Share of packets", title=f"{CODE}, model")
    axes.grid(color="0.9")
    figure.legend(fontsize="small", loc="outside lower center")
    save(figure, rows, folder / "packets", "make packets")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
