"""The package works once installed in a new environment, far from this repository."""

import os
import shutil
import subprocess
import sys

import pytest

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


def repository(folder):
    """A git repository with the files of this checkout."""
    listed = subprocess.run(
        ["git", "ls-files", "-zco", "--exclude-standard"], cwd=ROOT, capture_output=True, check=True
    )
    for name in filter(None, listed.stdout.decode().split("\0")):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(ROOT / name, folder / name)
    for step in ("init -q", "add -A", "-c user.name=test -c user.email=test@example.org commit -qm test"):
        subprocess.run(["git", *step.split()], cwd=folder, check=True)
    return f"git+{folder.as_uri()}"


@pytest.mark.parametrize("origin", ["wheel", *(pytest.param(name, marks=BUILDS) for name in ("folder", "git"))])
def test_installed_package(tmp_path, origin):
    (wheel,) = ROOT.glob("build/wheel/*.whl")
    url, tools = repository(tmp_path / "source"), tmp_path / "venv/bin"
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
