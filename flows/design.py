"""Generates a design and runs tools on it: what every flow shares."""

from __future__ import annotations

import argparse
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
# That of Debian 12.
OLDEST_YOSYS = (0, 23)

# What the flows write beside the bundle and their logs.
WORK_FILES = (
    "report.json parts.json netlist.json netlist.v cells.lib abc.constr abc.script gates.v models.json models.v "
    "sta.tcl tb routed.json chip.v chip.lpf chip.pcf chip.config chip.bit"
).split()

# The modules whose area is reported apart. Whatever is left is the scheduler's control.
PARTS = {
    "fifo_memory": "fifo",
    "rob_memory": "reorder_buffer",
    "stream_input": "ports",
    "stream_output": "ports",
    **dict.fromkeys(["labels", "message", "sender"], "link"),
    "control_port": "registers",
    "acceptance": "acceptance",
    **dict.fromkeys(["lists", "sorter", "replayer", "packer", "verifier"], "cores"),
    **dict.fromkeys(["single_error", "single_line", "lighter_word"], "single_errors"),
    # The encoder.
    "gatherer": "ports",
    "generator": "generator",
    # The stages of the unrolled core.
    **{stage: stage for stage in ["select", "look_up", "eliminate", "triage", "rank", "weigh", "correct"]},
    **dict.fromkeys(["list", "posterior", "input_line", "ruling_line"], "soft_output"),
    **dict.fromkeys(["hard_words", "job_line", "context_line", "rejoin"], "pairs"),
    **dict.fromkeys(
        ["magnitude_line", "word_line", "pivot_line", "anchor_line", "erasure_line", "result_line"], "delay_lines"
    ),
}


def part_of(kind: str) -> str | None:
    """The part that a module belongs to, if its area is reported apart. The name of any core ends in `_core`."""
    return "cores" if kind.endswith("_core") else PARTS.get(kind)


class FlowError(Exception):
    """A step failed. The message is for the user."""


def run(command: Sequence[str], folder: Path, log: str) -> str:
    """Runs a tool in `folder`, and returns its output, which also goes to the file `log` there."""
    try:
        with (folder / log).open("w") as output:
            status = subprocess.call(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=output, stderr=output)
    except FileNotFoundError as error:
        raise FlowError(f"{command[0]} is not installed: run this flow through make") from error
    text = (folder / log).read_text(errors="replace")
    if status != 0:
        complaints = [line for line in text.splitlines() if "error" in line.lower()]
        raise FlowError(f"{Path(command[0]).name} failed, see {folder / log}: {' '.join(complaints[-1:])}")
    return text


def yosys(script: str, folder: Path, log: str) -> str:
    version = re.match(r"Yosys (\d+)\.(\d+)", run(["yosys", "-V"], folder, log))
    if version and (int(version[1]), int(version[2])) < OLDEST_YOSYS:
        raise FlowError("the flows need Yosys {}.{} or later, and this is {}".format(*OLDEST_YOSYS, version[0]))
    return run(["yosys", "-p", script], folder, log)


def binary() -> str:
    """The fifogrand to use: $FIFOGRAND, or else the release build."""
    return str(Path(os.environ.get("FIFOGRAND", ROOT / "target/release/fifogrand")).resolve())


def fifogrand(*arguments: str, stdin: str = "") -> subprocess.CompletedProcess[str]:
    """Runs a command of fifogrand. Its error becomes the flow's."""
    result = subprocess.run([binary(), *arguments], input=stdin, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        raise FlowError(result.stderr.strip().removeprefix("error: "))
    return result


def local_tool(name: str) -> str:
    """A tool that was installed beside this Python."""
    return str(Path(sys.executable).parent / name)


@dataclass(frozen=True)
class Design:
    """A generated bundle. Tools run inside its folder, so no path of the user's enters a script."""

    folder: Path
    manifest: dict[str, Any]
    remarks: str = ""
    """The warnings and notes of `generate`."""

    @classmethod
    def generate(cls, folder: Path, options: Sequence[str]) -> Design:
        result = fifogrand("generate", *options, "--out", str(folder), "--format", "json")
        # With --encoder there are two, and the design is the encoder.
        *_, manifest = (name for name in json.loads(result.stdout)["files"].split() if name.endswith(".json"))
        return cls(folder, json.loads((folder / manifest).read_text()), result.stderr)

    @property
    def name(self) -> str:
        return str(self.manifest["name"])

    def identity(self) -> dict[str, Any]:
        """What a report needs to give rates, and to tell later whether the Verilog has changed but for comments."""
        verilog = re.sub(r"//.*", "", (self.folder / f"{self.name}.v").read_text())
        sizes = {key: value for key, value in self.manifest.items() if key in ("n", "k", "interval", "latency_cycles")}
        return {**sizes, "verilog_sha256": hashlib.sha256(" ".join(verilog.split()).encode()).hexdigest()}

    def synthesise(self, steps: str, finish: str, chip: str | None = None) -> dict[str, dict[str, int]]:
        """Runs Yosys with the parts kept apart, and returns the cells of each part by type.

        For `finish` the design is one module, and a cell has the attribute `part` unless it belongs to the control.
        `chip` is the top module in chip.v, if the design lies in one.
        """
        kinds = re.findall(rf"^module {self.name}_(\w+) ", (self.folder / f"{self.name}.v").read_text(), re.MULTILINE)
        modules = {f"{self.name}_{kind}": part for kind in kinds if (part := part_of(kind))}
        kept, sources = " ".join([*modules, *([self.name] if chip else [])]), f"{self.name}.v{' chip.v' * bool(chip)}"
        labels = "".join(f'setattr -set part "{part}" {module}/c:*; ' for module, part in modules.items())
        script = (
            f"read_verilog {sources}; setattr -mod -set keep_hierarchy 1 {kept}; {steps}; write_json parts.json; "
            f"{labels}setattr -mod -unset keep_hierarchy; flatten {self.name}; "
            f"hierarchy -top {chip or self.name}; {finish}"
        )
        yosys(script, self.folder, "yosys.log")
        netlist = json.loads((self.folder / "parts.json").read_text())["modules"]
        (self.folder / "parts.json").unlink()
        parts: dict[str, dict[str, int]] = {}
        for cell in netlist[self.name]["cells"].values():
            inside = netlist[cell["type"]]["cells"].values() if cell["type"] in modules else [cell]
            counts = parts.setdefault(modules.get(cell["type"], "control"), {})
            for leaf in inside:
                counts[leaf["type"]] = counts.get(leaf["type"], 0) + 1
        return dict(sorted(parts.items()))

    def version(self, *command: str) -> str:
        return run(command, self.folder, "version.log").strip().splitlines()[-1]


def weigh(cells: dict[str, int], weights: Callable[[str], float]) -> float:
    return sum(count * weights(kind) for kind, count in cells.items())


def table(parts: dict[str, dict[str, float]], decimals: int = 0) -> str:
    """One row for each part, and their total."""
    columns = list(next(iter(parts.values())))
    rows = {**parts, "total": {column: sum(part[column] for part in parts.values()) for column in columns}}
    lines = [f"{'':16}" + "".join(f"{column:>18}" for column in columns)]
    lines += [
        f"{name:16}" + "".join(f"{row[column]:18,.{decimals}f}" for column in columns) for name, row in rows.items()
    ]
    return "\n".join(lines)


def show(report: dict[str, Any]) -> None:
    for key, value in report.items():
        if key not in ("format_version", "verilog_sha256"):
            print(table(value) if isinstance(value, dict) else f"{key}: {value}")


def _check_work_folder(folder: Path, inputs: Sequence[Path]) -> None:
    """Fails if a flow would write over one of its `inputs`, or over a file that no earlier flow has written."""
    is_earlier_work = (folder / "yosys.log").exists()
    for path in (path for name in WORK_FILES if (path := folder / name).exists()):
        if not is_earlier_work or any(given.exists() and given.samefile(path) for given in inputs):
            raise FlowError(f"the flow would write over {path}: move it, or give another --out")


def main(
    parser: argparse.ArgumentParser,
    flow: Callable[[argparse.Namespace, Design], dict[str, Any]],
    present: Callable[[dict[str, Any]], None] = show,
) -> None:
    """Generates the design that the unknown options describe, runs `flow`, and prints and saves its report."""
    parser.allow_abbrev = False
    parser.add_argument("--out", type=Path, required=True, help="the folder to work in")
    parser.epilog = "Every other option goes to `fifogrand generate`."
    arguments, options = parser.parse_known_args()
    try:
        report = {"format_version": 1, "options": shlex.join(options)}
        _check_work_folder(arguments.out, getattr(arguments, "liberty", None) or [])
        design = Design.generate(arguments.out, options)
        sys.stderr.write(design.remarks)
        report |= flow(arguments, design) | design.identity()
    except FlowError as error:
        sys.exit(f"error: {error}")
    (arguments.out / "report.json").write_text(json.dumps(report, indent=2) + "\n")
    present(report)
