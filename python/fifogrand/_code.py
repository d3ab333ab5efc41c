"""Binary linear codes."""

from __future__ import annotations

import json
import os
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fifogrand import _arrays, _native
from fifogrand._arrays import Bits
from fifogrand._messages import warner
from fifogrand._native import Error
from fifogrand._options import CodeOptions, FileName, keywords, option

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


class Code:
    """A binary linear code with n <= 1024 and 1 <= n - k <= 64, or a coset of one.

    `code` is a construction such as `"bch:127,113"`, the path of a matrix file, or a dense or sparse matrix. A matrix
    is H, or with `generator=True` G. `offset` is a word added to every codeword.

    >>> code = Code([[1, 1, 0], [0, 1, 1]])
    >>> code.encode([[0], [1]]).tolist()
    [[0, 0, 0], [1, 1, 1]]

    A code never changes, and can be compared, hashed and pickled.
    """

    def __init__(self, code: CodeLike, **options: Unpack[CodeOptions]) -> None:
        given = keywords({**options, "offset": _offset(options.get("offset"))})
        if isinstance(code, Code):
            if given:
                raise Error(f"{option(next(iter(given)))} does not apply to a Code: give it where that is made")
            self._native: _native.Code = code._native
            return
        if isinstance(code, (str, bytes, os.PathLike)):
            self._native = _native.Code({"code": os.fsdecode(code), **given}, None)
        else:
            self._native = _native.Code({"code": "<matrix>", **given}, _matrix(code))
        warner()(*self._native.warnings)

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
        return json.loads(self._native.store())

    @property
    def n(self) -> int:
        """The length."""
        return self._native.n

    @property
    def k(self) -> int:
        """The number of message bits."""
        return self._native.k

    @property
    def parity_check(self) -> Bits:
        """The n - k independent rows of H."""
        return _bits(self._stored["parity_check"])

    @property
    def generator(self) -> Bits:
        """The k rows of G, which `encode` applies before it adds the offset."""
        return self.encode(np.eye(self.k, dtype=np.uint8)) ^ self.offset

    @property
    def offset(self) -> Bits:
        """The word of the all-zero message. In a linear code it is all zeros."""
        return self.encode(np.zeros(self.k, np.uint8))

    @property
    def message_positions(self) -> NDArray[np.intp]:
        """The positions that determine a codeword, in the order of the message bits."""
        return np.array(self._stored["message_positions"], np.intp)

    @property
    def systematic(self) -> bool:
        """Whether the message stands at those positions, but for the offset."""
        return self._stored["generator"] is None

    @property
    def note(self) -> str | None:
        """Says so if other tools give this code's name to another code."""
        return self._native.note

    def encode(self, messages: ArrayLike) -> Bits:
        """The codewords of an array of 0 and 1 whose last axis is k."""
        given = _arrays.bits(messages, "message bits", "k", self.k)
        words = np.empty((*given.shape[:-1], self.n), np.uint8)
        self._native.encode(given.reshape(-1), words.reshape(-1))
        return words

    def message(self, words: ArrayLike) -> Bits:
        """The messages of codewords. Any other word is read at the message positions alone."""
        given = _arrays.bits(words, "bits", "n", self.n)
        messages = np.empty((*given.shape[:-1], self.k), np.uint8)
        self._native.message(given.reshape(-1), messages.reshape(-1))
        return messages

    def contains(self, words: ArrayLike) -> NDArray[np.bool_]:
        """Whether each word passes every check."""
        given = _arrays.bits(words, "bits", "n", self.n)
        answers = np.empty(given.shape[:-1], np.uint8)
        self._native.contains(given.reshape(-1), answers.reshape(-1))
        return answers.view(np.bool_)

    def __eq__(self, other: object) -> bool:
        return self._stored == other._stored if isinstance(other, Code) else NotImplemented

    def __hash__(self) -> int:
        return hash(tuple(self._stored["parity_check"]))

    def __getstate__(self) -> tuple[str, str]:
        return self._native.store(), self._native.options

    def __setstate__(self, state: tuple[str, str]) -> None:
        self._native = _native.Code.restore(*state)

    def __repr__(self) -> str:
        return f"<fifogrand.Code ({self.n},{self.k}): {self._native.options}>"


CodeLike = Code | FileName | Sparse | ArrayLike
