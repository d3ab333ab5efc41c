"""Packets as bytes, or in hexadecimal."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fifogrand import _arrays, _native
from fifogrand._native import Error
from fifogrand._rows import Letter, indices, is_list_of_rows

_BYTES = (bytes, bytearray, memoryview)


def _each(rows: list[Any], code_index: ArrayLike | None) -> list[tuple[Any, int | None]]:
    return list(zip(rows, indices(code_index, (len(rows),)).tolist() or [None] * len(rows), strict=True))


def is_packet(values: Any, *, is_text_hex: bool = False) -> bool:
    """Whether `values` are bytes or hexadecimal text, or a list of those. Text is hexadecimal if it starts with 0x."""
    is_list = isinstance(values, (list, tuple)) or (isinstance(values, np.ndarray) and values.dtype.kind in "OU")
    first = values[0] if is_list and len(values) else values
    return isinstance(first, _BYTES) or (isinstance(first, str) and (is_text_hex or first[:2].lower() == "0x"))


def to_bits(code: _native.Code, values: Any, letter: Letter, code_index: ArrayLike | None) -> Any:
    """The bits of one such packet, or a list with those of each."""
    is_one = isinstance(values, (str, *_BYTES))
    rows = []
    for number, (row, index) in enumerate(_each([values] if is_one else list(values), code_index), 1):
        try:
            text = code.of_hex(row.hex() if isinstance(row, _BYTES) else str(row), letter, index)
        except Error as error:
            raise Error(f"row {number}: {error}") from None
        rows.append(np.frombuffer(text.encode(), np.uint8) - ord("0"))
    return rows[0] if is_one else rows


def to_text(code: _native.Code, values: Any, code_index: ArrayLike | None) -> NDArray[np.str_]:
    """The digits of each row of bits."""
    if is_list_of_rows(values):
        shape, rows = (len(values),), list(values)
    else:
        array = np.atleast_1d(_arrays.numbers(values, "bits"))
        shape, rows = array.shape[:-1], list(array.reshape(-1, array.shape[-1]))
    texts = [code.hex(_arrays.bits(row, "bits", "n", len(row)), index) for row, index in _each(rows, code_index)]
    return np.array(texts, np.str_).reshape(shape)
