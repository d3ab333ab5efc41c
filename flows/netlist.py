"""Simulates a mapped netlist cycle by cycle with no delays, and counts the toggles of each net.

A net's value is one 64-bit integer, whose bits belong to 64 independent streams of traffic.
"""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flows.design import FlowError
from flows.liberty import ClockGate

Values = NDArray[np.uint64]
Nets = NDArray[np.intp]

STREAMS = 64
ONES = ~np.uint64(0)
# Yosys numbers its nets from 2, which leaves these for the constants.
CONSTANTS = {"0": 0, "1": 1, "x": 0, "z": 0}
GATES: dict[str, Callable[..., Values]] = {
    "$_NOT_": np.invert,
    "$_AND_": np.bitwise_and,
    "$_OR_": np.bitwise_or,
    "$_XOR_": np.bitwise_xor,
}


def _net(bit: int | str) -> int:
    return CONSTANTS[bit] if isinstance(bit, str) else bit


@dataclass(frozen=True)
class Cell:
    name: str
    kind: str
    part: str
    nets: dict[str, int]
    """The net at each pin."""


class Model:
    """A cell of the library, as the gates that Yosys has made of it. A flip-flop gives its next outputs."""

    def __init__(self, kind: str, module: dict[str, Any]) -> None:
        pins = {pin: (port["direction"], _net(port["bits"][0])) for pin, port in module["ports"].items()}
        self.inputs = {pin: net for pin, (direction, net) in pins.items() if direction == "input"}
        self.outputs = {pin: net for pin, (direction, net) in pins.items() if direction == "output"}
        self.clock: str | None = None
        self._drivers: dict[int, tuple[Callable[..., Values], list[int]]] = {}
        for gate in module["cells"].values():
            nets = {pin: _net(bits[0]) for pin, bits in gate["connections"].items()}
            if gate["type"] in GATES:
                self._drivers[nets["Y"]] = GATES[gate["type"]], [net for pin, net in nets.items() if pin != "Y"]
            elif gate["type"].startswith(("$_DFF_P", "$_DFFSR_P")):
                # The designs have no asynchronous reset, so any such pin is tied off.
                self._drivers[nets["Q"]] = np.asarray, [nets["D"]]
                self.clock = next(pin for pin, net in self.inputs.items() if net == nets["C"])
            else:
                raise FlowError(f"cannot simulate the cell {kind}, which has a {gate['type']}")

    def value(self, net: int, known: dict[int, Any]) -> Values:
        if net not in known:
            function, operands = self._drivers[net]
            known[net] = function(*(self.value(operand, known) for operand in operands))
        return np.asarray(known[net])


class Batch:
    """Cells of one kind that do not depend on each other."""

    def __init__(self, model: Model, cells: list[Cell], spare_net: int) -> None:
        def nets(pin: str) -> Nets:
            return np.array([cell.nets.get(pin, spare_net) for cell in cells], dtype=np.intp)

        self.cells, self._model = cells, model
        self._inputs = [(net, nets(pin)) for pin, net in model.inputs.items() if pin != model.clock]
        self._outputs = [(net, nets(pin)) for pin, net in model.outputs.items()]

    def results(self, values: Values) -> list[tuple[Nets, Values]]:
        known: dict[int, Any] = {0: np.uint64(0), 1: ONES} | {inner: values[outer] for inner, outer in self._inputs}
        return [(outer, self._model.value(inner, known)) for inner, outer in self._outputs]


class Netlist:
    """What `gating.map_gated` has written."""

    def __init__(self, folder: Path, top: str, gate: ClockGate | None) -> None:
        module = json.loads((folder / "netlist.json").read_text())["modules"][top]
        self.ports = {name: np.array([*map(_net, port["bits"])]) for name, port in module["ports"].items()}
        self.cells = [
            Cell(
                name,
                cell["type"],
                cell["attributes"].get("part", "control"),
                {pin: _net(bits[0]) for pin, bits in cell["connections"].items() if bits},
            )
            for name, cell in module["cells"].items()
        ]
        self.nets = 2 + max(_net(bit) for net in module["netnames"].values() for bit in net["bits"])
        self.gates = [cell for cell in self.cells if gate and cell.kind == gate.cell]
        self._enables = {cell.nets[gate.output]: cell.nets[gate.enable] for cell in self.gates} if gate else {}
        self.clocks = {int(self.ports["aclk"][0]): CONSTANTS["1"], **self._enables}
        """The net of each clock, and the net that is set in the cycles in which it runs."""
        library = json.loads((folder / "models.json").read_text())["modules"]
        kinds = {cell.kind for cell in self.cells if not gate or cell.kind != gate.cell}
        self._models = {kind: Model(kind, library[kind]) for kind in kinds}
        self._gate = gate

        self.logic = self._levels([cell for cell in self.cells if cell.kind in kinds and not self._clock_pin(cell)])
        self.flip_flops = [
            (Batch(self._models[kind], cells, self.nets - 1), np.array([self.enable(cell) for cell in cells]))
            for kind, cells in by_kind([cell for cell in self.cells if cell.kind in kinds and self._clock_pin(cell)])
        ]

    def _clock_pin(self, cell: Cell) -> str | None:
        """The pin with the clock that a flip-flop gets, or that a clock gate gives."""
        return self._gate.output if self._gate and cell.kind == self._gate.cell else self._models[cell.kind].clock

    def enable(self, cell: Cell) -> int:
        """The net that is set in the cycles in which this cell's clock runs."""
        return self._enables.get(cell.nets.get(self._clock_pin(cell) or "", -1), CONSTANTS["1"])

    def _levels(self, cells: list[Cell]) -> list[Batch]:
        """The combinational cells, each after those that drive it."""
        driver = {
            net: index
            for index, cell in enumerate(cells)
            for pin, net in cell.nets.items()
            if pin in self._models[cell.kind].outputs
        }
        order = TopologicalSorter(
            {
                index: [driver[net] for net in cell.nets.values() if driver.get(net, index) != index]
                for index, cell in enumerate(cells)
            }
        )
        try:
            order.prepare()
        except CycleError as error:
            raise FlowError("the netlist has a combinational loop") from error
        batches = []
        while level := order.get_ready():
            for kind, alike in by_kind([cells[index] for index in level]):
                batches.append(Batch(self._models[kind], alike, self.nets - 1))
            order.done(*level)
        return batches


def by_kind(cells: list[Cell]) -> list[tuple[str, list[Cell]]]:
    kinds = defaultdict(list)
    for cell in cells:
        kinds[cell.kind].append(cell)
    return list(kinds.items())


@dataclass(frozen=True)
class Activity:
    """For each net: its toggles in a cycle, and the share of the cycles in which it is set."""

    toggles: NDArray[np.float64]
    duty: NDArray[np.float64]


class Simulation:
    """It starts with every net at 0, so the design needs its reset."""

    def __init__(self, netlist: Netlist) -> None:
        self._netlist = netlist
        self._values: Values = np.zeros(netlist.nets, dtype=np.uint64)
        self._values[CONSTANTS["1"]] = ONES
        self._before = self._values.copy()
        self._counts = np.zeros((2, netlist.nets), dtype=np.int64)
        self._counted = 0

    def drive(self, port: str, values: Values | bool) -> None:
        """Sets an input, bit by bit or to one level, until it is set again."""
        self._values[self._netlist.ports[port]] = ONES * np.uint64(values) if isinstance(values, bool) else values

    def sample(self, port: str) -> Values:
        """What a port had in the last cycle."""
        return np.take(self._before, self._netlist.ports[port])

    def cycle(self, *, is_counted: bool = False) -> None:
        values = self._values
        for batch in self._netlist.logic:
            for nets, result in batch.results(values):
                values[nets] = result
        if is_counted:
            self._counts[0] += np.bitwise_count(values ^ self._before)
            self._counts[1] += np.bitwise_count(values)
            self._counted += 1
        before = self._before = values.copy()
        for batch, enables in self._netlist.flip_flops:
            for nets, result in batch.results(before):
                values[nets] ^= (result ^ before[nets]) & before[enables]

    def activity(self) -> Activity:
        """Of the cycles that have been counted since the last call."""
        toggles, duty = self._counts / (self._counted * STREAMS)
        self._counts[:], self._counted = 0, 0
        return Activity(toggles, duty)
