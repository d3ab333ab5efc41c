"""The package's types and docstrings are true."""

import doctest
import inspect
import re
import subprocess
import sys

import fifogrand as fg
import pytest
from fifogrand import _arrays, _code, _commands, _decoder, _hints

from flows.design import binary
from manual import hints


@pytest.mark.parametrize("module", [fg, _arrays, _code, _commands, _decoder])
def test_the_examples_in_the_docstrings(module):
    failed, attempted = doctest.testmod(module)
    assert attempted and not failed


def test_everything_public_has_a_docstring():
    for name in fg.__all__:
        item = getattr(fg, name)
        members = [value for key, value in vars(item).items() if not key.startswith("_")]
        routines = [value for value in members if inspect.isfunction(value) or isinstance(value, property)]
        assert all(value.__doc__ for value in [item, *routines]), name


def test_the_stub_is_that_of_the_extension(tmp_path):
    subprocess.run([sys.executable, "-m", "mypy.stubtest", "fifogrand._native"], cwd=tmp_path, check=True)


def test_a_type_checker_sees_the_installed_types(tmp_path):
    (tmp_path / "use.py").write_text(
        "import fifogrand\n"
        "errors: int = fifogrand.Decoder('bch:15,7', 'gcd', llr_bits=5).decode([1.0] * 15).words.shape[0]\n"
        "fifogrand.Decoder('bch:15,7', lane=4)\n"
        "fifogrand.generate([[1, 1]], out='ip', preset='quick')\n"
    )
    command = [sys.executable, "-m", "mypy", "--strict", "use.py"]
    found = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False).stdout
    assert re.findall(r"use.py:(\d+): error", found) == ["3", "4"], found


@pytest.mark.parametrize(
    ("command", "options", "others"),
    [
        (
            "decode",
            _hints.DecoderOptions,
            "core design evidence seed llr code_index message details out soft_out word_format "
            "llr_format llr_variable llr_layout llr_header",
        ),
        ("bler", _hints.BlerOptions, "design ebn0"),
        ("size", _hints.SizeOptions, ""),
        ("generate", _hints.GenerateOptions, "out"),
    ],
)
def test_the_keywords_are_the_options_of_the_command(command, options, others):
    usage = subprocess.run([binary(), command, "--help"], capture_output=True, text=True, check=True).stdout
    listed = {name.replace("-", "_") for name in re.findall(r"^ {6}--([\w-]+)", usage, re.MULTILINE)}
    assert set(options.__annotations__) == listed - {"code", "format", *others.split()}


def test_the_hints_are_those_of_todays_hints():
    assert hints.HINTS.read_text() == hints.text(), "run `make hints`"
