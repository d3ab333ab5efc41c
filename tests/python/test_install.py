"""The binary works once installed, far from this repository."""

import shutil
import subprocess
import tarfile
from pathlib import Path

import pytest
from cases import repository

from flows.design import ROOT, binary

pytestmark = [pytest.mark.long, pytest.mark.installs]

# This target folder reuses the dependencies that the other tests have built. Our own crate is left unoptimised, which
# saves minutes and keeps its build apart from the one that those tests use.
UNOPTIMISED = "profile.release.package.fifogrand.opt-level=0"
INSTALL = ["cargo", "install", "--locked", "--target-dir", ROOT / "target", "--config", UNOPTIMISED]


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    package = ["cargo", "package", "--allow-dirty", "--no-verify", "--locked", "--target-dir", folder]
    subprocess.run(package, cwd=ROOT, check=True)
    with tarfile.open(next(folder.glob("package/*.crate"))) as archive:
        archive.extractall(folder / "source", filter="data")
    return next((folder / "source").iterdir())


@pytest.fixture(autouse=True)
def keep_our_binary(tmp_path):
    """`cargo install` replaces the binary in the target folder, or moves it away. The other tests still need it."""
    saved = shutil.copy2(binary(), tmp_path / "ours")
    yield
    Path(binary()).unlink(missing_ok=True)
    shutil.copy2(saved, binary())


@pytest.mark.parametrize("origin", ["archive", "git"])
def test_installed_binary(tmp_path, unpacked, origin):
    # The copies get today's date. With its own earlier build at hand, cargo might not read older ones at all.
    source = tmp_path / "source"
    if origin == "git":
        where = ["--git", repository(source)]
    else:
        where = ["--path", shutil.copytree(unpacked, source, copy_function=shutil.copy)]
    result = subprocess.run(
        [*INSTALL, *where, "--root", tmp_path], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert result.returncode == 0 and "Compiling fifogrand" in result.stderr, result.stderr
    shutil.rmtree(source)

    empty = tmp_path / "empty"
    empty.mkdir()
    for command in ("sim --frames 3", "sim --code bch:15,7 --interval 9 --engine verilator", "generate --out ip"):
        subprocess.run([tmp_path / "bin/fifogrand", *command.split()], cwd=empty, check=True)
    assert "module fifogrand (" in (empty / "ip/fifogrand.v").read_text()
