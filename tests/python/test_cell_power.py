"""Absolute power on circuits that can be worked by hand, and the reading of Liberty files."""

import gzip

import pytest

from flows.asic import map_cells, shortest_period
from flows.cell_power import PowerModel
from flows.design import ROOT, Design, FlowError, yosys
from flows.gating import write_models
from flows.liberty import DEFAULT_LIBERTY, Library
from flows.liberty_syntax import Group, states
from flows.netlist import Netlist, Simulation

ONE_FLOP = ROOT / "tests/data/faults/one_flop.lib"
# In ps, fF and pW, at 2 V. The table of Y is 1 + slew / 10 + load for a rise from VDD, and its axes are swapped.
BY_HAND = """
library (by_hand) {
  time_unit : "1ps"; voltage_unit : "1V"; leakage_power_unit : "1pW"; capacitive_load_unit (1, ff); nom_voltage : 2;
  power_lut_template (by_load) {
    variable_1 : total_output_net_capacitance; variable_2 : input_transition_time;
    index_1 ("0, 10"); index_2 ("0, 100");
  }
  cell (FF) {
    area : 1; cell_leakage_power : 1e6;
    ff (IQ, IQN) { next_state : "D"; clocked_on : "CLK"; }
    pin (CLK) { direction : input; clock : true; capacitance : 3; }
    pin (D) {
      direction : input; capacitance : 5;
      internal_power () { when : "CLK"; power (scalar) { values ("2"); } }
      internal_power () { power (scalar) { values ("6"); } }
    }
    pin (Q) {
      direction : output; function : "IQ";
      timing () {
        related_pin : "CLK";
        rise_transition (scalar) { values ("30"); } fall_transition (scalar) { values ("10"); }
      }
    }
  }
  cell (NAND) {
    area : 1;
    leakage_power () { when : "A B"; value : 4e6; }
    leakage_power () { value : 8e6; }
    pin (A) { direction : input; capacitance : 1; }
    pin (B) { direction : input; capacitance : 100; }
    pin (Y) {
      direction : output; function : "!(A & B)";
      internal_power () {
        related_pin : "A"; related_pg_pin : VDD;
        rise_power (by_load) { values ("1, 11", "11, 21"); } fall_power (scalar) { values ("2"); }
      }
      internal_power () { related_pin : "A"; related_pg_pin : VSS; power (scalar) { values ("7"); } }
      internal_power () { related_pin : "B"; related_pg_pin : VDD; power (scalar) { values ("1000"); } }
    }
  }
}
"""


def milliwatts(folder, library, cells):
    """The power of each kind of cell at 1 GHz."""
    library.write(folder / "cells.lib")
    (folder / "top.v").write_text(f"module top (input aclk, one, output q); wire d; {cells} endmodule")
    yosys("read_liberty -lib cells.lib; read_verilog top.v; hierarchy -top top; write_json netlist.json", folder, "log")
    write_models(folder, None)
    netlist = Netlist(folder, "top", None)
    simulation = Simulation(netlist)
    simulation.drive("one", True)
    for cycle in range(12):
        simulation.cycle(is_counted=cycle >= 2)
    powers = PowerModel(netlist, library).milliwatts(simulation.activity(), 1000)
    return dict(zip((cell.kind for cell in netlist.cells), powers, strict=True))


def test_a_clock_pin_of_one_picojoule_an_edge_takes_two_milliwatts_at_one_gigahertz(tmp_path):
    assert milliwatts(tmp_path, Library(ONE_FLOP), "FF f (.CLK(aclk), .D(one), .Q(q));") == {"FF": pytest.approx(2)}


def test_a_toggling_flip_flop_worked_by_hand(tmp_path):
    (tmp_path / "by_hand.lib").write_text(BY_HAND)
    cells = "FF f (.CLK(aclk), .D(d), .Q(q)); NAND n (.A(q), .B(one), .Y(d));"
    found = milliwatts(tmp_path, Library(tmp_path / "by_hand.lib"), cells)
    # In fJ a cycle, which are microwatts. Q and Y toggle once in each cycle, the clock twice, and B never.
    clock, data, leakage = 2 * 3 * 2**2 / 2, 5 * 2**2 / 2 + (2 + 6) / 2, 1
    assert 1000 * found["FF"] == pytest.approx(clock + data + leakage)
    pin, from_vdd, from_vss, leakage = 1 * 2**2 / 2, (1 + 20 / 10 + 5 + 2) / 2, 7, (4 + 8) / 2
    assert 1000 * found["NAND"] == pytest.approx(pin + from_vdd + from_vss + leakage)


@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        ("A B + !C", lambda a, b, c: a and b or not c),
        ("(A + B)' * C", lambda a, b, c: not (a or b) and c),
        ("A & B ^ C | 0", lambda a, b, c: a and b != c),
        ("(!A * B) + (A !(B + C'))", lambda a, b, c: not a and b or a and not b and c),
    ],
)
def test_conditions_follow_liberty_s_precedence(condition, expected):
    settings = [(bool(bits & 4), bool(bits & 2), bool(bits & 1)) for bits in range(8)]
    assert [tuple(state.values()) for state in states(condition)] == [one for one in settings if expected(*one)]


def split(folder):
    """The default library as two files, the second one packed. One template's name means two things in them."""
    whole = Library(DEFAULT_LIBERTY).group
    others, cells = [group for group in whole.groups if group.kind != "cell"], whole.each("cell")
    first, second = (
        "".join(Group("library", "part", whole.attributes, others + part).lines()) for part in (cells[:12], cells[12:])
    )
    swapped = second.replace("delay_template_5x5", "@").replace("energy_template_5x5", "delay_template_5x5")
    assert "@" in swapped
    (folder / "a.lib").write_text(first)
    (folder / "b.lib.gz").write_bytes(gzip.compress(swapped.replace("@", "energy_template_5x5").encode()))
    return folder / "a.lib", folder / "b.lib.gz"


def test_a_library_in_several_files_gives_the_figures_of_the_whole(tmp_path):
    design = Design.generate(tmp_path / "ip", "--core external --data-bits 3 --result-bits 3 --interval 3".split())
    figures = [
        (map_cells(design, library), shortest_period(design))
        for library in (Library(DEFAULT_LIBERTY), Library(*split(tmp_path)))
    ]
    assert figures[0] == figures[1] and "OAI21X1" in (design.folder / "netlist.v").read_text()
    map_cells(design, Library(*split(tmp_path), dont_use=["OAI*"]))
    assert "OAI" not in (design.folder / "netlist.v").read_text()


def test_files_that_are_not_one_library_are_refused_by_name(tmp_path):
    (tmp_path / "by_hand.lib").write_text(BY_HAND)
    (tmp_path / "cut.lib").write_text(BY_HAND[: BY_HAND.index("pin (B)")])
    (tmp_path / "packed.lib.7z").write_bytes(b"7z\xbc\xaf\x27\x1c")
    for paths, complaint in [
        ([ONE_FLOP, tmp_path / "by_hand.lib"], "by_hand.lib has time_unit 1ps, and the first file 1ns"),
        ([ONE_FLOP, ONE_FLOP], "both have the cell FF"),
        ([tmp_path / "cut.lib"], r"cut.lib: it ends inside cell \(NAND\)"),
        ([tmp_path / "packed.lib.7z"], "line 1 is not Liberty; the flows read Liberty as text or as .gz"),
    ]:
        with pytest.raises(FlowError, match=complaint):
            Library(*paths)
