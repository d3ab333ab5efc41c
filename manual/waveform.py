"""A screenshot of GTKWave on the waveform of `make sim`, with the parts of its first early termination pointed out."""

from __future__ import annotations

import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image, ImageGrab

SCREEN = (1300, 720)
DPI = 100
SECONDS_TO_DRAW = 5
YELLOW = "#ffe066"


@dataclass(frozen=True)
class Callout:
    """A ring around a signal at a time, and a text that many pixels to the right of it and above it."""

    signal: str
    time: int
    text: str
    offset: tuple[int, int]


def rising_edges(vcd: str) -> dict[str, list[int]]:
    """The times at which each signal of one bit is set."""
    header, changes = vcd.split("$enddefinitions $end")
    names = dict(re.findall(r"\$var \w+ 1 (\S+) (\S+)", header))
    edges: dict[str, list[int]] = {name: [] for name in names.values()}
    now = 0
    for change in changes.splitlines():
        if change.startswith("#"):
            now = int(change[1:])
        elif change.startswith("1"):
            edges[names[change[1:]]].append(now)
    return edges


def callouts(edges: dict[str, list[int]]) -> list[Callout]:
    due = edges["terminated_due"][0]
    *_, easy_start, hard_start = (start for start in edges["core0_start"] if start < due)
    arrival = max(last for last in edges["s_axis_tlast"] if last < hard_start)
    second_in_fifo = [last for last in edges["s_axis_tlast"] if last > hard_start][1]
    result = min(valid for valid in edges["m_axis_tvalid"] if valid >= due)
    return [
        Callout("core0_searching", easy_start, "1. An easy word\nends at once", (-52, 78)),
        Callout("s_axis_tlast", arrival, "2. A hard word arrives", (95, -42)),
        Callout("core0_searching", second_in_fifo, "3. It keeps the core busy", (-60, 50)),
        Callout("fifo_level", second_in_fifo, "4. Later words wait in the FIFO", (110, 27)),
        Callout("terminated_due", due, "5. It falls due after P·I cycles", (-150, -32)),
        Callout("core0_abort", due, "6. The core stops, and starts the next word", (-195, -20)),
        Callout("m_axis_tvalid", result, "7. It leaves on time. At the marker, tuser is 02: terminated", (-270, -70)),
    ]


@contextmanager
def _running(command: list[str], folder: str) -> Iterator[subprocess.Popen[str]]:
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            yield process
        finally:
            process.terminate()


def _first_line(process: subprocess.Popen[str]) -> str:
    if not (line := process.stdout.readline() if process.stdout else ""):
        raise RuntimeError(f"{process.args!r} ended without an answer")
    return line.strip()


def _screenshot(vcd: Path, view: str, window: tuple[int, int], marker: int) -> tuple[Image.Image, list[float]]:
    """The screen, and GTKWave's own time at the left edge, its pixels for a unit of time and its height of a row."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(vcd, folder)
        Path(folder, "view.gtkw").write_text(re.sub(r"\[size\].*", f"[size] {SCREEN[0]} {SCREEN[1]}", view))
        Path(folder, "zoom.tcl").write_text(
            f"gtkwave::setZoomRangeTimes {window[0]} {window[1]}\ngtkwave::setMarker {marker}\n"
            'puts "[gtkwave::getWindowStartTime] [gtkwave::getPixelsUnitTime] [gtkwave::getFontHeight]"\nflush stdout\n'
        )
        with _running(["Xvfb", "-displayfd", "1", "-screen", "0", f"{SCREEN[0]}x{SCREEN[1]}x24"], folder) as server:
            display = f":{_first_line(server)}"
            viewer = ["env", f"DISPLAY={display}", "gtkwave", "-S", "zoom.tcl", vcd.name, "view.gtkw"]
            with _running(viewer, folder) as gtkwave:
                scale = [float(number) for number in _first_line(gtkwave).split()]
                time.sleep(SECONDS_TO_DRAW)
                return ImageGrab.grab(xdisplay=display), scale


def draw(vcd: Path, file: Path) -> None:
    view, marks = vcd.with_suffix(".gtkw").read_text(), callouts(rising_edges(vcd.read_text()))
    first, last = marks[0].time, marks[-1].time
    room = (last - first) // 6
    image, (start, pixels_per_time, row_height) = _screenshot(vcd, view, (first - room, last + room // 2), last)

    # The waves are the one large black area. Its first row is the time axis.
    is_black = np.asarray(image.convert("RGB")).max(axis=2) == 0
    left, top = (int(np.argmax(is_black.mean(axis=axis) > 0.4)) for axis in (0, 1))
    rows = [re.sub(r".*\.|\[.*", "", line) for line in view.splitlines() if line[0] not in "[*@"]

    figure = Figure(figsize=(SCREEN[0] / DPI, SCREEN[1] / DPI), dpi=DPI)
    axes = figure.add_axes((0, 0, 1, 1))
    axes.imshow(image)
    axes.set_axis_off()
    for mark in marks:
        at = (left + (mark.time - start) * pixels_per_time, top + (rows.index(mark.signal) + 1.5) * row_height)
        axes.plot(*at, "o", markersize=19, fillstyle="none", color=YELLOW, markeredgewidth=1.5)
        axes.annotate(
            mark.text,
            at,
            mark.offset,
            textcoords="offset pixels",
            ha="center",
            va="center",
            fontsize=10.5,
            bbox={"boxstyle": "round,pad=0.25", "facecolor": YELLOW, "linewidth": 0},
            arrowprops={"arrowstyle": "-", "color": YELLOW, "shrinkB": 10},
        )
    figure.savefig(file, metadata={"Software": "make pictures"})
