"""A cell library, from one Liberty file or from several."""

from __future__ import annotations

import argparse
import fnmatch
import gzip
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from flows.design import FlowError
from flows.liberty_syntax import Group, parse

DEFAULT_LIBERTY = Path("/usr/share/qflow/tech/osu018/osu018_stdcells.lib")
TEMPLATES = ("lu_table_template", "power_lut_template")
# The files of one library must agree in these, since one header serves them all.
SHARED = ("time_unit", "voltage_unit", "leakage_power_unit", "capacitive_load_unit", "nom_voltage", "nom_temperature")
# Current-source and noise models. They are most of a published file, and no tool of ours reads them.
WAVEFORMS = re.compile(r"output_current_|receiver_capacitance|(in|out)put_ccb|ccsn_|ecsm_|dynamic_current")
# Patterns for the names of a buffer, and of the two-input NAND gate whose area is one gate equivalent.
BUFFER, NAND = r"(?<![a-z])buf", r"(nand2|nd2)(?!b)"
PREFIXES = {"": 1.0, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12, "f": 1e-15}


@dataclass(frozen=True)
class ClockGate:
    """An integrated clock-gating cell for rising edges, and its pins."""

    cell: str
    clock: str
    enable: str
    output: str
    test: str | None

    def model(self) -> str:
        """Verilog for a simulator. Libraries describe such a cell by a state table, which Yosys does not read."""
        inputs = ", ".join(pin for pin in (self.clock, self.enable, self.test) if pin)
        wanted = f"{self.enable} | {self.test}" if self.test else self.enable
        return (
            f"module {self.cell} (input {inputs}, output {self.output});\n"
            f"    reg is_open;\n    always @* if (!{self.clock}) is_open = {wanted};\n"
            f"    assign {self.output} = {self.clock} & is_open;\nendmodule\n"
        )


def _read(path: Path) -> Group:
    if not path.is_file():
        raise FlowError(f"{path}: no such Liberty file")
    try:
        with (gzip.open if path.suffix == ".gz" else open)(path, "rt", encoding="utf-8-sig", errors="replace") as file:
            library = parse(file.read())
    except (ValueError, OSError, EOFError) as error:
        raise FlowError(f"{path}: {error}; the flows read Liberty as text or as .gz") from error
    for group in library.walk():
        group.groups = [inner for inner in group.groups if not WAVEFORMS.match(inner.kind)]
    return library


def _add(whole: Group, part: Group, path: Path) -> None:
    """Adds the cells of the file `path`, and the templates of their tables."""
    for name in SHARED:
        ours, theirs = (library.get(name).replace(" ", "").lower() for library in (whole, part))
        if ours != theirs:
            raise FlowError(f"{path} has {name} {theirs}, and the first file {ours}: they are not parts of one library")
    if twice := {cell.name for cell in whole.each("cell")} & {cell.name for cell in part.each("cell")}:
        raise FlowError(f"{path} and an earlier file both have the cell {min(twice)}")
    # Files give one name to templates with different axes.
    renamed = {template.name: f"{template.name}_{len(whole.groups)}" for template in part.each(*TEMPLATES)}
    for group in part.walk():
        if group.kind in TEMPLATES or group.get("values"):
            group.name = renamed.get(group.name, group.name)
    whole.groups += part.each(*TEMPLATES, "cell")
    whole.groups.sort(key=lambda group: group.kind == "cell")


class Library:
    def __init__(self, *paths: Path, dont_use: Sequence[str] = ()) -> None:
        """`dont_use` has patterns for the names of cells to leave out."""
        self.name = " ".join(path.name for path in paths)
        self.group = _read(paths[0])
        for path in paths[1:]:
            _add(self.group, _read(path), path)

        def is_used(group: Group) -> bool:
            return group.kind != "cell" or not any(fnmatch.fnmatchcase(group.name, pattern) for pattern in dont_use)

        self.group.groups = [*filter(is_used, self.group.groups)]
        self.cells = {cell.name: cell for cell in self.group.each("cell")}
        self.areas = {name: float(cell.get("area")) for name, cell in self.cells.items() if cell.get("area")}

    @staticmethod
    def add_arguments(parser: argparse.ArgumentParser) -> None:
        parser.add_argument(
            "--liberty",
            type=Path,
            action="append",
            metavar="FILE",
            help="the cell library, as text or as .gz; give it once for each of its files [default: osu018]",
        )
        parser.add_argument(
            "--dont-use", action="append", default=[], metavar="PATTERN", help="leave out such cells, as in 'SDF*'"
        )

    @classmethod
    def from_arguments(cls, arguments: argparse.Namespace) -> Library:
        return cls(*(arguments.liberty or [DEFAULT_LIBERTY]), dont_use=arguments.dont_use)

    def write(self, path: Path) -> None:
        """As one file, which is all that Yosys 0.23 takes."""
        path.write_text("".join(self.group.lines()))

    def unit(self, attribute: str) -> float:
        """The value of an attribute such as `time_unit`, in seconds, volts, farads or watts."""
        found = re.fullmatch(r"([\d.]+)[\s,]*([munpf]?)[svfw]", self.group.get(attribute).lower())
        if not found:
            raise FlowError(f"{self.name} has no {attribute} that the flows know")
        return float(found[1]) * PREFIXES[found[2]]

    def smallest(self, pattern: str) -> str:
        matches = [name for name in self.areas if re.search(pattern, name, re.IGNORECASE)]
        if not matches:
            raise FlowError(f"{self.name} has no cell whose name matches {pattern}: give all the files of the library")
        return min(matches, key=self.areas.__getitem__)

    def clock_gate(self) -> ClockGate | None:
        """The smallest one, if the library has any."""
        kinds = {name: self.cells[name].get("clock_gating_integrated_cell") for name in self.areas}
        gates = [name for name, kind in kinds.items() if kind.startswith("latch_posedge")]
        if not gates:
            return None
        cell = min(gates, key=self.areas.__getitem__)
        roles = {
            role: pin.name
            for pin in self.cells[cell].each("pin")
            for role in ("clock", "enable", "out", "test")
            if pin.get(f"clock_gate_{role}_pin") == "true"
        }
        if missing := sorted({"clock", "enable", "out"} - set(roles)):
            raise FlowError(f"the clock gate {cell} of {self.name} has no clock_gate_{missing[0]}_pin")
        return ClockGate(cell, roles["clock"], roles["enable"], roles["out"], roles.get("test"))
