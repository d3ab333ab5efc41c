"""Boxes and arrows on a grid, saved as SVG."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch
from matplotlib.path import Path as Line

from benches.plots import save_svg

Point = tuple[float, float]

INK, CONTROL_INK = "#222222", "#b34700"
MEMORY, LOGIC, CORE, CONTROL = "#dcecf7", "#f2f2f2", "#d9f0e6", "#fde8d7"
# The grid's unit, in inches.
UNIT = 0.1


@dataclass(frozen=True)
class Box:
    """Its centre and its size. Each side takes an offset from that side's middle."""

    x: float
    y: float
    width: float
    height: float

    def left(self, offset: float = 0) -> Point:
        return self.x - self.width / 2, self.y + offset

    def right(self, offset: float = 0) -> Point:
        return self.x + self.width / 2, self.y + offset

    def top(self, offset: float = 0) -> Point:
        return self.x + offset, self.y + self.height / 2

    def bottom(self, offset: float = 0) -> Point:
        return self.x + offset, self.y - self.height / 2


class Drawing:
    def __init__(self, width: float, height: float) -> None:
        self._figure = Figure(figsize=(width * UNIT, height * UNIT))
        self._axes = self._figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(0, height))
        self._axes.set_axis_off()
        self.titles: list[str] = []

    def text(self, at: Point, text: str, *, is_control: bool = False, align: str = "center") -> None:
        colour = CONTROL_INK if is_control else INK
        self._axes.text(*at, text, ha=align, va="center", fontsize=8.5, color=colour)

    def box(self, centre: Point, size: Point, title: str = "", detail: str = "", fill: str = LOGIC) -> Box:
        box = Box(*centre, *size)
        if title:
            self.titles.append(title)
        corner = (box.left()[0], box.bottom()[1])
        shape = FancyBboxPatch(corner, *size, boxstyle="round,pad=0,rounding_size=0.6", fc=fill, ec=INK, lw=1)
        self._axes.add_patch(shape)
        title_height, detail_height = 1.7 * len(title.splitlines()), 1.5 * len(detail.splitlines())
        self._axes.text(box.x, box.y + detail_height / 2, title, ha="center", va="center", size=9.5, weight="bold")
        self.text((box.x, box.y - title_height / 2 - 0.2), detail)
        return box

    def arrow(self, *points: Point, is_control: bool = False) -> None:
        """Through each point in turn. Data is a heavy line, and control a thin one in another colour."""
        colour, width = (CONTROL_INK, 1) if is_control else (INK, 1.8)
        arrow = FancyArrowPatch(path=Line(points), arrowstyle="-|>", mutation_scale=11, color=colour, lw=width)
        self._axes.add_patch(arrow)

    def chain(self, *boxes: Box) -> None:
        """A data arrow from each box to the next on its right."""
        for before, after in zip(boxes, boxes[1:], strict=False):
            self.arrow(before.right(), (after.left()[0], before.y))

    def save(self, file: Path) -> None:
        save_svg(self._figure, file, "make pictures")
