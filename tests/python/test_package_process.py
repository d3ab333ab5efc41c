"""The package as a guest in a process: threads, forks, Ctrl-C, and the command."""

import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import fifogrand as fg
import numpy as np
import pytest

from flows.design import binary, local_tool

# A second thread sends Ctrl-C. It can do so only if the call has released the GIL. None of the calls would ever end.
INTERRUPT = """
import os, signal, sys, threading, time, warnings
import numpy as np
import fifogrand as fg

warnings.simplefilter("ignore")
signal.signal(signal.SIGINT, signal.default_int_handler)
noise = np.random.default_rng(1).choice([-1.0, 1.0], (40, 1024))
threading.Timer(1, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    {call}
except KeyboardInterrupt:
    print(fg.Decoder("hamming:7,4").decode([-1, -1, -1, -1, -1, 0.5, -1]).messages)
"""


def python(script, **options):
    command = [sys.executable, "-c", script]
    return subprocess.run(command, capture_output=True, text=True, check=True, timeout=120, **options).stdout


@pytest.mark.parametrize(
    "call",
    [
        "fg.Decoder('rlc:1024,960', 'gcd', max_guesses=0).decode(noise[0])",
        "fg.Decoder('rlc:1024,960', 'gcd', max_guesses=0, interval=9, timing='ideal').decode(noise)",
        "fg.Decoder('rlc:1024,960', max_queries=2**42, path='plain').decode(noise)",
        "fg.Decoder('rlc:1024,960', max_queries=2**42).decode(np.broadcast_to(noise[0], (10**6, 1024)))",
        "fg.bler('rlc:1024,960', -5, core='gcd', max_guesses=0)",
        "fg.bler('bch:15,7', 3, frames=1e15)",
        "os.mkfifo('pipe'); fg.Code('pipe')",
        "[fg.generate('rlc:1024,960', preset='line', out='ip') for _ in range(10**6)]",
    ],
)
def test_ctrl_c_stops_a_call_and_leaves_the_package_usable(tmp_path, call):
    assert python(INTERRUPT.format(call=call), cwd=tmp_path) == "[1 1 1 1]\n"


def test_an_interrupted_sweep_keeps_its_finished_points(tmp_path, fifogrand):
    call = "fg.bler('bch:15,7', [0, 40], frames=1e15, frame_errors=10, out='a.json')"
    python(INTERRUPT.format(call=call).replace("Timer(1,", "Timer(3,"), cwd=tmp_path)
    assert [row["frame_errors"] for row in fifogrand("merge", "a.json")] == ["10"]


def test_a_forked_child_decodes_with_its_parents_decoder():
    script = """
import multiprocessing, numpy as np, fifogrand as fg
decoder = fg.Decoder("bch:15,7", "gcd", threads=2)
def work(seed):
    return decoder.decode(np.ones((5000, 15))).accepted.sum() + fg.bler("bch:15,7", 3, frames=seed)["frames"][0]
work(1)
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(*pool.map(work, [1, 2]))
"""
    assert python(script) == "5001 5002\n"


def test_threads_share_a_decoder():
    llrs = 2 + np.random.default_rng(1).standard_normal((8, 2000, 31))
    decoder = fg.Decoder("bch:31,21", "gcd")
    with ThreadPoolExecutor(4) as pool:
        apart = [decoded.queries for decoded in pool.map(decoder.decode, llrs)]
    assert np.array_equal(apart, decoder.decode(llrs).queries)


@pytest.mark.parametrize(
    "words",
    [
        "--version",
        "decode --help",
        "decode --code hamming:7,4 --llr - --format json",
        "sim --code bch:15,7 --interval 9 --seed 3",
        "completions bash",
        "generate --lanes 3 --out ip",
        "nonsense",
    ],
)
def test_the_command_is_the_binary(tmp_path, words):
    def run(*program):
        frame = b"1 2 3 -1 2 3 4\n"
        done = subprocess.run([*program, *words.split()], cwd=tmp_path, input=frame, capture_output=True, check=False)
        return done.returncode, done.stdout, done.stderr

    assert run(local_tool("fifogrand")) == run(sys.executable, "-m", "fifogrand") == run(binary())


@pytest.mark.parametrize(
    ("words", "status"),
    [("bler --ebn0 0,40 --code bch:15,7 --frames 1e15 --frame-errors 5", 130), ("encode --random 100000000000", -2)],
)
def test_ctrl_c_stops_the_command(tmp_path, words, status):
    command, log = ["env", "--default-signal=INT", local_tool("fifogrand"), *words.split()], tmp_path / "log"
    with log.open("w") as file, subprocess.Popen(command, stdout=file) as process:
        try:
            while process.poll() is None and log.stat().st_size < 250:
                time.sleep(0.01)
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == status
        finally:
            process.kill()
