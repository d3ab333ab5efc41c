import csv
import io
import subprocess

import pytest

from flows.design import binary


@pytest.fixture
def fifogrand(tmp_path):
    """Runs the binary in the test's folder, and returns its CSV rows, or with `fails` its one line of error."""

    def run(*arguments, fails=False):
        command = [binary(), *map(str, arguments), "--format", "csv"]
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False, timeout=900)
        assert result.returncode == (2 if fails else 0), result.stderr
        if fails:
            assert result.stderr.count("\n") == 1
            return result.stderr
        return list(csv.DictReader(io.StringIO(result.stdout)))

    return run
