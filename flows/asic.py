"""Maps a design to standard cells with Yosys, and times it with OpenSTA."""

from __future__ import annotations

import argparse
import re
from typing import Any

from flows.design import Design, FlowError, main, run, weigh
from flows.liberty import BUFFER, NAND, Library

# Maps for delay, and then buffers each net with more than ten loads.
ABC_SCRIPT = "strash; dch; map -D 2000; topo; buffer -p -N 10; upsize -D 2000; dnsize -D 2000; stime -p\n"


def map_cells(
    design: Design, library: Library, before_mapping: str = "", finish: str = ""
) -> dict[str, dict[str, float]]:
    """Writes netlist.v, and returns the area of each part. The other two are more commands for Yosys."""
    areas = library.areas
    gate, driver = areas[library.smallest(NAND)], library.smallest(BUFFER)
    library.write(design.folder / "cells.lib")
    (design.folder / "abc.constr").write_text(f"set_driving_cell {driver}\nset_load 0.01\n")
    (design.folder / "abc.script").write_text(ABC_SCRIPT)
    steps = (
        f"synth -flatten -noabc -top {design.name}; {before_mapping} dfflibmap -liberty cells.lib; "
        "abc -liberty cells.lib -constr abc.constr -script abc.script; setundef -zero; opt_clean -purge"
    )
    write = "write_verilog -noattr -noexpr -nohex -nodec -simple-lhs netlist.v"
    parts = design.synthesise(steps, f"splitnets; opt_clean -purge; {finish} {write}")
    unmapped = sorted({kind for cells in parts.values() for kind in cells} - set(areas))
    if unmapped:
        raise FlowError(f"{library.name} has nothing to map {', '.join(unmapped)} to")
    totals = {part: weigh(cells, areas.__getitem__) for part, cells in parts.items()}
    return {part: {"area_um2": area, "gate_equivalents": area / gate} for part, area in totals.items()}


def shortest_period(design: Design) -> float:
    """The clock period in ns at which the worst register-to-register path just meets timing."""
    (design.folder / "sta.tcl").write_text(
        f"read_liberty cells.lib\nread_verilog netlist.v\nlink_design {design.name}\nread_sdc {design.name}.sdc\n"
        "set_cmd_units -time ns\n"
        "report_checks -from [all_registers -clock_pins] -to [all_registers -data_pins] -digits 3\nexit\n"
    )
    log = run(["sta", "-no_splash", "sta.tcl"], design.folder, "sta.log")
    slack = re.search(r"(-?[\d.]+)\s+slack", log)
    if not slack or "Error" in log:
        raise FlowError(f"OpenSTA failed, see {design.folder / 'sta.log'}")
    return 1000 / float(design.manifest["clock_mhz"]) - float(slack[1])


def flow(arguments: argparse.Namespace, design: Design) -> dict[str, Any]:
    library = Library.from_arguments(arguments)
    return {
        "yosys": design.version("yosys", "-V"),
        "opensta": design.version("sta", "-version"),
        "liberty": library.name,
        "caveat": "at the library's one corner, which for osu018 is the typical one, so not for sign-off; "
        "before layout: no wires, an ideal clock, memories as flip-flops, register-to-register paths only",
        "parts": map_cells(design, library),
        "fmax_mhz": round(1000 / shortest_period(design), 1),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    Library.add_arguments(parser)
    main(parser, flow)
