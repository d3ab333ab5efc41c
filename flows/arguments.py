"""The kinds of number that the flows take on their command lines."""

from __future__ import annotations

import argparse
import contextlib
import math


def positive(text: str) -> float:
    with contextlib.suppress(ValueError):
        if 0 < float(text) < math.inf:
            return float(text)
    raise argparse.ArgumentTypeError(f"{text!r} is not a positive number")


def whole(text: str) -> int:
    """A whole number above zero, which may be written as 1e3."""
    if not (value := positive(text)).is_integer():
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number")
    return int(value)


def decibels(text: str) -> list[float]:
    try:
        values = [float(value) for value in text.split(",")]
    except ValueError:
        values = [math.nan]
    if not all(abs(value) <= 100 for value in values):
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of decibels, such as 4,5.5,7")
    return values
