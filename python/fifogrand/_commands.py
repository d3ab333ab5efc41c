"""`bler`, `generate` and `size` as functions."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from fifogrand import _native, _plot
from fifogrand._code import Code, CodeLike
from fifogrand._hints import BlerOptions, FileName, GenerateOptions, SizeOptions
from fifogrand._messages import warner
from fifogrand._options import arguments, keywords, text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from typing_extensions import Unpack


@dataclass(frozen=True)
class ErrorRates:
    """What `bler` has measured in the model. `rates["bler"]` is a column of `points`, as an array."""

    points: list[dict[str, Any]]
    """One row for each Eb/N0 and scheduler, with the columns of `fifogrand bler --format csv`."""
    summary: list[dict[str, Any]]
    """For each scheduler, `operating_point_db`, `loss_db` and `orbgrand_loss_db` at 1%, or `None` for no crossing."""
    thresholds: list[dict[str, Any]] = field(repr=False)
    """With evidence: the words lost and the wrong words accepted at each threshold."""
    command: str
    """The command line that gives the same numbers."""

    def __getitem__(self, column: str) -> NDArray[Any]:
        return np.array([point[column] for point in self.points])

    def plot(self, axes: Axes | None = None, *, label: str | None = None) -> Axes:
        """Draws the block error rate against Eb/N0 with Matplotlib, with its 95% intervals, and returns the axes.

        Each scheduler has a curve, and `ml_bound=True` adds the bound. A point with no errors is a triangle at its
        upper bound. To compare decoders, give the axes of one plot to the next, and a `label` to each.
        """
        return _plot.draw(self.points, axes, label)

    def __repr__(self) -> str:
        curves = list(_plot.curves(self.points).values())
        if not curves:
            return "<fifogrand.ErrorRates: no points>"
        first, last = curves[0][0], curves[0][-1]
        if len(curves) > 1:
            span = f"{first['ebn0_db']:g}" + ("" if first is last else f" to {last['ebn0_db']:g}")
            return f"<fifogrand.ErrorRates: {len(curves)} schedulers at {span} dB>"
        ends = [f"{point['bler']:.3g} at {point['ebn0_db']:g} dB" for point in (first, last)]
        rates = ends[0] if first is last else f"{ends[0]} to {ends[1]}, in {len(self.points)} points"
        return f"<fifogrand.ErrorRates: BLER {rates}>"


def bler(code: CodeLike, ebn0: float | str | Iterable[float], **options: Unpack[BlerOptions]) -> ErrorRates:
    """Measures error rates by Monte Carlo, as `fifogrand bler` does, and takes its options as keywords.

    `ebn0` is in dB: a number, several, or a range such as `"4:0.5:6"`. The scheduler's options take lists too.
    After Ctrl-C, the file `out` has the points that were finished.

    >>> bler("bch:31,21", [3, 4], core="gcd", frames=1000)["frames"].tolist()
    [1000, 1000]
    """
    given = {"ebn0": ebn0, **options}
    native = Code._from_options(code, given)._native
    results = json.loads(_native.bler(native, arguments(keywords(given)), warner()))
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

    @property
    def estimate(self) -> dict[str, Any]:
        """The decoder's `luts`, `flip_flops`, `block_rams`, `kge` and `clock_mhz`, as its manifest has them."""
        return dict(json.loads(self.manifest.read_bytes())["estimate"])

    def __repr__(self) -> str:
        return f"<fifogrand.Bundle: {self.verilog} and {len(self.files) - 1} more files>"


def generate(code: CodeLike | None = None, *, out: FileName, **options: Unpack[GenerateOptions]) -> Bundle:
    """Writes the Verilog and all that goes with it into the folder `out`, as `fifogrand generate` does.

    It takes that command's options as keywords. Given a requirement, such as `throughput_mbps`, `clock_mhz` and
    `device`, it builds the smallest design that meets it, and raises `Error` with the limit that binds if none does.
    With no `code` it uses the command's default, and `core="external"` takes none. A failure replaces no file.
    """
    given = {"out": out, **options}
    native = None if code is None else Code._from_options(code, given)._native
    names, warnings = _native.generate(native, arguments(keywords(given)))
    warner()(*warnings)
    files = tuple(Path(text(out), name) for name in names)
    manifest, *others = (file for file in files if file.suffix == ".json")
    encoder = others[0] if others else None
    return Bundle(files, manifest.with_suffix(".v"), manifest, encoder and encoder.with_suffix(".v"), encoder)


@dataclass(frozen=True)
class Designs:
    """What `size` has found. `designs["luts"]` is a column of `rows`, as an array."""

    rows: list[dict[str, Any]]
    """One for each design, the smallest first, with the columns of `fifogrand size --format csv`."""
    binding_limit: str | None
    """If nothing meets the requirement: the limit that stands in the way."""
    note: str
    """Why that binds, or else where the figures come from."""

    def __getitem__(self, column: str) -> NDArray[Any]:
        return np.array([row[column] for row in self.rows])

    def __repr__(self) -> str:
        found = f"the {self.binding_limit} limit binds" if self.binding_limit else f"{len(self.rows)} designs"
        return f"<fifogrand.Designs: {found}>"


def size(code: CodeLike | None = None, **options: Unpack[SizeOptions]) -> Designs:
    """Lists the designs that meet a requirement, as `fifogrand size` does, and takes its options as keywords.

    `generate` builds the first of them from the same keywords. `plot="area.svg"` draws their area against their loss.

    >>> size("golay:24,12", throughput_mbps=50, clock_mhz=100, core="folded")["core"].tolist()
    ['folded']
    """
    given = dict(options)
    native = None if code is None else Code._from_options(code, given)._native
    found = json.loads(_native.size(native, arguments(keywords(given))))
    return Designs(found["configurations"], found["binding_limit"], found["note"])
