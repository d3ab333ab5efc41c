"""Binary linear codes."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fifogrand import _arrays, _hex, _native
from fifogrand._arrays import Bits
from fifogrand._hints import CodeOptions, FileName
from fifogrand._messages import warner
from fifogrand._native import Error
from fifogrand._options import arguments, keywords, option
from fifogrand._rows import Kind, Letter, Rows, RowsLike, cut, sizes

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Sparse(Protocol):
    """A sparse matrix or array of SciPy's."""

    def toarray(self) -> Any: ...


def _matrix(matrix: Any) -> NDArray[np.float64]:
    # A sparse one may be far too large to hold in full.
    if len(getattr(matrix, "shape", ())) == 2:
        _native.Code.check_shape(*matrix.shape)
    array = _arrays.numbers(matrix, "entries of the matrix")
    if array.ndim not in (1, 2):
        raise Error(f"the array has the shape {array.shape}: reshape it to one or two axes")
    array = np.atleast_2d(array)
    _native.Code.check_shape(*array.shape)
    return np.array(array, np.float64)


def _offset(offset: Any) -> Any:
    if offset is None or isinstance(offset, (str, os.PathLike)):
        return offset
    word = _arrays.numbers(offset, "bits of the offset").squeeze()
    if word.ndim != 1:
        raise Error(f"the offset has the shape {word.shape}: give n bits, a string such as '0x5a', or a file")
    return "".join(map(str, _arrays.bits(word, "bits", "n", word.size).flat))


def _bits(rows: list[str]) -> Bits:
    return np.array([[digit == "1" for digit in row] for row in rows], np.uint8)


def _is_name(value: Any) -> bool:
    return isinstance(value, (str, bytes, os.PathLike))


def _one(code: Any, options: Mapping[str, Any]) -> _native.Code:
    initial = options.get("crc_init")
    initial = hex(initial) if isinstance(initial, (int, np.integer)) else initial
    given = keywords({**options, "offset": _offset(options.get("offset")), "crc_init": initial})
    if isinstance(code, Code):
        if given:
            raise Error(f"{option(next(iter(given)))} does not apply to a Code: give it where that is made")
        return code._native
    name, matrix = (os.fsdecode(code), None) if _is_name(code) else ("<matrix>", _matrix(code))
    native = _native.Code(arguments({"code": name, **given}), matrix)
    warner()(*native.warnings)
    return native


def _is_list(values: Any, of: tuple[type, ...]) -> bool:
    return isinstance(values, (list, tuple)) and any(isinstance(value, of) for value in values)


def _set(code: Any, options: Mapping[str, Any]) -> _native.Code:
    """A list of codes makes a set, and so does one of offsets or initial values. Any other value holds for all."""
    is_list = _is_list(code, (str, bytes, os.PathLike, Code))
    paired = ("offset", "crc_init", "crc_bytes", "positions", "shorten") if is_list else ("offset", "crc_init")
    per_code = (str, os.PathLike, list, tuple, range, np.ndarray, type(None))
    lists = {name: options[name] for name in paired if _is_list(options.get(name), per_code)}
    # A single code takes its offset as a nested list of one row or one column.
    if not is_list and not _is_list(options.get("offset"), (str, os.PathLike, type(None))):
        lists.pop("offset", None)
    if _is_list(options.get("crc_init"), (int, np.integer)):
        lists["crc_init"] = options["crc_init"]
    if not is_list and not lists:
        return _one(code, options)
    codes = list(code) if is_list else [code] * len(next(iter(lists.values())))
    for name, values in lists.items():
        if len(values) != len(codes):
            raise Error(f"there are {len(codes)} codes, and `{name}` has {len(values)} entries: give one for each")
    each = ({**options, **{name: values[i] for name, values in lists.items()}} for i in range(len(codes)))
    return _native.Code.join([_one(one, own) for one, own in zip(codes, each, strict=True)])


_MESSAGES: Kind = (_arrays.bits, "message bits", "k")
_FRAMES: Kind = (_arrays.bits, "bits", "frame")


class Code:
    """A binary linear code with n <= 1024 and 1 <= n - k <= 64, or a coset of one. A CRC's may have n <= 16384.

    `code` is a construction such as `"bch:127,113"`, the path of a matrix file, or a dense or sparse matrix. A matrix
    is H, or with `generator=True` G. `offset` is a word added to every codeword.

    >>> code = Code([[1, 1, 0], [0, 1, 1]])
    >>> code.encode([[0], [1]]).tolist()
    [[0, 0, 0], [1, 1, 1]]

    A range such as `"crc:64..336,CRC-24/BLE"` has several lengths, and a list of up to 16 codes or offsets makes a set.
    Then the functions take a list of arrays, and `code_index` says each one's code where its length does not. Results
    that differ in length come as an array of arrays.

    >>> [len(word) for word in Code("crc:16..32,0x107").encode(["1" * 8, "1" * 24])]
    [16, 32]

    A code never changes, and can be compared, hashed and pickled.
    """

    def __init__(self, code: CodeLike, **options: Unpack[CodeOptions]) -> None:
        self._native: _native.Code = _set(code, options)

    @classmethod
    def _around(cls, native: _native.Code) -> Code:
        code = cls.__new__(cls)
        code._native = native
        return code

    @classmethod
    def _from_options(cls, code: CodeLike, options: dict[str, Any]) -> Code:
        """Takes the options of a code out of `options`."""
        return cls(code, **{name: options.pop(name) for name in CodeOptions.__annotations__ if name in options})

    @cached_property
    def _stored(self) -> Any:
        """What equal codes share. A matrix with a CRC's checks is the same code, although it names no CRC."""
        return json.loads(self._native.store(), object_hook=lambda fields: {**fields, "crc": None})

    def _matrices(self, name: str) -> Any:
        if self._native.peculiarity:
            raise Error(f"{self._native.peculiarity} has no single `{name}`")
        return self._stored

    @property
    def lengths(self) -> list[list[int]]:
        """For each code of a set, or for the only one: the lengths that its words can have."""
        pairs = list(zip(self._native.indices, self._native.sizes("n"), strict=True))
        return [[length for own, length in pairs if own == index] for index in range(pairs[-1][0] + 1)]

    @property
    def n(self) -> int:
        """The length, or the longest."""
        return self._native.n

    @property
    def k(self) -> int:
        """The number of message bits, or the largest."""
        return self._native.k

    @property
    def parity_check(self) -> Bits:
        """The n - k independent rows of H."""
        return _bits(self._matrices("parity_check")["parity_check"])

    @property
    def generator(self) -> Bits:
        """The k rows of G, which `encode` applies before it adds the offset."""
        if len(self._native.indices) > 1 or self._native.extent("frame") != (self.n, self.n):
            self._matrices("generator")
        return self.encode(np.eye(self.k, dtype=np.uint8)) ^ self.offset

    @property
    def offset(self) -> Bits:
        """The word of the all-zero message. In a linear code it is all zeros."""
        if len(self._native.indices) > 1 or self._native.extent("frame") != (self.n, self.n):
            self._matrices("offset")
        return self.encode(np.zeros(self.k, np.uint8))

    @property
    def message_positions(self) -> NDArray[np.intp]:
        """The positions that determine a codeword, in the order of the message bits."""
        return np.array(self._matrices("message_positions")["message_positions"], np.intp)

    @property
    def systematic(self) -> bool:
        """Whether the message stands at those positions, but for the offset."""
        return self._matrices("systematic")["generator"] is None

    @property
    def note(self) -> str | None:
        """Says so if other tools give this code's name to another code."""
        return self._native.note

    def _rows(self, values: RowsLike, kind: Kind, code_index: ArrayLike | None) -> Rows:
        bits = _hex.to_bits(self._native, values, kind[2], code_index) if _hex.is_packet(values) else values
        return Rows.of(self._native, bits, kind, code_index)

    def _encoded(self, messages: RowsLike, code_index: ArrayLike | None, letter: Letter) -> Rows:
        given, (least, most) = self._rows(messages, _MESSAGES, code_index), self._native.extent(letter)
        rows = np.zeros((*given.shape, most), np.uint8)
        lengths = np.empty(math.prod(given.shape) if least < most else 0, np.intp)
        self._native.encode(given.native, letter == "frame", (rows.reshape(-1), lengths))
        return Rows(self._native, rows, given.members, lengths)

    def _messages(self, rows: Rows, letter: Letter) -> Bits:
        messages, members = np.empty((*rows.shape, self.k), np.uint8), np.empty_like(rows.members)
        self._native.message(rows.native, letter, (messages.reshape(-1), members))
        return cut(messages, sizes(self._native, "k")[members])

    def encode(self, messages: RowsLike, *, code_index: ArrayLike | None = None) -> Bits:
        """The codewords of an array of 0 and 1 whose last axis is k. With `line_code` or `hdlc`, their frames.

        A message may also be `bytes`, or hexadecimal text that starts with 0x. So may a word in the methods below.
        """
        frames = self._encoded(messages, code_index, "frame")
        return cut(frames.array, frames.lengths)

    def message(self, words: RowsLike, *, code_index: ArrayLike | None = None) -> Bits:
        """The messages of what `encode` gives. Any other word is read at the message positions alone."""
        return self._messages(self._rows(words, _FRAMES, code_index), "frame")

    def contains(self, words: RowsLike, *, code_index: ArrayLike | None = None) -> NDArray[np.bool_]:
        """Whether each word, or with `line_code` or `hdlc` each frame, passes every check."""
        given = self._rows(words, _FRAMES, code_index)
        answers = np.empty(given.shape, np.uint8)
        self._native.contains(given.native, (answers.reshape(-1), np.empty(0, np.intp)))
        return answers.view(np.bool_)

    def hex(self, bits: RowsLike, *, code_index: ArrayLike | None = None) -> Any:
        """Words or messages in hexadecimal, as `--word-format hex` writes them: a string, or a list for several rows.

        >>> code = Code("crc:88,CRC-16/IBM-3740")
        >>> code.hex(code.encode(b"123456789"))
        '31323334353637383929B1'
        """
        return _hex.to_text(self._native, bits, code_index).tolist()

    def __eq__(self, other: object) -> bool:
        return self._stored == other._stored if isinstance(other, Code) else NotImplemented

    def __hash__(self) -> int:
        return hash(json.dumps(self._stored, sort_keys=True))

    def __getstate__(self) -> tuple[str, str]:
        return self._native.store(), self._native.options

    def __setstate__(self, state: tuple[str, str]) -> None:
        self._native = _native.Code.restore(*state)

    def __repr__(self) -> str:
        return f"<fifogrand.Code ({self.n},{self.k}): {self._native.options}>"


CodeLike = Code | FileName | Sparse | ArrayLike | Sequence[Code | FileName]
