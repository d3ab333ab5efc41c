"""The iCEBreaker's receiver, from its bitstream: that is turned back into Verilog, and the host talks to its pins."""

import json
import os
import pty
import subprocess
import sys
import tty

import fifogrand
import pytest
from cases import CELL_MODELS

from flows.design import ROOT, run, yosys

EXAMPLE = ROOT / "examples/icebreaker"
CODE = "crc:64..2080,CRC-24/BLE"


def host(folder, board, *options):
    """Runs the host's program on a terminal whose other side is the command `board`."""
    ours, theirs = pty.openpty()
    tty.setraw(theirs)
    with subprocess.Popen(board, cwd=folder, stdin=ours, stdout=ours) as process:
        command = [sys.executable, EXAMPLE / "host.py", os.ttyname(theirs), folder / "frames.csv", *options]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        process.kill()
    os.close(ours)
    os.close(theirs)
    return result


@pytest.mark.long
def test_noisy_packets_decode_through_the_pins_of_the_bitstream(tmp_path):
    subprocess.run(["make", "--old-file=binary", "bitstream", f"BOARD={tmp_path}"], cwd=ROOT, check=True)
    assert json.loads((tmp_path / "report.json").read_text())["placed_luts"] < 2200
    run(["iceunpack", "chip.bit", "unpacked.asc"], tmp_path, "unpack.log")
    run(["icebox_vlog", "-d", "sg48", "-p", "chip.pcf", "-s", "unpacked.asc"], tmp_path, "unpacked.v")
    # That file declares its ports twice, which Yosys takes and Verilator does not.
    yosys("read_verilog unpacked.v; write_verilog -noattr plain.v", tmp_path, "plain.log")
    sources = [str(EXAMPLE / "board_tb.v"), "plain.v", str(CELL_MODELS / "ice40/cells_sim.v")]
    options = ["--binary", "-Wno-fatal", "-Wno-lint", "-DNO_ICE40_DEFAULT_ASSIGNMENTS", "--top-module", "board_tb"]
    run(["verilator", *options, "-o", "board", *sources], tmp_path, "verilator.log")

    code = fifogrand.Code(CODE)
    sent = fifogrand.channel(code, 7.5, [bytes(range(size)) for size in (5, 37, 100, 255, 20, 150)], seed=1)
    noise = fifogrand.channel(code, -20, [bytes(30)], seed=2)
    assert sum(((llrs < 0) != word).any() for llrs, word in zip(sent.llrs, sent.words, strict=True)) >= 3
    frames = [*sent.llrs[:4], *noise.llrs, *sent.llrs[4:], sent.llrs[1][:99]]
    (tmp_path / "frames.csv").write_text("".join(",".join(map(str, frame)) + "\n" for frame in frames))
    result = host(tmp_path, [tmp_path / "obj_dir/board"], "--timeout", "600")

    packets, verdicts = zip(*(line.split() for line in result.stdout.splitlines()), strict=True)
    assert verdicts == (*["accepted"] * 4, "lost", "accepted", "accepted", "misframed")
    assert [*packets[:4], *packets[5:7]] == code.hex(sent.words)
    assert "frame 7 has 99 LLRs" in result.stderr


def test_the_host_says_what_is_wrong(tmp_path):
    for text, complaint in [("1,-2,3\n", "frame 0 got no answer"), ("1,x,3\n", "'x'"), ("nan,1\n", "NaN")]:
        (tmp_path / "frames.csv").write_text(text)
        result = host(tmp_path, ["sleep", "60"], "--timeout", "0.1")
        assert (result.returncode, result.stdout) == (1, "")
        assert complaint in result.stderr


def test_a_design_with_other_ports_is_refused(tmp_path):
    command = [sys.executable, "-m", "flows.bitstream", "--out", tmp_path, "--code", "bch:31,21", "--preset", "fast"]
    assert "--preset small" in subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False).stderr
