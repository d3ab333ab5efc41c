import shutil
import subprocess
from pathlib import Path

import pytest

from flows.design import ROOT

CELL_MODELS = Path(shutil.which("yosys")).resolve().parent.parent / "share/yosys"


def long(*cases):
    """These cases of a parametrised test are left to `make test-all`."""
    return [pytest.param(*(case if isinstance(case, tuple) else [case]), marks=pytest.mark.long) for case in cases]


def repository(folder):
    """A git repository with the files of this checkout. Returns its URL."""
    listed = subprocess.run(
        ["git", "ls-files", "-zco", "--exclude-standard"], cwd=ROOT, capture_output=True, check=True
    )
    for name in filter(None, listed.stdout.decode().split("\0")):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(ROOT / name, folder / name)
    for step in ("init -q", "add -A", "-c user.name=test -c user.email=test@example.org commit -qm test"):
        subprocess.run(["git", *step.split()], cwd=folder, check=True)
    return folder.as_uri()
