"""Every command of the README works as written, and prints what the README shows."""

import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from test_docs import examples

from flows.design import ROOT, binary

TRANSCRIPTS = dict(block.removeprefix("$ ").split("\n", 1) for block in examples("README.md", "console"))


def shell(command, folder, *tools):
    """As from a terminal: no make is running, and `fifogrand` is on the path."""
    path = os.pathsep.join(map(str, [*tools, Path(binary()).parent, os.environ["PATH"]]))
    environment = {name: value for name, value in os.environ.items() if not name.startswith("MAKE")} | {"PATH": path}
    return subprocess.run(
        command, shell=True, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True, check=True
    ).stdout


def shows(transcript, output):
    """In a transcript, three dots stand for any lines, or for the rest of a line."""
    lines = (
        "(?:.*\n)*" if line == "..." else re.escape(line).replace(r"\ \.\.\.", " .*") + "\n"
        for line in transcript.splitlines()
    )
    return re.fullmatch("".join(lines), output) is not None


@pytest.mark.parametrize("command", TRANSCRIPTS)
def test_a_command_prints_its_transcript(tmp_path, command):
    if "--design" in command:
        shell(next(earlier for earlier in TRANSCRIPTS if "generate" in earlier), tmp_path)
    output = shell(command, ROOT if command.startswith("make") else tmp_path)
    assert shows(TRANSCRIPTS[command], output), output
    assert not shows(TRANSCRIPTS[command].replace("1", "2"), output)


def test_no_command_is_without_a_test():
    blocks = examples("README.md", "sh")
    commands = [line.partition("#")[0].strip() for block in blocks for line in block.splitlines()]
    # The first is tested below, the second is this run, and the last two are in the tests of installation.
    assert commands == ["make wave", "make test", "cargo install --locked --path .", "pip install ."]
    assert [command.split()[1] for command in TRANSCRIPTS] == ["sim", "generate", "bler"]


@pytest.mark.long
def test_make_wave_opens_the_view_in_gtkwave(tmp_path):
    (tmp_path / "list.tcl").write_text("puts [gtkwave::getDisplayedSignals]\ngtkwave::/File/Quit\n")
    viewer = shlex.join(["xvfb-run", "-a", shutil.which("gtkwave"), "-S", str(tmp_path / "list.tcl")])
    (tmp_path / "gtkwave").write_text(f'#!/bin/sh\nexec timeout 60 {viewer} "$@"\n')
    (tmp_path / "gtkwave").chmod(0o755)
    shown = shell("make wave", ROOT, tmp_path)
    assert all(signal in shown for signal in ("fifo_level", "terminated_due", "core0_abort", "m_axis_tuser"))
