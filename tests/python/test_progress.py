"""Long work shows its progress on a terminal."""

import os
import pty
import re
import subprocess

import pytest

from flows.design import binary


@pytest.mark.parametrize(
    "command",
    [
        "sim --preset paper --frames 1000000",
        "sim --preset paper --llr frames.f32",
        "sim --code bch:15,7 --interval 2000 --engine icarus --frames 20000",
        "bler --ebn0 4 --frames 1e12",
        "size --clock-mhz 100 --throughput-mbps 1 --termination-rate 0.1 --ebn0 4 --frames 1e12",
        "decode --llr frames.f32 --path plain",
        "encode --random 100000000000",
        "channel --ebn0 4 --frames 100000000000",
    ],
)
def test_the_time_left_is_shown(tmp_path, fifogrand, command):
    fifogrand("channel", "--ebn0", 1, "--frames", 5000, "--out", "frames.f32")
    await_line(tmp_path, command, r"\d+ of \d+ frames, about .* left")


def test_a_large_design_shows_that_it_is_being_generated(tmp_path):
    await_line(
        tmp_path,
        "generate --code rlc:1024,960 --preset line --soft-output --out ip",
        r"generating: \d+ seconds? so far",
    )


def await_line(folder, command, pattern):
    ours, theirs = pty.openpty()
    terminal = os.environ | {"TERM": "xterm"}
    limited = ["timeout", "-k", "1", "120", binary(), *command.split()]
    with subprocess.Popen(limited, cwd=folder, stdout=subprocess.DEVNULL, stderr=theirs, env=terminal) as process:
        os.close(theirs)
        shown = ""
        # This read fails if the command ends first.
        while not re.search(pattern, shown):
            shown += os.read(ours, 4096).decode()
        process.terminate()
    os.close(ours)
