"""Matrices and a cell library as others publish them. They are not ours to copy: $PUBLISHED names their folder.

docs/verification.md says where each file comes from.
"""

import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from flows.asic import map_cells, shortest_period
from flows.design import ROOT, Design
from flows.liberty import Library

FOLDER = Path(os.environ["PUBLISHED"]).resolve()
OUR_CODE = "rlc_256_234.txt"
CODES = {
    OUR_CODE: (256, 234),
    "BCH_N63_K45.txt": (63, 45),
    "POLAR_N64_K48.txt": (64, 48),
    "LDPC_N49_K24.alist": (49, 24),
    "ebch.64.45.mat": (64, 45),
    "rm.32.16.mat": (32, 16),
    "H_mtx.txt": (127, 106),
    "G_mtx.txt": (127, 106),
    "POLAR_N128_K86.txt": (128, 86),
    "CCSDS_N128_K64.alist": (128, 64),
}


def published(name):
    assert (FOLDER / name).is_file(), f"{FOLDER / name} is missing: docs/verification.md says where it comes from"
    return FOLDER / name


def code(name):
    file = ROOT / "tests/data" / name if name == OUR_CODE else published(f"codes/{name}")
    return ["--code", file, *(["--generator"] if name.startswith("G") else [])]


@pytest.mark.parametrize("name", CODES)
def test_size_encode_noise_decode_and_cosimulation(fifogrand, tmp_path, name):
    (row,) = fifogrand("code", *code(name))
    assert (int(row["n"]), int(row["k"])) == CODES[name]

    sent = fifogrand("encode", *code(name), "--random", 20)
    lines = []
    for number, row in enumerate(sent):
        llrs = [-9 if bit == "1" else 9 for bit in row["word"]]
        for position in (number, -1 - number // 2):
            llrs[position] = -llrs[position] // 9
        lines.append(",".join(map(str, llrs)))
    (tmp_path / "llr.csv").write_text("\n".join(lines))
    for core in ("orbgrand", "gcd"):
        decoded = fifogrand("decode", *code(name), "--core", core, "--llr", "llr.csv", "--message")
        assert [row["message"] for row in decoded] == [row["message"] for row in sent]
        (report,) = fifogrand("sim", *code(name), "--core", core, "--interval", 48, "--ebn0", 4.5, "--frames", 60)
        assert report["result"] == "match" and int(report["codewords"]) > 0


@pytest.mark.parametrize("name", ["POLAR_N128_K86.txt", "CCSDS_N128_K64.alist"])
def test_many_checks_on_the_verilog(fifogrand, name):
    design = ["--core", "gcd", "--interval", 100, "--evidence", "--engine", "verilator"]
    (report,) = fifogrand("sim", *code(name), *design, "--ebn0", 3, "--frames", 2000, "--disturb", "gaps,stalls")
    assert report["result"] == "match" and int(report["terminated_due"]) > 0 and float(report["bler"]) < 0.1


@pytest.mark.parametrize(
    ("name", "design", "interval", "ebn0", "frames", "most_bler"),
    [
        ("CCSDS_N128_K64.alist", ["--preset", "near-ml"], "136", 2.75, 400_000, 1e-3),
        ("ft8_H.txt", ["--preset", "near-ml"], "2048", 2.5, 50_000, 4e-3),
        ("ft8_H.txt", [], "", 2, 10_000, 8e-3),
    ],
)
def test_the_deep_search_keeps_its_error_rate(fifogrand, name, design, interval, ebn0, frames, most_bler):
    (row,) = fifogrand("bler", *code(name), *design, "--ebn0", ebn0, "--frames", frames, "--no-loss-check")
    assert row["interval"] == interval and int(row["frame_errors"]) > 20 and float(row["bler"]) <= most_bler


def test_our_reed_muller_code_is_the_published_one(fifogrand):
    assert fifogrand("encode", *code("rm.32.16.mat"), "--random", 99) == fifogrand(
        "encode", "--code", "rm:32,16", "--random", 99
    )


def test_the_two_matrices_of_one_code_agree(fifogrand):
    by_h, by_g = (fifogrand("encode", *code(name), "--random", 300) for name in ("H_mtx.txt", "G_mtx.txt"))
    assert by_h == by_g


def test_another_cell_library(tmp_path):
    design = Design.generate(tmp_path, ["--code", "hamming:15,11", "--interval", "8"])
    parts = map_cells(design, Library(published("cells/sg13g2_stdcell_typ_1p20V_25C.lib")))
    assert parts["cores"]["gate_equivalents"] > 1000 and 0 < shortest_period(design) < 10


@pytest.mark.parametrize("library", ["asap7_rvt_tt.lib", "sg13g2_stdcell_typ_1p20V_25C.lib"])
def test_power_with_the_clock_gate_of_a_published_library(tmp_path, library):
    design = "--code hamming:7,4 --preset line --steps-per-cycle 4 --llr-bits 3 --ebn0 0,12".split()
    flow = [sys.executable, "-m", "flows.power", "--out", tmp_path, "--liberty", published(f"cells/{library}")]
    subprocess.run([*flow, *design], cwd=ROOT, check=True)
    report = json.loads((tmp_path / "report.json").read_text())
    noisy, clean = (point["power_mw"] for point in report["points"])
    assert report["clock_gates"] > 50 and report["testbench"].startswith("PASS")
    assert 0 < report["idle_mw"] < clean < 0.9 * noisy


def test_a_short_code_takes_little_power_when_idle_or_clean(tmp_path):
    design = "--code ebch:32,26 --preset line --ebn0 5,9 --no-testbench".split()
    flow = [sys.executable, "-m", "flows.power", "--out", tmp_path, "--liberty", published("cells/asap7_rvt_tt.lib")]
    subprocess.run([*flow, *design], cwd=ROOT, check=True)
    report = json.loads((tmp_path / "report.json").read_text())
    busy, clean = (point["power_mw"] for point in report["points"])
    assert report["idle_mw"] < 0.1 * busy and clean < 0.5 * busy


@pytest.mark.parametrize(("sigma", "seeds", "least"), [(0, [1], 140), (10, [1, 2], 90)])
def test_the_verilog_decodes_a_real_recording(sigma, seeds, least):
    command = ["cargo", "run", "--locked", "--release", "--example", "adsb", "--", published("captures/modes1.bin")]
    strangers = 0
    for seed in seeds:
        options = ["--verilog", "--add-noise", str(sigma), "--seed", str(seed)]
        lines = subprocess.run([*command, *options], cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True).stdout
        addresses = [line[2:8] for line in lines.split() if int(line[:2], 16) >> 3 == 17]
        assert addresses.count("4D2023") >= least
        strangers += len(addresses) - addresses.count("4D2023")
    assert strangers < len(seeds)


@pytest.mark.parametrize("name", ["nr-uci:45,30", "nr-uci:70,32"])
def test_5g_uplink_words_are_encoded_and_the_verilog_decodes_noisy_copies(fifogrand, tmp_path, name):
    rows = [row for row in csv.DictReader(published("vectors/nr_uci.csv").open()) if row["code"] == name]
    messages, words = ([row[column] for row in rows] for column in ("message", "word"))
    (tmp_path / "messages.txt").write_text("\n".join(messages))
    assert len(rows) == 20
    assert [row["word"] for row in fifogrand("encode", "--code", name, "--messages", "messages.txt")] == words

    bits = np.array([[int(bit) for bit in word] for word in words])
    llrs = 20 * (1 - 2 * bits + np.random.default_rng(1).normal(0, 0.5, bits.shape))
    assert ((llrs < 0) != bits).sum() > 15
    np.save(tmp_path / "llr.npy", llrs)
    design = ["--code", name, "--preset", "near-ml", "--message-only", "--llr", "llr.npy", "--engine", "verilator"]
    fifogrand("sim", *design, "--out", "decoded.csv")
    assert [row["message"] for row in csv.DictReader((tmp_path / "decoded.csv").open())] == messages
