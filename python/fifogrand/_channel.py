"""Turns messages into the LLRs that a receiver would have."""

from __future__ import annotations

import secrets
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fifogrand import _native
from fifogrand._arrays import Bits
from fifogrand._code import Code, CodeLike
from fifogrand._native import Error
from fifogrand._options import ChannelOptions, keywords

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, eq=False)
class Frames:
    """What `channel` has sent, and what has arrived."""

    llrs: NDArray[np.float32] = field(repr=False)
    """n LLRs for each message. A negative one means 1."""
    words: Bits = field(repr=False)
    """The codewords that were sent."""
    messages: Bits = field(repr=False)
    """Their messages."""
    seed: int
    """The seed that gives the same frames again."""


def channel(
    code: CodeLike,
    ebn0: float,
    messages: ArrayLike | None = None,
    *,
    frames: float | None = None,
    seed: int | None = None,
    **options: Unpack[ChannelOptions],
) -> Frames:
    """Encodes `messages`, or as many random ones as `frames` says, and sends them as `fifogrand channel` does.

    `ebn0` is in dB, and `channel` is `"awgn"`, `"rayleigh"` or `"hard"`. Unlike the command, it has new noise in each
    call unless `seed` is given, so that a loop over batches does not repeat itself.

    >>> sent = channel("bch:31,21", 12, frames=5, seed=1)
    >>> bool(((sent.llrs < 0) == sent.words).all())
    True
    """
    seed = secrets.randbits(63) if seed is None else seed
    given = {"ebn0": ebn0, "seed": seed, **options}
    known = Code._from_options(code, given)
    if messages is not None and frames is None:
        words = np.array(known.encode(messages))
    elif messages is None and frames is not None:
        if not (1 <= frames < 2**48 and frames == int(frames)):
            raise Error(f"frames={frames} is not a whole number from 1 up")
        words = np.empty((int(frames), known.n), np.uint8)
    else:
        raise Error("give either the messages to send, or the number of random ones as `frames`")
    llrs = np.empty(words.shape, np.float32)
    _native.channel(known._native, keywords(given), messages is None, words.reshape(-1), llrs.reshape(-1))
    return Frames(llrs, words, known.message(words), seed)
