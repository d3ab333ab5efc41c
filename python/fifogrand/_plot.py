"""Draws error rates with Matplotlib, which the package needs for nothing else."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Point = Mapping[str, Any]

_SCHEDULER = {"fifo": "F", "rob": "R", "decoders": "D", "parallelism": "P", "interval": "I"}


def curves(points: Sequence[Point]) -> dict[str, list[Point]]:
    """The points of each scheduler in the order of Eb/N0, under the settings that tell it from the others."""
    varied = [name for name in _SCHEDULER if len({point.get(name) for point in points}) > 1]
    found: dict[str, list[Point]] = {}
    for point in sorted(points, key=lambda point: point["ebn0_db"]):
        found.setdefault(", ".join(f"{_SCHEDULER[name]} = {point[name]}" for name in varied), []).append(point)
    return found


def _new_axes() -> Axes:
    try:
        from matplotlib import pyplot  # noqa: PLC0415
    except ImportError as error:
        raise ImportError(
            'plot() needs Matplotlib: run `pip install matplotlib`, or give `bler` the keyword plot="FILE.svg"'
        ) from error
    return pyplot.subplots()[1]


def _columns(points: Sequence[Point], column: str) -> tuple[list[float], list[float]]:
    return [point["ebn0_db"] for point in points], [point[column] for point in points]


def draw(points: Sequence[Point], axes: Axes | None, label: str | None) -> Axes:
    axes = _new_axes() if axes is None else axes
    for settings, curve in curves(points).items():
        name = ", ".join(filter(None, [label, settings])) or "Model"
        measured = [point for point in curve if point["frame_errors"]]
        (line,) = axes.plot(*_columns(measured, "bler"), "o-", label=name)
        colour, ebn0 = line.get_color(), [point["ebn0_db"] for point in measured]
        low, high = ([point[column] for point in measured] for column in ("bler_low", "bler_high"))
        axes.vlines(ebn0, low, high, color=colour)
        if clean := [point for point in curve if not point["frame_errors"]]:
            axes.plot(*_columns(clean, "bler_high"), "v", color=colour, label=f"{name}: no errors, upper bound")
    # Each scheduler gives a bound, and the highest says the most.
    bounded = sorted((point["ebn0_db"], point["ml_bound"]) for point in points if point.get("ml_bound"))
    if bound := dict(bounded):
        axes.plot(list(bound), list(bound.values()), "k--", label="Maximum-likelihood lower bound")
    axes.set(xlabel="Eb/N0 (dB)", ylabel="Block error rate", yscale="log")
    axes.grid(visible=True, color="0.9")
    axes.legend()
    return axes
