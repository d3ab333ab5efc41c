"""Turns messages into the LLRs that a receiver would have."""

from __future__ import annotations

import secrets
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fifogrand import _native
from fifogrand._arrays import Bits, summary
from fifogrand._code import Code, CodeLike
from fifogrand._hints import ChannelOptions
from fifogrand._native import Error
from fifogrand._options import arguments, keywords
from fifogrand._rows import Rows, RowsLike, cut, indices, sizes

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, eq=False)
class Frames:
    """What `channel` has sent, and what has arrived."""

    llrs: NDArray[np.float32]
    """n LLRs for each message. A negative one means 1."""
    words: Bits
    """The codewords that were sent, as a decoder gives them: with no line code or stuffing."""
    messages: Bits
    """Their messages."""
    seed: int
    """The seed that gives the same frames again."""
    code_index: NDArray[np.intp] | None = None
    """In a set of several codes: that of each frame."""

    def __repr__(self) -> str:
        return f"<fifogrand.Frames: {summary(self.llrs, 'frame', 'LLRs')}, seed={self.seed}>"


def channel(
    code: CodeLike,
    ebn0: float,
    messages: RowsLike | None = None,
    *,
    frames: float | None = None,
    seed: int | None = None,
    code_index: ArrayLike | None = None,
    **options: Unpack[ChannelOptions],
) -> Frames:
    """Encodes `messages`, or as many random ones as `frames` says, and sends them as `fifogrand channel` does.

    `ebn0` is in dB, and `channel` is `"awgn"`, `"rayleigh"`, `"hard"`, `"qam16"` or `"qam64"`. Unlike the command, it
    has new noise in each call unless `seed` is given, so that a loop over batches does not repeat itself. In a set, a
    random frame has any code unless `code_index` is given, and any of its lengths.

    >>> sent = channel("bch:31,21", 12, frames=5, seed=1)
    >>> bool(((sent.llrs < 0) == sent.words).all())
    True
    """
    seed = secrets.randbits(63) if seed is None else seed
    given = {"ebn0": ebn0, "seed": seed, **options}
    known = Code._from_options(code, given)
    if messages is not None and frames is None:
        words = known._encoded(messages, code_index, "n")
    elif messages is None and frames is not None:
        if not (1 <= frames < 2**48 and frames == int(frames)):
            raise Error(f"frames={frames} is not a whole number from 1 up")
        wanted = indices(code_index, (int(frames),))
        if code_index is None and len(known._native.indices) > 1:
            wanted = np.full(int(frames), -1, np.intp)
        words = Rows(known._native, np.zeros((int(frames), known.n), np.uint8), wanted, np.empty(0, np.intp))
    else:
        raise Error("give either the messages to send, or the number of random ones as `frames`")
    (least, most), flat = known._native.extent("frame"), words.array.reshape(-1)
    llrs = np.empty((*words.shape, most), np.float32)
    lengths = np.empty(llrs.size // most if least < most else 0, np.intp)
    room = (llrs.reshape(-1), lengths)
    _native.channel(known._native, arguments(keywords(given)), messages is None, words.members, flat, room)
    words = replace(words, lengths=sizes(known._native, "n")[words.members])
    codes = np.array(known._native.indices, np.intp)
    sent_codes = codes[words.members].reshape(words.shape) if codes[-1] else None
    return Frames(cut(llrs, lengths), cut(words.array, words.lengths), known._messages(words, "n"), seed, sent_codes)
