"""`bler` and `generate` as functions."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from fifogrand import _native
from fifogrand._code import Code, CodeLike
from fifogrand._messages import warner
from fifogrand._options import BlerOptions, FileName, GenerateOptions, keywords, text

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class ErrorRates:
    """What `bler` has measured in the model. `rates["bler"]` is a column of `points`, as an array."""

    points: list[dict[str, Any]]
    """One row for each Eb/N0 and scheduler, with the columns of `fifogrand bler --format csv`."""
    summary: list[dict[str, Any]]
    """For each scheduler, `operating_point_db` and `loss_db` at 1%. They are `None` if the curve does not cross."""
    thresholds: list[dict[str, Any]] = field(repr=False)
    """With evidence: the words lost and the wrong words accepted at each threshold."""
    command: str
    """The command line that gives the same numbers."""

    def __getitem__(self, column: str) -> NDArray[Any]:
        return np.array([point[column] for point in self.points])


def bler(code: CodeLike, ebn0: float | str | Iterable[float], **options: Unpack[BlerOptions]) -> ErrorRates:
    """Measures error rates by Monte Carlo, as `fifogrand bler` does, and takes its options as keywords.

    `ebn0` is in dB: a number, several, or a range such as `"4:0.5:6"`. The scheduler's options take lists too.
    After Ctrl-C, the file `out` has the points that were finished.

    >>> bler("bch:31,21", [3, 4], core="gcd", frames=1000)["frames"].tolist()
    [1000, 1000]
    """
    given = {"ebn0": ebn0, **options}
    native = Code._from_options(code, given)._native
    results = json.loads(_native.bler(native, keywords(given), warner()))
    return ErrorRates(results["points"], results["summary"], results.get("thresholds", []), results["command"])


@dataclass(frozen=True)
class Bundle:
    """What `generate` has written."""

    files: tuple[Path, ...]
    """Every file."""
    verilog: Path
    """The decoder, in one self-contained file."""
    manifest: Path
    """Its manifest, from which `Model` is made."""
    encoder_verilog: Path | None
    """With `encoder=True`, the encoder."""
    encoder_manifest: Path | None
    """Its manifest."""


def generate(code: CodeLike | None = None, *, out: FileName, **options: Unpack[GenerateOptions]) -> Bundle:
    """Writes the Verilog and all that goes with it into the folder `out`, as `fifogrand generate` does.

    It takes that command's options as keywords. With no `code` it uses the command's default, and `core="external"`
    takes none. A failure replaces no file.
    """
    given = {"out": out, **options}
    native = None if code is None else Code._from_options(code, given)._native
    names, warnings = _native.generate(native, keywords(given))
    warner()(*warnings)
    files = tuple(Path(text(out), name) for name in names)
    manifest, *others = (file for file in files if file.suffix == ".json")
    encoder = others[0] if others else None
    return Bundle(files, manifest.with_suffix(".v"), manifest, encoder and encoder.with_suffix(".v"), encoder)
