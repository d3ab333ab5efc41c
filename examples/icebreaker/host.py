"""Sends frames of LLRs to the receiver on an iCEBreaker board, and prints the packets that it gives back."""

from __future__ import annotations

import argparse
import math
import statistics
import sys
from pathlib import Path

import serial

BAUD = 1_000_000
END = b"\x80"
# Where the design wants a noiseless symbol.
SYMBOL = 30


def request(llrs: list[float]) -> bytes:
    """A frame of any scale, as the bytes for the board."""
    if any(math.isnan(llr) for llr in llrs):
        raise ValueError("an LLR is NaN")
    median = statistics.median([abs(llr) for llr in llrs if llr] or [1])
    return bytes(round(max(-127, min(127, llr * SYMBOL / median))) % 256 for llr in llrs) + END


def verdict(status: int) -> str:
    """From the bits of `m_axis_tuser`."""
    return "misframed" if status & 4 else "rejected" if status & 8 else "accepted" if status & 1 else "lost"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("port", help="the second port of the board, such as /dev/ttyUSB1")
    parser.add_argument("llrs", type=Path, help="one frame on each line, as `fifogrand channel` writes them")
    parser.add_argument("--timeout", type=float, default=2, help="the seconds to wait for an answer")
    arguments = parser.parse_args()
    try:
        lines = arguments.llrs.read_text(encoding="utf-8-sig").replace(",", " ").splitlines()
        frames = [request([float(field) for field in line.split()]) for line in lines if line.split()]
        with serial.Serial(arguments.port, BAUD, timeout=arguments.timeout) as board:
            for number, frame in enumerate(frames):
                board.write(frame)
                answer = board.readline().decode("ascii")
                if not answer.endswith("\n"):
                    sys.exit(f"error: frame {number} got no answer from {arguments.port}")
                packet, status = answer.split()
                print(packet, verdict(int(status, 16)), flush=True)
                if verdict(int(status, 16)) == "misframed":
                    sys.exit(f"error: frame {number} has {len(frame) - 1} LLRs, which is no length of the design")
    except (OSError, ValueError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
