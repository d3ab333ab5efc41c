"""Python reads its keywords without the command line's parser, and still says the same of every bad one."""

import subprocess

import fifogrand as fg
import pytest
from fifogrand import _options

from flows.design import binary

CODE = "hamming:7,4"
# For each command: the keywords, the call, and the arguments that the command needs besides.
CALLS = {
    "decode": (_options.DecoderOptions, lambda **options: fg.Decoder(CODE, **options), ["--llr=unread.csv"]),
    "bler": (_options.BlerOptions, lambda **options: fg.bler(CODE, 3, **options), ["--ebn0=3"]),
    "generate": (_options.GenerateOptions, lambda **options: fg.generate(CODE, out="ip", **options), ["--out=ip"]),
}


def complaint(command, options):
    """What the command line's parser says, or `None` if it has nothing against these options."""
    given = [_options.option(name) + ("" if value is True else f"={value}") for name, value in options.items()]
    # A command with no such code fails at once, after its arguments have been parsed.
    line = [binary(), command, "--code=none:1", *CALLS[command][2], *given]
    message = subprocess.run(line, capture_output=True, text=True, check=False).stderr
    return None if "--code none:1" in message or "--soft-out" in message.split() else message


def assert_same_complaint(command, options, expected):
    with pytest.raises(fg.Error) as error:
        CALLS[command][1](**options)
    assert f"error: {error.value}\n" == expected, options


@pytest.mark.parametrize("command", CALLS)
def test_every_keyword_with_every_kind_of_bad_value(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    # Python's `offset` also takes arrays, and checks those itself.
    names = set(CALLS[command][0].__annotations__) - {"offset", "extrinsic"}
    for name in sorted(names):
        values = [True, "", "gcdd", "-1", "0", "2.5", "1,x", str(2**40), str(10**30)]
        refused = {value: text for value in values if (text := complaint(command, {name: value}))}
        refused = {value: text for value, text in refused.items() if "'--" in text}
        assert refused, f"the command takes any value for {name}"
        for value, expected in refused.items():
            assert_same_complaint(command, {name: value}, expected)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("bler", {"ml_bound": True, "pure_noise": True}),
        ("bler", {"pure_noise": True, "ml_bound": True}),
        ("bler", {"buffers": 2, "rob": 2}),
        ("bler", {"buffers": 2, "rob": 2, "fifo": 2}),
        ("bler", {"rob": 2, "fifo": 2, "buffers": 2}),
        ("bler", {"frame_error": 2}),
        ("generate", {"code_length": 7, "code_lifting": 2}),
        ("generate", {"programable": True}),
        ("generate", {"xyz": 1}),
        ("decode", {"core_is_unrolled": True}),
    ],
)
def test_keywords_that_clash_or_do_not_exist(command, options):
    assert_same_complaint(command, options, complaint(command, options))
