"""Checks the arrays that users give, and describes those that they get."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fifogrand._native import Error

Bits = NDArray[np.uint8]


def numbers(values: Any, noun: str) -> NDArray[Any]:
    """Real numbers in an array, which is `values` itself if it can be."""
    if type(values) is np.ndarray and values.dtype.kind in "biuf":
        return values
    if np.ma.is_masked(values):
        raise Error(f"some {noun} are masked: give them a value with .filled()")
    try:
        array = np.asarray(values.toarray() if hasattr(values, "toarray") else values)
        if array.dtype == object and all(
            isinstance(item, (int, float, np.integer, np.floating)) for item in array.flat
        ):
            array = array.astype(np.float64)
    except (ValueError, OverflowError) as error:
        raise Error(f"the {noun} are no array of numbers: {error}") from None
    if array.dtype.kind == "c":
        raise Error(f"the {noun} are complex: give their real parts")
    if array.dtype.kind not in "biuf":
        raise Error(f"the {noun} are no array of numbers: their type is {array.dtype}")
    return array


def rows(values: Any, noun: str, letter: str, length: int) -> NDArray[Any]:
    """The same, with this length of its last axis. An empty list has no rows."""
    array = numbers(values, noun)
    if array.shape == (0,):
        return array.reshape(0, length)
    if array.shape[-1:] != (length,):
        found = f"{array.shape[-1]} {noun}" if array.ndim else "one number"
        advice = ""
        if length in array.shape:
            advice = "; transpose it"
        elif array.ndim == 1 and array.size % length == 0:
            advice = f"; for one row after another, use .reshape(-1, {length})"
        raise Error(
            f"{found} for a code with {letter} = {length}: the shape {array.shape} must end in {letter}{advice}"
        )
    return array


def bits(values: Any, noun: str, letter: str, length: int) -> Bits:
    """Such rows of 0 and 1, as contiguous bytes. A string is one row."""
    if isinstance(values, str):
        if wrong := values.strip("01"):
            raise Error(f"{wrong[0]!r} is not 0 or 1")
        values = [int(digit) for digit in values]
    array = rows(values, noun, letter, length)
    is_wrong = (array != 0) & (array != 1)
    if is_wrong.any():
        place = int(is_wrong.argmax())
        raise Error(f"row {place // length + 1}, column {place % length + 1}: {array.flat[place]} is not 0 or 1")
    return np.ascontiguousarray(array, np.uint8)


def summary(array: NDArray[Any], row: str, entries: str) -> str:
    """The size of rows of numbers, or of an array of arrays.

    >>> summary(np.zeros((20, 100, 63)), "word", "bits")
    '2,000 words of 63 bits'
    """
    if array.dtype == object:
        count, lengths = array.size, [len(item) for item in array.flat]
        length = f"{min(lengths)} to {max(lengths)}"
    else:
        count, length = math.prod(array.shape[:-1]), str(array.shape[-1])
    return f"{count:,} {row}{'' if count == 1 else 's'} of {length} {entries}"
