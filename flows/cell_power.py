"""The power of each cell of a netlist, from the tables of its library and the toggles of every net.

A cell's power has three parts, and a *toggle* is one edge, rising or falling.

- Switching: each toggle of one of its input pins takes C V^2 / 2 for that pin's capacitance. The clock counts too.
- Internal: each toggle of a pin takes the mean of that pin's `rise_power` and `fall_power`, summed over the rails.
- Leakage.

Where a table holds only `when` the pins are in some state, it counts by the share of the time in that state. That
share takes the pins to be independent.

This is not left to OpenSTA, whose figures differ by version: 2.0.17 charges both edges' energy for each toggle.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from flows.design import FlowError
from flows.liberty import TEMPLATES, Library
from flows.liberty_syntax import Group, states
from flows.netlist import Activity, Cell, Netlist, Nets, by_kind

Figures = NDArray[np.float64]


class Tables:
    """Looks values up in a library. A point outside a table gets the value at its edge."""

    def __init__(self, library: Library) -> None:
        self._templates = {template.name: template for template in library.group.each(*TEMPLATES)}

    def look_up(self, table: Group, slew: Figures, load: Figures) -> Figures:
        template, weights = self._templates.get(table.name, table), np.ones((len(slew), 1))
        for number in (1, 2, 3):
            if not (variable := template.get(f"variable_{number}")):
                break
            if variable not in ("input_transition_time", "input_net_transition", "total_output_net_capacitance"):
                raise FlowError(f"the library's table {table.name} depends on {variable}, which the flow does not have")
            axis = (table if table.get(f"index_{number}") else template).numbers(f"index_{number}")
            points = load if variable.endswith("capacitance") else slew
            # The weight of each point of the axis in a linear interpolation.
            along = np.stack([np.interp(points, axis, corner) for corner in np.eye(len(axis))], axis=1)
            weights = (weights[:, :, None] * along[:, None, :]).reshape(len(slew), -1)
        return np.asarray(weights @ table.numbers("values"))

    def per_edge(self, parent: Group, quantity: str, slew: Figures, load: Figures) -> Figures:
        """The mean of a rising and a falling edge. A table with neither in its name is for both."""
        edges = [*parent.each(f"rise_{quantity}", f"fall_{quantity}"), *2 * parent.each(quantity)]
        return sum((self.look_up(table, slew, load) for table in edges), np.zeros(len(slew))) / 2


@dataclass(frozen=True)
class Instances:
    """Cells of one kind."""

    cell: Group
    nets: dict[str, Nets]
    """For each pin, its net in each of them."""

    @classmethod
    def of(cls, netlist: Netlist, library: Library, cells: Sequence[Cell]) -> Instances:
        cell, spare = library.cells[cells[0].kind], netlist.nets - 1
        pins = [pin.name for pin in cell.each("pin") if pin.get("direction") != "internal"]
        return cls(cell, {pin: np.array([one.nets.get(pin, spare) for one in cells]) for pin in pins})

    def pins(self, direction: str) -> list[Group]:
        return [pin for pin in self.cell.each("pin") if pin.get("direction") == direction]

    def related(self, group: Group, pin: Group) -> Nets:
        """The nets at the pin whose edge a table is for."""
        return self.nets.get(group.get("related_pin").partition(" ")[0], self.nets[pin.name])

    def shares(self, groups: Sequence[Group], duty: Figures) -> Iterator[tuple[Group, Figures]]:
        """Each group with the share of the time in which it holds. One with no `when` gets what the others leave."""
        high: Mapping[str, Figures] = {pin: duty[nets] for pin, nets in self.nets.items()}
        always = np.ones(len(next(iter(high.values()))))

        def chance(state: Mapping[str, bool]) -> Figures:
            # A node inside the cell is taken to be set for half of the time.
            levels = ((high.get(pin, always / 2), is_set) for pin, is_set in state.items())
            return math.prod((share if is_set else 1 - share for share, is_set in levels), start=always)

        rest = always
        for group in (group for group in groups if group.get("when")):
            share = sum(map(chance, states(group.get("when"))), 0 * always)
            rest = rest - share
            yield group, share
        yield from ((group, np.maximum(rest, 0)) for group in groups if not group.get("when"))


def _by(attribute: str, groups: Sequence[Group]) -> list[list[Group]]:
    alike = defaultdict(list)
    for group in groups:
        alike[group.get(attribute)].append(group)
    return list(alike.values())


class PowerModel:
    def __init__(self, netlist: Netlist, library: Library) -> None:
        self._netlist, self._library, self._tables = netlist, library, Tables(library)
        if not library.group.get("nom_voltage"):
            raise FlowError(f"{library.name} has no nom_voltage")
        self._volts = float(library.group.get("nom_voltage"))
        place = {cell.name: index for index, cell in enumerate(netlist.cells)}
        self._kinds = [
            (Instances.of(netlist, library, cells), [place[cell.name] for cell in cells])
            for _, cells in by_kind(netlist.cells)
        ]
        self._loads = np.zeros(netlist.nets)
        for instances, _ in self._kinds:
            for pin in instances.pins("input"):
                np.add.at(self._loads, instances.nets[pin.name], self._capacitance(pin))
        # Inputs and clocks, gated or not, have the sharpest edge of each table, as a tree of buffers would give them.
        self._slews = np.zeros(netlist.nets)
        for batch in [*(batch for batch, _ in netlist.flip_flops), *netlist.logic]:
            self._find_slews(Instances.of(netlist, library, batch.cells))

    def _capacitance(self, pin: Group) -> float:
        return float(pin.get("capacitance", self._library.group.get("default_input_pin_cap", "0")))

    def _find_slews(self, instances: Instances) -> None:
        """An output has the edge of its slowest arc."""
        for pin in instances.pins("output"):
            nets = instances.nets[pin.name]
            for arc in pin.each("timing"):
                slew = self._tables.per_edge(
                    arc, "transition", self._slews[instances.related(arc, pin)], self._loads[nets]
                )
                self._slews[nets] = np.maximum(self._slews[nets], slew)

    def _energy(self, instances: Instances, pin: Group, rail: Sequence[Group], activity: Activity) -> Figures:
        """What one toggle of `pin` takes from a rail, which has these `internal_power` groups."""
        is_output, load = pin.get("direction") == "output", self._loads[instances.nets[pin.name]]
        energy, weights = np.zeros(len(load)), np.zeros(len(load))
        for groups in _by("related_pin", rail) if is_output else [list(rail)]:
            for group, share in instances.shares(groups, activity.duty):
                cause = instances.related(group, pin) if is_output else instances.nets[pin.name]
                # Each toggle of an output has one of its inputs as the cause, and the busier ones more often.
                weight = share * activity.toggles[cause] + 1e-12 if is_output else share
                energy += weight * self._tables.per_edge(group, "power", self._slews[cause], load)
                weights += weight
        # An input's tables leave out the states in which it changes an output.
        return energy / (weights if is_output else np.maximum(weights, 1))

    def _dynamic(self, instances: Instances, activity: Activity) -> Iterator[Figures]:
        """The parts of the energy of one cycle, in the library's units of capacitance times voltage squared."""
        for pin in instances.pins("input"):
            yield activity.toggles[instances.nets[pin.name]] * self._capacitance(pin) * self._volts**2 / 2
        for pin in instances.pins("input") + instances.pins("output"):
            for rail in _by("related_pg_pin", pin.each("internal_power")):
                yield activity.toggles[instances.nets[pin.name]] * self._energy(instances, pin, rail, activity)

    def _leakage(self, instances: Instances, activity: Activity) -> Figures | float:
        if rails := _by("related_pg_pin", instances.cell.each("leakage_power")):
            shares = (pair for rail in rails for pair in instances.shares(rail, activity.duty))
            return sum(share * float(group.get("value")) for group, share in shares)
        return float(
            instances.cell.get("cell_leakage_power", self._library.group.get("default_cell_leakage_power", "0"))
        )

    def _clocked(self, activity: Activity) -> Activity:
        """The simulation has no clock net. A clock toggles twice in each cycle in which it runs."""
        toggles, duty = activity.toggles.copy(), activity.duty.copy()
        for clock, enable in self._netlist.clocks.items():
            toggles[clock], duty[clock] = 2 * activity.duty[enable], activity.duty[enable] / 2
        return Activity(toggles, duty)

    def milliwatts(self, activity: Activity, clock_mhz: float) -> Figures:
        """The power of each of the netlist's cells."""
        activity, unit, watts = self._clocked(activity), self._library.unit, np.zeros(len(self._netlist.cells))
        joules = unit("capacitive_load_unit") * unit("voltage_unit") ** 2
        for instances, places in self._kinds:
            watts[places] = sum(self._dynamic(instances, activity)) * joules * clock_mhz * 1e6
            watts[places] += self._leakage(instances, activity) * unit("leakage_power_unit")
        return 1000 * watts
