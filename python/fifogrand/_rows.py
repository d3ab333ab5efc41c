"""Frames or messages of several codes and lengths, as one array that is padded to the longest."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fifogrand import _arrays, _native
from fifogrand._native import Error

RowsLike = ArrayLike | Sequence[ArrayLike] | bytearray
# What the rows are: frames as they are on the channel, words or messages.
Letter = Literal["frame", "n", "k"]
# `_arrays.rows` or `_arrays.bits`, and what it is to call the values and their length.
Kind = tuple[Callable[[Any, str, str, int], NDArray[Any]], str, Letter]


def sizes(code: _native.Code, letter: Letter) -> NDArray[np.intp]:
    """The most bits of a row, for each length of each code."""
    return np.array(code.sizes(letter), np.intp)


def cut(padded: NDArray[Any], lengths: NDArray[np.intp]) -> NDArray[Any]:
    """Each row of `padded` at its own length, if there are `lengths`. If those differ, it is an array of arrays."""
    if not lengths.size:
        return padded
    if (lengths == lengths[0]).all():
        return padded[..., : lengths[0]]
    rows = np.empty(lengths.size, object)
    for i, row in enumerate(padded.reshape(lengths.size, -1)):
        rows[i] = row[: lengths[i]]
    return rows.reshape(padded.shape[:-1])


def indices(code_index: ArrayLike | None, shape: tuple[int, ...]) -> NDArray[np.intp]:
    """One for each row, or none. A list that divides the rows repeats."""
    if code_index is None:
        return np.empty(0, np.intp)
    given, count = _arrays.numbers(code_index, "code indices"), int(np.prod(shape))
    if ((given < 0) | (given != np.floor(given)) | (given > 2**31)).any():
        raise Error("a code index is a whole number from 0 up")
    if given.shape != shape and (given.ndim > 1 or not given.size or count % given.size):
        raise Error(f"code_index has the shape {given.shape}, which does not fit rows of the shape {shape}")
    return np.resize(given, count).astype(np.intp)


def is_list_of_rows(values: Any) -> bool:
    is_list = isinstance(values, (list, tuple)) or (isinstance(values, np.ndarray) and values.dtype == object)
    return is_list and all(isinstance(row, str) or _has_one_axis(row) for row in values)


def _has_one_axis(row: Any) -> bool:
    return np.ndim(row[:1] if isinstance(row, (list, tuple)) else row) == 1


def _padded(rows: Sequence[NDArray[Any]], width: int) -> NDArray[Any]:
    array = np.zeros((len(rows), width), np.result_type(np.uint8, *{row.dtype for row in rows}))
    for padded, row in zip(array, rows, strict=True):
        padded[: row.size] = row[:width]
    return array


@dataclass(frozen=True)
class Rows:
    """What a user has given, checked."""

    code: _native.Code
    array: NDArray[Any]
    """Its last axis has the longest length."""
    members: NDArray[np.intp]
    """For each row, its place in `sizes`. It is empty if all rows must have one member and one length."""
    lengths: NDArray[np.intp]
    """Those of the rows, or just as empty."""

    @classmethod
    def of(cls, code: _native.Code, values: Any, kind: Kind, code_index: ArrayLike | None) -> Rows:
        check, noun, measure = kind
        (least, width), letter = code.extent(measure), measure.replace("frame", "n")
        if least == width:
            array = check(values, noun, letter, width)
            if len(code.indices) == 1 and code_index is None:
                return cls(code, array, np.empty(0, np.intp), np.empty(0, np.intp))
            shape, lengths = array.shape[:-1], np.full(array.size // width, width, np.intp)
        else:
            if is_list_of_rows(values):
                shape, rows = (len(values),), [check(row, noun, letter, len(row)) for row in values]
            else:
                whole = values if isinstance(values, str) else np.atleast_1d(_arrays.numbers(values, noun))
                whole = check(whole, noun, letter, len(whole) if isinstance(whole, str) else whole.shape[-1])
                shape, rows = whole.shape[:-1], list(whole.reshape(-1, whole.shape[-1]))
            array, lengths = _padded(rows, width).reshape(*shape, width), np.array([row.size for row in rows], np.intp)
        members = np.empty(lengths.size, np.intp)
        code.select(measure, lengths, indices(code_index, shape), members)
        return cls(code, array, members, lengths)

    @property
    def shape(self) -> tuple[int, ...]:
        """Without the last axis."""
        return self.array.shape[:-1]

    @property
    def native(self) -> tuple[NDArray[Any], NDArray[np.intp], NDArray[np.intp]]:
        """As the extension takes them."""
        return self.array.reshape(-1), self.members, self.lengths
