"""Python says of a bad keyword what the command says of that option."""

import subprocess

import fifogrand as fg
import pytest
from fifogrand import _options

from flows.design import binary

CODE = "hamming:7,4"
# For each command: the call, and the arguments that the command needs besides.
CALLS = {
    "decode": (lambda **options: fg.Decoder(CODE, **options), ["--llr=unread.csv"]),
    "bler": (lambda **options: fg.bler(CODE, 3, **options), ["--ebn0=3"]),
    "generate": (lambda **options: fg.generate(CODE, out="ip", **options), ["--out=ip"]),
}


@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("decode", {"core": "gcdd"}),
        ("decode", {"lanes": True}),
        ("decode", {"llr_width": -1}),
        ("decode", {"alpha": 0}),
        ("generate", {"encoder": "yes"}),
        ("bler", {"interval": "1,x"}),
        ("bler", {"ml_bound": True, "pure_noise": True}),
        ("bler", {"buffers": 2, "rob": 2, "fifo": 2}),
        ("bler", {"rob": 2, "fifo": 2, "buffers": 2}),
        ("bler", {"frame_error": 2}),
        ("generate", {"code_length": 7, "code_lifting": 2}),
        ("generate", {"programable": True}),
        ("generate", {"xyz": 1}),
        ("decode", {"core_is_unrolled": True}),
    ],
)
def test_keywords_that_are_bad_or_clash_or_do_not_exist(command, options):
    call, needed = CALLS[command]
    line = [binary(), command, f"--code={CODE}", *needed, *_options.arguments(_options.keywords(options))]
    with pytest.raises(fg.Error) as error:
        call(**options)
    assert f"error: {error.value}\n" == subprocess.run(line, capture_output=True, text=True, check=False).stderr
