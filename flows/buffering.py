"""Buffers the nets that feed many flip-flops, such as the write data of a memory whose slots have gated clocks.

ABC buffers its own logic, but sees such a net as one output with one load.
"""

from __future__ import annotations

import itertools
import json
from collections import defaultdict
from pathlib import Path
from typing import Any

from flows.design import yosys
from flows.liberty import BUFFER, Library

# As in the script for ABC.
MOST_LOADS = 10


def buffer_flip_flop_inputs(folder: Path, top: str, library: Library) -> dict[str, int]:
    """Rewrites netlist.json and netlist.v. Returns the number of buffers that each part has gained."""
    netlist = json.loads((folder / "netlist.json").read_text())
    module, buffer = netlist["modules"][top], library.smallest(BUFFER)
    pins = {pin.get("direction"): pin.name for pin in library.cells[buffer].each("pin")}
    # A flip-flop with an inverted output has the next state `!D`.
    data_pins = {
        name: ff.get("next_state").strip("!'()") for name, one in library.cells.items() for ff in one.each("ff")
    }
    # For each net and part: the cells, each with its pin.
    loads: dict[tuple[int, str], list[tuple[dict[str, Any], str]]] = defaultdict(list)
    for cell in module["cells"].values():
        if (pin := data_pins.get(cell["type"], "")) in cell["connections"]:
            loads[cell["connections"][pin][0], cell["attributes"].get("part", "control")].append((cell, pin))

    used = (bit for net in module["netnames"].values() for bit in net["bits"] if isinstance(bit, int))
    new_nets, added = itertools.count(1 + max(used)), defaultdict[str, int](int)
    for (net, part), waiting in loads.items():
        while isinstance(net, int) and len(waiting) > MOST_LOADS:
            output = next(new_nets)
            for cell, pin in waiting[:MOST_LOADS]:
                cell["connections"][pin] = [output]
            connections = {pins["input"]: [net], pins["output"]: [output]}
            new = {"type": buffer, "attributes": {"part": part}, "connections": connections}
            module["cells"][f"buffer{output}"], module["netnames"][f"buffered{output}"] = new, {"bits": [output]}
            waiting[:] = [*waiting[MOST_LOADS:], (new, pins["input"])]
            added[part] += 1
    (folder / "netlist.json").write_text(json.dumps({"modules": {top: module}}))
    yosys("read_json netlist.json; write_verilog -noattr -noexpr -nohex -nodec netlist.v", folder, "buffering.log")
    return added
