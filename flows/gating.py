"""Maps a design with gated clocks in place of its enables, and checks that netlist with the bundle's testbench."""

from __future__ import annotations

import re
from pathlib import Path

from flows.asic import map_cells
from flows.buffering import buffer_flip_flop_inputs
from flows.design import Design, FlowError, run, yosys
from flows.liberty import BUFFER, NAND, ClockGate, Library

# A gate takes about as much power and area as two flip-flops, so fewer than this many keep their multiplexers.
LEAST_GATED = 4


def _gating_steps(folder: Path, gate: ClockGate) -> str:
    """Yosys commands that give the flip-flops of each enable one clock gate."""
    tied = f", .{gate.test}(1'b0)" if gate.test else ""
    instance = f"wire gated; {gate.cell} gate (.{gate.clock}(C), .{gate.enable}(E), .{gate.output}(gated){tied});"
    rules = [("DFFE_PP", "DFF_P", "", ""), *((f"SDFFCE_PP{to}P", f"SDFF_PP{to}", ", R", ", .R(R)") for to in "01")]
    (folder / "gates.v").write_text(
        "".join(
            f"module \\$_{enabled}_ (input D, C, E{port}, output Q);\n    {instance}\n"
            f"    \\$_{plain}_ _TECHMAP_REPLACE_ (.D(D), .C(gated), .Q(Q){pin});\nendmodule\n"
            for enabled, plain, port, pin in rules
        )
    )
    kinds = "-cell $_DFF_P_ x -cell $_DFFE_PP_ x -cell $_SDFF_PP?_ x -cell $_SDFFCE_PP?P_ x"
    # The second pass makes a synchronous clear that overrides an enable a part of that enable.
    return (
        f"read_liberty -lib cells.lib; dfflegalize {kinds} -cell $_SDFFE_PP?P_ x -mince {LEAST_GATED}; opt_merge; "
        f"dfflegalize {kinds}; opt_merge; techmap -map gates.v; opt_merge -share_all; opt_clean;"
    )


def map_gated(design: Design, library: Library) -> dict[str, dict[str, float]]:
    """Writes netlist.v and netlist.json, and models.v and models.json for their cells. Returns each part's area."""
    gate = library.clock_gate()
    steps = _gating_steps(design.folder, gate) if gate else ""
    finish = "rename -hide c:*; rename -enumerate -pattern n%; write_json netlist.json;"
    parts = map_cells(design, library, steps, finish)
    buffer, nand = (library.areas[library.smallest(pattern)] for pattern in (BUFFER, NAND))
    for part, count in buffer_flip_flop_inputs(design.folder, design.name, library).items():
        parts[part]["area_um2"] += count * buffer
        parts[part]["gate_equivalents"] += count * buffer / nand
    write_models(design.folder, gate)
    return parts


def write_models(folder: Path, gate: ClockGate | None) -> None:
    """Writes models.v and models.json for the cells of cells.lib."""
    script = (
        "read_liberty -ignore_miss_func cells.lib; opt_clean; write_json models.json; write_verilog -noattr models.v"
    )
    yosys(script, folder, "models.log")
    models = folder / "models.v"
    # From unknown values a right netlist can fail, where a simulator does not see that a gate masks one.
    text = re.sub(r"(?m)^  reg (\w+);", r"\g<0> initial \1 = $random;", models.read_text())
    models.write_text(re.sub(rf"(?s)module {gate.cell}\(.*?endmodule", "", text) + gate.model() if gate else text)


def check_netlist(design: Design) -> str:
    """Runs the bundle's testbench on netlist.v, whose flip-flops start at random, and returns its verdict."""
    bench = f"{design.name}_tb"
    run(["iverilog", "-s", bench, "-o", "tb", f"{bench}.v", "netlist.v", "models.v"], design.folder, "iverilog.log")
    verdict = re.search("^PASS.*", run(["vvp", "-n", "tb"], design.folder, "testbench.log"), re.MULTILINE)
    (design.folder / "tb").unlink()
    if not verdict:
        raise FlowError(f"the netlist does not pass the testbench, see {design.folder / 'testbench.log'}")
    return verdict[0]
