"""The Python programs and stored files of release 8894e65 still work. test_examples.py runs its Rust programs."""

import pickle
import subprocess
import sys

import fifogrand as fg
import numpy as np
import pytest
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner

from flows.design import ROOT

RELEASE = ROOT / "tests/data/release_8894e65"


def prints_what_it_did(name, folder):
    command = [sys.executable, "-W", "error", RELEASE / f"programs/{name}.py"]
    printed = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, text=True, check=True).stdout
    assert printed == (RELEASE / f"programs/{name}.txt").read_text()


def test_the_readme_program(tmp_path):
    prints_what_it_did("readme", tmp_path)


def test_the_manual_program_and_its_cocotb_scoreboard(tmp_path, monkeypatch):
    prints_what_it_did("manual", tmp_path)
    monkeypatch.syspath_prepend(RELEASE / "programs")
    runner = get_runner("icarus")
    runner.build(sources=[tmp_path / "ip/fifogrand.v"], hdl_toplevel="fifogrand", build_dir=tmp_path)
    assert get_results(runner.test(test_module="scoreboard", hdl_toplevel="fifogrand")) == (1, 0)


@pytest.mark.filterwarnings("ignore::fifogrand.InputWarning")
def test_a_pickled_decoder_keeps_its_settings():
    stored = pickle.loads((RELEASE / "decoder.pickle").read_bytes())
    options = {"preset": "line", "llr_scale": 2, "min_evidence": -3, "soft_output": True}
    fresh = fg.Decoder("bch:31,16", **options, llr_sign="positive-is-zero")
    llrs = np.random.default_rng(1).normal(3, 2.5, (200, 31))
    ours, theirs = fresh.decode(llrs), stored.decode(llrs)
    assert all(np.array_equal(getattr(ours, name), getattr(theirs, name)) for name in ("words", "flags", "soft"))
    assert repr(stored) == repr(fresh) and "--preset=line --llr-scale=2" in repr(stored)
