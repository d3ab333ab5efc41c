"""The soak test draws only legal designs, and reports a mismatch with a command that shows it again."""

import os
import shlex
import shutil
import subprocess
import sys
from random import Random

import pytest

from flows import random_design
from flows.design import ROOT, binary


def soak(**environment):
    options = ["--minutes", "0", "--designs", "2", "--cycles-each", "2000", "--seed", "1"]
    command = [sys.executable, "-m", "flows.soak", *options]
    return subprocess.run(command, cwd=ROOT, env=os.environ | environment, capture_output=True, text=True, check=False)


def test_every_drawn_design_is_legal(fifogrand):
    for seed in range(200):
        assert fifogrand("sim", *random_design.draw(Random(seed), seed % 2 == 1, 1))[0]["result"] == "match"


@pytest.mark.long
def test_a_short_soak_passes():
    result = soak()
    assert result.returncode == 0 and result.stdout.endswith("none failed\n"), result.stdout


@pytest.mark.long
def test_a_planted_bug_ends_the_soak_with_its_replay(tmp_path):
    # This Verilator compiles a wrapper whose outputs are inverted.
    real = shutil.which("verilator")
    faulty = tmp_path / "verilator"
    faulty.write_text(f'#!/bin/sh\nsed -i "s/assign out = /assign out = ~/" wrapper.v\nexec {real} "$@"\n')
    faulty.chmod(0o755)
    path = f"{tmp_path}:{os.environ['PATH']}"
    result = soak(PATH=path)
    *_, mismatch, replay = result.stdout.splitlines()
    assert result.returncode == 1 and mismatch.startswith("mismatch at frame")
    command = [binary(), *shlex.split(replay)[2:]]
    again = subprocess.run(command, cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True, check=False)
    assert mismatch in again.stderr.decode() and (tmp_path / "mismatch.vcd").exists()
