"""The bundle under FuseSoC, and a small design through each synthesis flow."""

import json
import os
import re
import subprocess
import sys

import pytest
from cases import CELL_MODELS, long

from flows import power
from flows.asic import map_cells
from flows.design import ROOT, Design, FlowError, binary, local_tool, run, show
from flows.liberty import DEFAULT_LIBERTY, Library

SMALL = "--code bch:15,7 --fifo 2 --rob 2 --interval 24 --llrs-per-beat 2 --llr-bits 4 --lanes 2".split()
EXTERNAL = "--core external --data-bits 5 --result-bits 3 --decoders 2 --interval 3"


def flow(name, folder, *options):
    subprocess.run([sys.executable, "-m", f"flows.{name}", "--out", folder, *options], cwd=ROOT, check=True)
    return json.loads((folder / "report.json").read_text())


def total(report, column):
    return sum(part[column] for part in report["parts"].values())


@pytest.mark.parametrize(("target", "expected"), [("lint", "--lint-only"), ("sim", "PASS")])
def test_fusesoc(tmp_path, target, expected):
    Design.generate(tmp_path, [*SMALL, "--name", "my_core"])
    command = [local_tool("fusesoc"), "--cores-root", ".", "run", "--target", target, "my_core"]
    log = run(["env", f"XDG_CACHE_HOME={tmp_path}", *command], tmp_path, "fusesoc.log")
    assert expected in log + "".join(path.read_text() for path in tmp_path.rglob("*.vc"))


@pytest.mark.parametrize(("tool", "file"), [("vivado", "my_core.xdc"), ("trellis", "my_core.lpf")])
def test_fusesoc_gives_each_tool_its_constraints(tmp_path, tool, file):
    Design.generate(tmp_path, [*SMALL, "--name", "my_core"])
    command = [local_tool("fusesoc"), "--cores-root", ".", "run", "--setup", "--target", "synth", "--tool", tool]
    run(["env", f"XDG_CACHE_HOME={tmp_path}", *command, "my_core"], tmp_path, "fusesoc.log")
    copied = {path.name for path in (tmp_path / "build").rglob("my_core.*") if path.parent.parent.name == "src"}
    assert copied == {"my_core.v", file}


@pytest.mark.parametrize("core", [*long("orbgrand"), "gcd"])
def test_an_ice40_design_becomes_a_bitstream_and_passes_the_testbench_as_a_netlist(tmp_path, core):
    report = flow("fpga", tmp_path, "--target", "ice40", "--core", core, "--clock-mhz", "40", *SMALL)
    assert report["fmax_mhz"] > 0 and report["placed_luts"] >= total(report, "luts") > 0
    assert b"\x7e\xaa\x99\x7e" in (tmp_path / "chip.bit").read_bytes()[:64]
    parts = {"acceptance", "control", "cores", "fifo", "ports", "reorder_buffer"}
    assert set(report["parts"]) == parts | ({"single_errors"} if core == "gcd" else set())
    cells = CELL_MODELS / "ice40/cells_sim.v"
    run(
        ["iverilog", "-g2012", "-DNO_ICE40_DEFAULT_ASSIGNMENTS", "-o", "tb", "fifogrand_tb.v", "netlist.v", str(cells)],
        tmp_path,
        "iverilog.log",
    )
    assert "PASS" in run(["vvp", "-n", "tb"], tmp_path, "vvp.log")


@pytest.mark.parametrize(
    "options",
    [
        *long(
            "--code bch:15,7 --core orbgrand --interval 20",
            "--code bch:15,7 --interval 20 --core gcd --decoders 2 --min-evidence 0",
            "--code hamming:7,4 --interval 5 --llrs-per-beat 2 --core gcd --fifo 1 --rob 1 --lanes 2 --programmable",
            "--code bch:15,7 --preset near-ml --fifo 2 --rob 2 --parallelism 2 --lanes 4 --groups 2 --min-evidence 0",
            "--code hamming:7,4 --preset line --pair-passes 2 --steps-per-cycle 4 --llr-bits 3 --min-evidence 0",
            "--code crc:16..32,0x107 --code bch:15,7 --interval 20 --core gcd --lanes 2 --min-evidence 0",
            "--code hamming:7,4 --code bch:15,5 --positions 0-6x3,f1 --positions none "
            "--interval 40 --core osd --lanes 2",
        ),
        EXTERNAL,
    ],
)
def test_the_standard_cell_netlist_passes_the_testbench_from_unknown_state(tmp_path, options):
    map_cells(Design.generate(tmp_path, options.split()), Library(DEFAULT_LIBERTY))
    cells = str(DEFAULT_LIBERTY.with_suffix(".v"))
    run(["iverilog", "-o", "tb", "fifogrand_tb.v", "netlist.v", cells], tmp_path, "iverilog.log")
    assert "PASS" in run(["vvp", "-n", "tb"], tmp_path, "vvp.log")


def test_an_ecp5_design_keeps_all_of_its_logic_on_a_whole_chip_with_four_pins(tmp_path):
    report = flow("fpga", tmp_path, "--code", "hamming:7,4", "--core", "folded", "--device", "ecp5-25f")
    used = {
        kind: count["used"] for kind, count in json.loads((tmp_path / "routed.json").read_text())["utilization"].items()
    }
    assert used["TRELLIS_IO"] == 4 and used["DCCA"] == 1 and used["TRELLIS_FF"] > total(report, "flip_flops")
    assert (
        report["placed_luts"] > total(report, "luts")
        and b"\xff\xff\xbd\xb3" in (tmp_path / "chip.bit").read_bytes()[:128]
    )


@pytest.mark.parametrize("target", ["ecp5", "xilinx"])
@pytest.mark.long
def test_deep_buffers_become_ram(tmp_path, target):
    options = "--code hamming:15,11 --core orbgrand --fifo 256 --rob 256 --parallelism 4 --interval 8".split()
    report = flow("fpga", tmp_path, "--target", target, "--no-route", *options)
    for part in ("fifo", "reorder_buffer"):
        assert report["parts"][part]["block_rams"] + report["parts"][part]["lut_rams"] > 0
        assert report["parts"][part]["flip_flops"] < 256


@pytest.mark.parametrize(
    ("options", "complaint"), [("--logic-ns=-1", "not a positive"), ("--target x", "invalid choice")]
)
def test_the_fpga_flow_refuses_bad_options(tmp_path, options, complaint):
    command = [sys.executable, "-m", "flows.fpga", "--out", tmp_path, *SMALL, *options.split()]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert result.returncode != 0 and complaint in result.stderr and "Traceback" not in result.stderr


def test_a_flow_writes_over_neither_a_user_s_file_nor_its_own_library(tmp_path):
    def complaint(*options):
        command = [sys.executable, "-m", "flows.asic", "--out", tmp_path, *EXTERNAL.split(), *options]
        return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False).stderr

    (tmp_path / "netlist.v").write_text("mine")
    assert "would write over" in complaint() and (tmp_path / "netlist.v").read_text() == "mine"
    (tmp_path / "netlist.v").unlink()
    assert complaint() == complaint() == ""
    assert "would write over" in complaint("--liberty", tmp_path / "cells.lib")


def test_an_older_yosys_is_refused_by_its_version(tmp_path, monkeypatch):
    (tmp_path / "yosys").write_text("#!/bin/sh\necho 'Yosys 0.9 (git sha1 1979e0b)'")
    (tmp_path / "yosys").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    with pytest.raises(FlowError, match="Yosys 0.23 or later, and this is Yosys 0.9"):
        map_cells(Design.generate(tmp_path / "ip", SMALL), Library(DEFAULT_LIBERTY))


@pytest.mark.parametrize("unit", ["1ns", "1ps"])
def test_the_constraints_give_the_same_clock_in_any_unit_of_time(tmp_path, unit):
    map_cells(Design.generate(tmp_path, [*EXTERNAL.split(), "--clock-mhz", "250"]), Library(DEFAULT_LIBERTY))
    (tmp_path / "unit.lib").write_text(
        DEFAULT_LIBERTY.read_text().replace('time_unit : "1ns"', f'time_unit : "{unit}"')
    )
    (tmp_path / "user.tcl").write_text(
        "read_liberty unit.lib\nread_verilog netlist.v\nlink_design fifogrand\nread_sdc fifogrand.sdc\n"
        'puts "period [get_property [get_clocks aclk] period]"\nreport_checks -from s_axis_tvalid\nexit\n'
    )
    log, nanosecond = run(["sta", "-no_splash", "user.tcl"], tmp_path, "user.log"), 1 if unit == "1ns" else 1000
    period, delay = re.search(r"period (\S+)", log)[1], re.search(r"(\S+) +\S+ . input external delay", log)[1]
    assert [float(period), float(delay)] == pytest.approx([4 * nanosecond, 0.8 * nanosecond]) and "Error" not in log


def test_the_asic_flow_and_the_area_estimate_agree(tmp_path, fifogrand):
    requirement = "--code bch:31,21 --clock-mhz 100 --throughput-mbps 50 --loss-db 0.3 --frames 20000"
    best = fifogrand("size", *requirement.split())[0]
    report = flow("asic", tmp_path, *best["generate"].split()[2:-2])
    assert report["fmax_mhz"] > 0 and "typical" in report["caveat"]
    assert int(best["area_ge"]) == pytest.approx(total(report, "gate_equivalents"), rel=0.2)


@pytest.mark.long
def test_the_product_example_equals_the_model_and_its_testbench_sees_a_bug(tmp_path):
    folder = ROOT / "examples/product"
    make = ["make", "-C", folder, f"OUT={tmp_path}", "OPTS=--iterations 3"]
    output = subprocess.run(make, stdout=subprocess.PIPE, text=True, check=True).stdout
    assert "PASS: 128 frames" in output and 10 < int(re.search(r"gets (\d+) of", output)[1]) < 118

    # The other way to round a half changes only a few values, and those by one.
    decoder = (folder / "product_decoder.v").read_text()
    (tmp_path / "bug.v").write_text(decoder.replace("value[9] ? 7 : 8", "8"))
    others = " ".join(str(folder / f"{name}.v") for name in ("transposing_memory", "rotator", "delay_line"))
    result = subprocess.run([*make, f"SOURCES=bug.v {others}"], capture_output=True, text=True, check=False)
    assert result.returncode != 0 and "columns are wrong" in result.stdout + result.stderr


def test_the_ldpc_example_and_its_predicted_terminations(tmp_path):
    command = ["make", "-C", ROOT / "examples/ldpc", f"FIFOGRAND={binary()}", f"OUT={tmp_path}"]
    result = subprocess.run(command, capture_output=True, text=True, check=True, env={**os.environ, "MAKEFLAGS": ""})
    assert "PASS" in result.stdout and "predicted every termination" in result.stdout
    assert "terminated_due=0" not in result.stderr and "terminated_overflow=0" not in result.stderr


@pytest.mark.parametrize(
    ("name", "present", "figures"),
    [
        ("fpga", show, ["placed_luts: 2338", "fmax_mhz: 93.0"]),
        ("asic", show, ["fmax_mhz: 424.8", "latency_cycles: 2"]),
        ("power", power.present, ["fmax_mhz: 1607.7", "1.208"]),
    ],
)
def test_a_released_report_shows_its_figures(capsys, name, present, figures):
    present(json.loads((ROOT / f"tests/data/release_c9c3baf/report_{name}.json").read_text()))
    shown = capsys.readouterr().out
    assert all(figure in shown for figure in figures), shown
