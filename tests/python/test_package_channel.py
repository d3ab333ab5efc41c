"""`fifogrand.channel`, and the warnings for LLRs that were made by hand."""

import re
import warnings

import fifogrand as fg
import numpy as np
import pytest

pytestmark = pytest.mark.filterwarnings("error")
CODE = fg.Code("bch:127,113")


@pytest.mark.parametrize("kind", ["awgn", "rayleigh", "hard"])
def test_the_frames_are_those_of_the_command(tmp_path, fifogrand, kind):
    options = ["--channel", kind, "--ebn0", 3, "--frames", 5000, "--seed", 7, "--llr-bits", 6, "--llr-amplitude", 0.5]
    fifogrand("channel", "--code", "bch:31,21", *options, "--out", "llr.npy", "--sent", "sent.npy")
    keywords = {"channel": kind, "seed": 7, "llr_bits": 6, "llr_amplitude": 0.5}
    sent = fg.channel("bch:31,21", 3, frames=5e3, **keywords)
    assert (sent.llrs == np.load(tmp_path / "llr.npy")).all() and (sent.words == np.load(tmp_path / "sent.npy")).all()
    again = fg.channel("bch:31,21", 3, sent.messages.reshape(50, 100, 21), **keywords)
    assert again.llrs.shape == (50, 100, 31) and (again.llrs.reshape(-1, 31) == sent.llrs).all()


def test_each_call_has_new_noise_which_its_seed_gives_again():
    first, second = (fg.channel(CODE, 4, [0] * CODE.k) for _ in range(2))
    assert (first.llrs != second.llrs).any()
    assert (fg.channel(CODE, 4, first.messages, seed=first.seed).llrs == first.llrs).all()


@pytest.mark.parametrize(
    ("keywords", "complaint"),
    [
        ({}, "either the messages"),
        ({"messages": [0] * 113, "frames": 1}, "either the messages"),
        ({"frames": 2.5}, "whole number"),
        ({"frames": float("nan")}, "whole number"),
        ({"frames": 1, "channel": "rician"}, "awgn, rayleigh, hard"),
        ({"messages": [0] * 127}, "k = 113"),
    ],
)
def test_bad_input(keywords, complaint):
    with pytest.raises(fg.Error, match=complaint):
        fg.channel(CODE, 4, **keywords)


def by_hand(signs):
    rng = np.random.default_rng(1)
    messages = rng.integers(0, 2, (1000, CODE.k))
    return messages, signs(CODE.encode(messages)) + rng.normal(0, 0.42, (1000, CODE.n))


def test_a_bad_scale_is_named_as_a_keyword_that_mends_it():
    messages, llrs = by_hand(lambda words: 1 - 2.0 * words)
    with pytest.warns(fg.InputWarning, match="llr_scale=") as caught:
        fg.Decoder(CODE, preset="line", llr_scale=1).decode(llrs)
    for scale in (float(re.search(r"llr_scale=(\S+)", str(caught[0].message))[1]), None):
        decoded = fg.Decoder(CODE, preset="line", llr_scale=scale).decode(llrs)
        assert (decoded.messages != messages).any(axis=1).sum() < 10


def test_qam_at_twice_the_gain_costs_a_preset_next_to_nothing():
    port = {"llr_bits": 8, "llr_amplitude": 0.315, "channel": "qam16", "frames": 20_000, "seed": 1}
    right, doubled = (fg.channel(CODE, 8, gain=gain, **port) for gain in (1, 2))
    assert np.median(np.abs(doubled.llrs)) > 1.9 * np.median(np.abs(right.llrs))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fg.InputWarning)
        words = [fg.Decoder(CODE, preset="fast").decode(sent.llrs).words for sent in (right, doubled)]
    few, more = ((decoded != right.words).any(axis=1).sum() for decoded in words)
    assert few > 50 and more < 1.3 * few


def test_signs_that_wrapped_around_are_refused():
    with pytest.raises(fg.Error, match="wraps around"):
        fg.Decoder(CODE, core="gcd").decode(by_hand(lambda words: 1 - 2 * words)[1])


def test_hard_decisions_get_one_warning_from_orbgrand():
    sent, decoder = fg.channel(CODE, 7, frames=100, channel="hard", seed=1), fg.Decoder(CODE, core="orbgrand")
    with pytest.warns(fg.InputWarning, match='core="osd"') as caught:
        for _ in range(5):
            decoder.decode(sent.llrs)
    assert len(caught) == 1 and "--" not in str(caught[0].message)
    decoded = fg.Decoder(CODE, core="osd", max_flips=1).decode(sent.llrs)
    assert (decoded.flips == (decoded.words != (sent.llrs < 0)).sum(axis=1)).all()
    assert (decoded.accepted == (decoded.flips <= 1)).all() and not decoded.accepted.all()


def test_generate_warns_of_a_useless_design_and_the_model_reads_the_new_options(tmp_path):
    options = {"out": tmp_path, "preset": "line", "max_flips": 2, "count_flips": True}
    with pytest.warns(fg.InputWarning, match=r'loses [\d.]+ dB.*preset="near-ml"'):
        fg.generate("rm:32,6", llr_bits=3, **options)
    model = fg.Model(fg.generate("rm:32,6", no_loss_check=True, **options).manifest)
    assert (model.manifest["core"], model.manifest["max_flips"]) == ("unrolled", 2)
    decoded = model.decode(fg.channel("rm:32,6", 4, frames=100, llr_bits=5, seed=1).llrs)
    assert ((decoded.flags & 8 > 0) == (decoded.flips > 2)).all() and (decoded.flips > 2).any()
