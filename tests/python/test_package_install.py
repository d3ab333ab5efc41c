"""The package works once installed in a new environment, far from this repository."""

import os
import shutil
import subprocess
import sys

import pytest
from cases import repository

from flows.design import ROOT

BUILDS = [pytest.mark.long, pytest.mark.installs]
USE = """
import sys, numpy as np, fifogrand
assert fifogrand.__file__.startswith(sys.prefix)
code = fifogrand.Code("bch:31,21")
llrs = 5 - 10.0 * code.encode(np.eye(21))
llrs[:, 4] *= -0.2
assert np.array_equal(fifogrand.Decoder(code, core="gcd").decode(llrs).messages, np.eye(21))
assert "module fifogrand (" in fifogrand.generate(code, out="ip").verilog.read_text()
"""


@pytest.mark.parametrize("origin", ["wheel", *(pytest.param(name, marks=BUILDS) for name in ("folder", "git"))])
def test_installed_package(tmp_path, origin):
    (wheel,) = ROOT.glob("build/wheel/*.whl")
    url, tools = "git+" + repository(tmp_path / "source"), tmp_path / "venv/bin"
    subprocess.run([sys.executable, "-m", "venv", tools.parent], check=True)
    # This target folder reuses the dependencies that the other tests have built. Optimising our crate takes minutes.
    environment = os.environ | {
        "CARGO_TARGET_DIR": str(ROOT / "target"),
        "MATURIN_PEP517_ARGS": "--config profile.release.package.fifogrand.opt-level=0",
    }
    install = [tools / "pip", "install", "--verbose", {"wheel": wheel, "folder": ".", "git": url}[origin]]
    folder = tmp_path / "source" if origin == "folder" else tmp_path
    done = subprocess.run(install, cwd=folder, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0 and ("Compiling fifogrand" in done.stderr) == (origin != "wheel"), done.stderr
    shutil.rmtree(tmp_path / "source")

    # Nothing else is on the path, so no other fifogrand and no Rust.
    for command in (["python", "-c", USE], ["fifogrand", "generate", "--code", "bch:31,21", "--out", "again"]):
        subprocess.run(command, cwd=tmp_path, env={"PATH": str(tools)}, check=True)
    assert (tmp_path / "ip/fifogrand.v").read_text() == (tmp_path / "again/fifogrand.v").read_text()


def test_the_extension_needs_no_other_build_of_the_library():
    def features(package):
        tree = ["cargo", "tree", "--locked", "--prefix=none", "--format={p} {f}", "--package", package]
        lines = subprocess.run(tree, cwd=ROOT, capture_output=True, text=True, check=True).stdout.splitlines()
        return {line.removesuffix(" (*)").strip() for line in lines}

    library = features("fifogrand")
    assert len(library) > 50 and not library - features("fifogrand-python")
