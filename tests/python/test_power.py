"""The power flow on tiny designs: with the default library, and with a clock gate added to that."""

import json
import re
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest

from flows.cell_power import PowerModel
from flows.design import ROOT, Design, FlowError
from flows.gating import check_netlist, map_gated
from flows.liberty import DEFAULT_LIBERTY, Library
from flows.netlist import Netlist, Simulation
from flows.traffic import Traffic

GATE = """
cell (GATE) {
  area : 100; clock_gating_integrated_cell : "latch_posedge";
  pin (CK) { direction : input; capacitance : 0.02; clock_gate_clock_pin : true; }
  pin (EN) { direction : input; capacitance : 0.01; clock_gate_enable_pin : true; }
  pin (OUT) {
    direction : output; clock_gate_out_pin : true;
    timing () {
      related_pin : "CK"; timing_sense : positive_unate;
      cell_rise (scalar) { values ("0.1"); } cell_fall (scalar) { values ("0.1"); }
      rise_transition (scalar) { values ("0.1"); } fall_transition (scalar) { values ("0.1"); }
    }
  }
}
"""
SCHEDULED = "--code hamming:7,4 --fifo 2 --rob 2 --parallelism 2 --lanes 2 --llr-bits 3 --interval 32"
LINE = "--code hamming:7,4 --preset line --pair-passes 2 --steps-per-cycle 4 --llr-bits 3"


@pytest.fixture(scope="module")
def gating(tmp_path_factory):
    path = tmp_path_factory.mktemp("library") / "gating.lib"
    path.write_text(DEFAULT_LIBERTY.read_text().rstrip().removesuffix("}") + GATE + "}\n")
    return path


def power(folder, options, *more):
    command = [sys.executable, "-m", "flows.power", "--out", folder, *options.split(), *more]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)


def report(folder, options, *more):
    result = power(folder, options, *more)
    assert result.returncode == 0, result.stderr
    assert "no glitches, no wires and no clock tree" in result.stdout
    return json.loads((folder / "report.json").read_text())


def test_the_default_library_has_no_gate_and_the_figures_add_up(tmp_path):
    found = report(tmp_path, f"{SCHEDULED} --message-only --output-bits 2 --ebn0 0,12 --clock-mhz 50")
    noisy, clean = found["points"]
    assert found["clock_gates"] == 0 and "no clock gate" in found["caveat"] and found["testbench"].startswith("PASS")
    assert [noisy["ebn0_db"], clean["ebn0_db"]] == [0, 12]
    assert noisy["power_mw"] > clean["power_mw"] > found["idle_mw"] > 0.5 * noisy["power_mw"]
    assert 1 > noisy["activity"] > 2 * clean["activity"]
    assert noisy["power_mw"] == pytest.approx(sum(part["power_mw"] for part in noisy["parts"].values()))
    assert noisy["pj_per_bit"] == pytest.approx(1e-3 * noisy["power_mw"] / (4 * 50e6 / 32) * 1e12)


@pytest.mark.parametrize("design", [*(f"{SCHEDULED} --core {core}" for core in ("orbgrand", "gcd", "osd")), LINE])
@pytest.mark.long
def test_with_no_words_no_net_toggles_and_the_clock_reaches_few_flip_flops(tmp_path, gating, design):
    design, library = Design.generate(tmp_path, design.split()), Library(gating)
    map_gated(design, library)
    assert check_netlist(design).startswith("PASS")
    netlist = Netlist(tmp_path, "fifogrand", library.clock_gate())
    traffic = Traffic(design, netlist, 256, [])
    busy, idle = traffic.run(-3).activity, traffic.rest()
    enables = [netlist.enable(cell) for cell in netlist.cells if cell.kind.startswith("DFF") and cell.part != "control"]
    assert busy.toggles.sum() > 50 and idle.toggles.sum() == 0
    assert idle.duty[enables].mean() < 0.2


@pytest.mark.long
def test_the_pipeline_works_only_on_the_words_that_need_it(tmp_path, gating):
    found = report(tmp_path, f"{LINE} --sink-never-stalls --ebn0 0,12", "--liberty", gating)
    noisy, clean = ({part: one["power_mw"] for part, one in point["parts"].items()} for point in found["points"])
    assert found["testbench"].startswith("PASS") and found["idle_mw"] < 0.2 * sum(noisy.values())
    assert all(clean[part] < 0.2 * noisy[part] for part in ("eliminate", "look_up", "triage", "rank", "weigh"))

    free = report(tmp_path, f"{LINE} --sink-never-stalls --ebn0 0 --free-running --no-testbench", "--liberty", gating)
    free_parts = free["points"][0]["parts"]
    assert free["testbench"] == "not run" and free["idle_mw"] > 2 * found["idle_mw"]
    # About half of these words are codewords, and most of the others are easy.
    assert noisy["eliminate"] > 0.4 * free_parts["eliminate"]["power_mw"]
    assert noisy["weigh"] < 0.3 * free_parts["weigh"]["power_mw"]


def test_toggles_and_gated_clocks_of_a_counter(tmp_path, gating):
    (tmp_path / "top.v").write_text(
        "module top (input aclk, go, output reg [3:0] count);\n"
        "always @(posedge aclk) if (go) count <= count + 1; endmodule"
    )
    design, library = Design(tmp_path, {"name": "top"}), Library(gating)
    map_gated(design, library)
    netlist = Netlist(tmp_path, "top", library.clock_gate())
    simulation, activities = Simulation(netlist), []
    for streams in (2**64 - 1, 2**16 - 1, 0):
        simulation.drive("go", np.array([streams], dtype=np.uint64))
        for cycle in range(34):
            simulation.cycle(is_counted=cycle >= 2)
        activities.append(simulation.activity())
    rates = [activity.toggles[netlist.ports["count"]].tolist() for activity in activities]
    assert len(netlist.gates) == 1 and rates == [[share / 2**bit for bit in range(4)] for share in (1, 0.25, 0)]

    model = PowerModel(netlist, library)
    full, quarter, none = (model.milliwatts(activity, 100).sum() for activity in activities)
    # A closed gate still has its own 0.02 pF on the clock, at 1.8 V.
    assert none == pytest.approx(0.02e-12 * 1.8**2 * 100e6 * 1000, rel=1e-3)
    assert quarter - none == pytest.approx((full - none) / 4, rel=1e-2)
    assert model.milliwatts(activities[0], 300).sum() == pytest.approx(3 * full, rel=1e-3)


def test_no_net_feeds_many_flip_flops_and_the_buffers_count_in_the_area(tmp_path, gating):
    options = "--code hamming:7,4 --core orbgrand --fifo 24 --rob 1 --parallelism 2 --lanes 2 --llr-bits 2 --interval 8"
    design, library = Design.generate(tmp_path, options.split()), Library(gating)
    parts = map_gated(design, library)
    cells = Netlist(tmp_path, "fifogrand", library.clock_gate()).cells
    loads = Counter((cell.nets["D"], cell.part) for cell in cells if cell.kind.startswith("DFF"))
    assert max(loads.values()) == 10 and check_netlist(design).startswith("PASS")
    assert parts["fifo"]["area_um2"] == sum(library.areas[cell.kind] for cell in cells if cell.part == "fifo")


@pytest.mark.long
def test_both_checks_see_a_wrong_design(tmp_path, gating):
    design, library = Design.generate(tmp_path, SCHEDULED.split()), Library(gating)
    verilog = tmp_path / "fifogrand.v"
    planted, count = re.subn(r"assign word = partial \^", "assign word = partial |", verilog.read_text())
    verilog.write_text(planted)
    map_gated(design, library)
    assert count == 1
    with pytest.raises(FlowError, match="FAIL"):
        check_netlist(design)
    with pytest.raises(FlowError, match="the netlist and the model differ"):
        Traffic(design, Netlist(tmp_path, "fifogrand", library.clock_gate()), 64, []).run(0)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        (f"{SCHEDULED} --ebn0 4:6", "not a list of decibels"),
        (f"{SCHEDULED} --ebn0 nan", "not a list of decibels"),
        (f"{SCHEDULED} --clock-mhz 0", "not a positive number"),
        (f"{SCHEDULED} --words 0.5", "not a whole number"),
        (f"{SCHEDULED} --liberty absent.lib", "no such Liberty file"),
        (f"{SCHEDULED} --liberty README.md", "line 1 is not Liberty"),
        (f"{SCHEDULED} --encoder", "a whole decoder"),
        ("--code crc:16..24,0x107 --interval 8", "one code of one length"),
        ("--core external --data-bits 1 --result-bits 1", "a whole decoder"),
        ("--code hamming:7,4 --interval 1000000", "a shorter --interval"),
    ],
)
def test_bad_input_gets_one_clear_error(tmp_path, options, complaint):
    result = power(tmp_path, options)
    assert result.returncode != 0 and complaint in result.stderr and "Traceback" not in result.stderr
