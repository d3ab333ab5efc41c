"""Matrices and a cell library as others publish them. They are not ours to copy: $PUBLISHED names their folder."""

import os
from pathlib import Path

import pytest

from flows.asic import map_cells, shortest_period
from flows.design import Design

FOLDER = Path(os.environ["PUBLISHED"]).resolve()
CODES = {
    "rlc_256_234.txt": (256, 234),
    "BCH_N63_K45.txt": (63, 45),
    "POLAR_N64_K48.txt": (64, 48),
    "LDPC_N49_K24.alist": (49, 24),
    "ebch.64.45.mat": (64, 45),
    "rm.32.16.mat": (32, 16),
    "H_mtx.txt": (127, 106),
    "G_mtx.txt": (127, 106),
}


def code(name):
    return ["--code", FOLDER / "codes" / name, *(["--generator"] if name.startswith("G") else [])]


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


def test_the_two_matrices_of_one_code_agree(fifogrand):
    by_h, by_g = (fifogrand("encode", *code(name), "--random", 300) for name in ("H_mtx.txt", "G_mtx.txt"))
    assert by_h == by_g


def test_another_cell_library(tmp_path):
    design = Design.generate(tmp_path, ["--code", "hamming:15,11", "--interval", "8"])
    parts = map_cells(design, FOLDER / "cells/sg13g2_stdcell_typ_1p20V_25C.lib")
    assert parts["cores"]["gate_equivalents"] > 1000 and 0 < shortest_period(design) < 10
