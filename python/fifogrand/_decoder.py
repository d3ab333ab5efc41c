"""Decodes arrays of LLRs in software."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fifogrand import _arrays, _hex, _native
from fifogrand._arrays import Bits
from fifogrand._code import Code, CodeLike
from fifogrand._hints import Core, DecoderOptions, FileName
from fifogrand._messages import warner
from fifogrand._native import Error
from fifogrand._options import Keywords, arguments, keywords
from fifogrand._rows import Kind, Rows, RowsLike, cut, sizes

if TYPE_CHECKING:
    from typing_extensions import Unpack

_CODEWORD, _REJECTED = 1, 8
_STATUSES = np.array([dict(_native.statuses()).get(flags, "") for flags in range(16)])
_LLRS: Kind = (_arrays.rows, "LLRs", "frame")
# A decoder's code and keywords, and the JSON of its design if it has one.
_State = tuple[Code, Keywords] | tuple[Code, Keywords, str]
_READ_IN_PLACE = {np.dtype(kind) for kind in (np.float32, np.float64, np.int8)}


@dataclass(frozen=True, eq=False)
class Decoded:
    """The results for an array of frames. Each array has the shape of the LLRs, apart from its last axis."""

    words: Bits
    """The best word found, or else the hard decision: n bits, with no line code or stuffing."""
    messages: Bits
    """The k message bits of that word."""
    flags: NDArray[np.uint8]
    """The status as in `m_axis_tuser`. Bit 0: a codeword. Bit 1: terminated early. Bit 3: rejected."""
    queries: NDArray[np.int64]
    """The patterns or guesses that the whole search takes, even if it was terminated."""
    cycles: NDArray[np.int64]
    """The runtime of that search."""
    evidence: NDArray[np.float64] | None
    """The bits by which the word beats a codeword found in noise, and -inf for no codeword. `None` if not weighed."""
    soft: NDArray[np.float32] | None
    """With `soft_output=True`: n LLRs after decoding, in the input's scale, sign and order."""
    flips: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))
    """The positions in which the word differs from the hard decision."""
    gains: NDArray[np.float64] | None = None
    """With a quantiser: what each frame was multiplied by in front of it. A receiver should apply their median."""

    @cached_property
    def status(self) -> NDArray[np.str_]:
        """`codeword`, `rejected`, `abandoned`, `terminated`, `codeword+terminated` or `rejected+terminated`."""
        return np.asarray(_STATUSES[self.flags])

    @property
    def accepted(self) -> NDArray[np.bool_]:
        """Whether the word is a codeword that was not rejected."""
        return np.asarray(self.flags & (_CODEWORD | _REJECTED) == _CODEWORD)

    def __repr__(self) -> str:
        counts = np.bincount(self.flags.ravel(), minlength=len(_STATUSES))
        statuses = "".join(f", {count:,} {name}" for name, count in zip(_STATUSES, counts, strict=True) if count)
        return f"<fifogrand.Decoded: {_arrays.summary(self.words, 'word', 'bits')}{statuses}>"


def _readable(array: NDArray[Any]) -> NDArray[Any]:
    """`array` itself if the extension can read it in place, whatever its strides, and otherwise a copy that it can."""
    if array.dtype in _READ_IN_PLACE:
        return array if array.flags.aligned else array.copy()
    kind = np.result_type(array, np.float32)
    return array.astype(kind if kind.itemsize <= 8 else np.float64)


def decode(decoder: _native.Decoder, code: Code, llrs: Any, code_index: ArrayLike | None) -> Decoded:
    rows = Rows.of(code._native, llrs, _LLRS, code_index)
    array, shape = rows.array, rows.shape
    words, messages = np.empty((*shape, code.n), np.uint8), np.empty((*shape, code.k), np.uint8)
    flags, queries = np.empty(shape, np.uint8), np.empty(shape, np.int64)
    cycles, flips = np.empty(shape, np.int64), np.empty(shape, np.int64)
    evidence = np.empty(shape, np.float64) if decoder.has_evidence else None
    soft = np.empty(array.shape, np.float32) if decoder.has_soft else None
    gains = np.empty(shape, np.float64) if decoder.is_quantised else None
    members = np.empty_like(rows.members)
    if array.size:
        frames = _readable(array).reshape(-1, array.shape[-1])
        room = (words, messages, flags, queries, cycles, flips, evidence, soft, gains, members)
        if warnings := decoder.decode(frames, rows.members, rows.lengths, room):
            warner()(*warnings)
    if members.size:
        words, messages = (
            cut(words, sizes(code._native, "n")[members]),
            cut(messages, sizes(code._native, "k")[members]),
        )
    return Decoded(words, messages, flags, queries, cycles, evidence, soft, flips, gains)


class Decoder:
    """Decodes as `fifogrand decode` does, and takes its options as keywords.

    `code` is a `Code`, or anything that makes one. With no options it is the best decoder that we have.
    Evidence is weighed unless `evidence=False`, which is faster. `soft_output=True` gets the `unrolled` core, and
    `extrinsic=True` then takes the input off the soft output.

    >>> decoder = Decoder("crc:4,0x3", core="unrolled", soft_output=True)
    >>> decoder.decode([1, 2, -4, 8]).soft.tolist()
    [-1.0, 1.0, -3.0, 7.0]

    `design` is the manifest of a bundle, such as `"ip/fifogrand.json"`, in place of the code and the options. The words
    are then those of that hardware in a steady stream.

    Threads may share a decoder, and it can be pickled.
    """

    code: Code
    """The code."""

    def __init__(
        self,
        code: CodeLike | None = None,
        core: Core | None = None,
        *,
        design: FileName | None = None,
        evidence: bool = True,
        **options: Unpack[DecoderOptions],
    ) -> None:
        given = {**options, "core": core, "evidence": bool(evidence)}
        if code is not None and design is None:
            self.__setstate__((Code._from_options(code, given), keywords(given)))
        elif code is None and design is not None:
            model = _native.Model.read(os.fsdecode(design))
            self.__setstate__((Code._around(model.code()), keywords(given), model.manifest))
        else:
            raise Error("a decoder takes either a code or a `design`")
        warner()(*self._native.warnings)

    def decode(self, llrs: RowsLike, *, code_index: ArrayLike | None = None) -> Decoded:
        """Decodes an array whose last axis is n. A negative LLR means 1, and zero reads as 0. NaN is an error.

        The LLRs may have any scale, and an array of only 0 and 1 holds bits. Frames that clearly need another sign,
        order or encoding raise `Error` with the cure.

        With options that describe hardware, the frames of a call pass through the scheduler as one stream, in C order.
        For a range of lengths or a set of codes it takes a list of arrays, and `code_index` as `Code` describes.
        With `llr_encoding="packet-hex"` a frame is `bytes`, or text in hexadecimal.
        """
        encoding = self._keywords.get("llr_encoding")
        if encoding == "packet-hex":
            if not _hex.is_packet(llrs, is_text_hex=True):
                raise Error("with llr_encoding packet-hex, a frame is bytes or hexadecimal text")
            llrs = _hex.to_bits(self.code._native, llrs, "frame", code_index)
        return decode(self._native, self.code, _real(llrs) if encoding == "complex" else llrs, code_index)

    def __getstate__(self) -> _State:
        return self._state

    def __setstate__(self, state: _State) -> None:
        self._state, (self.code, self._keywords) = state, state[:2]
        manifest = state[2] if len(state) == 3 else None
        self._native = _native.Decoder(self.code._native, arguments(self._keywords), manifest)

    def __repr__(self) -> str:
        return f"<fifogrand.Decoder ({self.code.n},{self.code.k}): {' '.join(arguments(self._keywords))}>"


def _real(llrs: Any) -> Any:
    """The rows of a list may differ in length."""
    is_list = isinstance(llrs, (list, tuple)) or getattr(llrs, "dtype", None) == np.dtype(object)
    return [_real(row) for row in llrs] if is_list else np.asanyarray(llrs).real
