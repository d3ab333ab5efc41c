"""Ranges of lengths, sets of codes and rearranged positions in the Python package."""

import json
import pickle

import fifogrand as fg
import numpy as np
import pytest

from flows.design import ROOT

FAULTS = ROOT / "tests/data/faults"
BLE = "crc:64..336,CRC-24/BLE"
OFFSETS = ["last:0x0FC", "last:0x198", "last:0x168", "last:0x1B4"]
MIXED = fg.Code(["crc:24..40,CRC-16/USB", "hamming:7,4", "bch:15,7"], positions=[None, [*range(7), "f1"], "0-14x2"])


def same(these, those):
    return len(these) == len(those) and all(np.array_equal(a, b) for a, b in zip(these, those, strict=True))


def test_a_list_of_offsets_makes_a_set_and_indices_repeat_or_match_the_shape():
    llrs, decoder = np.loadtxt(FAULTS / "rds_group_llr.csv", delimiter=","), fg.Decoder("crc:26,0x5b9", offset=OFFSETS)
    groups = np.stack([llrs] * 3)
    for frames, indices in [(llrs, range(4)), (groups, [0, 1, 2, 3]), (groups, [[0, 1, 2, 3]] * 3)]:
        messages = decoder.decode(frames, code_index=indices).messages
        assert (messages @ (1 << np.arange(16)[::-1]) == [0x1234, 0x0408, 0xE0CD, 0x4142]).all()
    assert decoder.decode(llrs[2], code_index=2).queries == 1


def test_a_range_takes_lists_single_frames_and_arrays_of_one_length():
    frames = [[float(llr) for llr in line.split(",")] for line in (FAULTS / "ble_mixed_llr.csv").open()]
    words = [[int(bit) for bit in line] for line in (FAULTS / "ble_mixed_expected.txt").read_text().split()]
    decoder = fg.Decoder(BLE, "gcd")
    assert same(decoder.decode(frames).words, words)
    assert same(decoder.decode([np.array(frame, np.int8) for frame in frames]).words, words)
    assert decoder.decode(frames[1]).words.tolist() == words[1]
    assert decoder.decode(np.array([frames[0]] * 5)).messages.shape == (5, 88)
    assert decoder.decode([]).flags.shape == (0,)
    as_complex = fg.Decoder(BLE, "gcd", llr_encoding="complex")
    assert same(as_complex.decode([np.array(frame) + 1j for frame in frames]).words, words)


def test_what_the_channel_sends_of_a_set_decodes_and_is_what_the_command_sends(fifogrand, tmp_path):
    sent = fg.channel(MIXED, 11, frames=60, seed=3)
    assert MIXED.lengths == [[24, 32, 40], [8], [30]] and {len(word) for word in sent.words} == {8, 24, 30, 32, 40}
    assert MIXED.contains(sent.words).all() and not MIXED.contains([0] * 8)
    assert same(MIXED.encode(sent.messages, code_index=sent.code_index), sent.words)
    assert same(fg.Decoder(MIXED, "osd").decode(sent.llrs).messages, sent.messages)
    assert same(fg.channel(MIXED, 11, sent.messages, seed=3).llrs, sent.llrs)

    options = repr(MIXED).partition(": ")[2].removesuffix(">").replace("'", "").split()
    fifogrand("channel", *options, "--ebn0", 11, "--frames", 60, "--seed", 3, "--out", "llr.csv")
    assert same([np.array(line.split(","), np.float32) for line in (tmp_path / "llr.csv").open()], sent.llrs)


def test_a_set_can_be_pickled_compared_and_joined():
    again = pickle.loads(pickle.dumps(fg.Decoder(MIXED, "gcd"))).code
    assert again == MIXED and hash(again) == hash(MIXED) and again != fg.Code(BLE)
    assert fg.Code([fg.Code("hamming:7,4"), BLE]).lengths == [[7], list(range(64, 337, 8))]
    assert fg.Code("bch:63,45", shorten=range(13)) == fg.Code(fg.Code("bch:50,32").generator, generator=True)


@pytest.mark.filterwarnings("ignore:this design loses")
@pytest.mark.parametrize("options", [{}, {"output_bits": 40, "message_only": True}, {"min_evidence": 2}])
def test_the_manifest_of_a_set_gives_its_model(tmp_path, options):
    settings = {"core": "gcd", "interval": 7, "llr_bits": 4, "timing": "rtl"}
    bundle = fg.generate(MIXED, out=tmp_path, core="gcd", interval=7, llr_bits=4, no_loss_check=True, **options)
    model, sent = fg.Model(bundle.manifest), fg.channel(MIXED, 2, frames=200, seed=1, llr_bits=4)
    ours = fg.Decoder(MIXED, min_evidence=options.get("min_evidence"), **settings).decode(sent.llrs)
    theirs = model.decode(sent.llrs)
    assert model.code == MIXED and same(ours.words, theirs.words) and (ours.flags == theirs.flags).all()
    assert (theirs.flags & 2).any()

    for damage in [lambda codes: codes.pop(1), lambda codes: codes[-1]["sent"].pop(), lambda codes: codes.clear()]:
        manifest = json.loads(bundle.manifest.read_text())
        damage(manifest["codes"])
        with pytest.raises(fg.Error, match="codes"):
            fg.Model(manifest)


def test_error_rates_of_a_range():
    rates = fg.bler("crc:32..64,CRC-16/USB", [2, 5], core="gcd", frames=3000)
    assert rates["bler"][0] > 10 * rates["bler"][1] and "crc:32..64" in rates.command


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        (lambda: fg.Decoder(BLE).decode([np.ones(64), np.ones(65)]), "row 2: the frame has 65 bits"),
        (lambda: fg.Decoder(BLE).decode([np.ones(400)]), "the frame has 400 bits"),
        (lambda: fg.Decoder(BLE).decode([np.ones(64), np.full(72, np.nan)]), "frame 1, position 0"),
        (lambda: fg.Decoder(BLE).decode(1.0), "the frame has 1 bits"),
        (lambda: fg.Decoder(BLE, "unrolled"), "does not take a range of lengths"),
        (lambda: fg.Decoder("crc:26,0x5b9", offset=OFFSETS).decode(np.ones(26)), "say which"),
        (lambda: MIXED.encode("1011", code_index=3), "there is no code 3"),
        (lambda: MIXED.encode("1011", code_index=0.5), "whole number"),
        (lambda: MIXED.encode(["1011"] * 3, code_index=[1, 1]), "does not fit"),
        (lambda: fg.channel(MIXED, 3, frames=2, code_index=7), "there is no code 7"),
        (lambda: fg.channel("hamming:7,4", 3, frames=2, code_index=1), "there is no code 1"),
        (lambda: fg.Code([BLE, BLE], offset=OFFSETS), "2 codes"),
        (lambda: MIXED.parity_check, "has no single"),
        (lambda: MIXED.generator, "has no single"),
    ],
)
def test_bad_input_is_refused(call, complaint):
    with pytest.raises(fg.Error, match=complaint):
        call()
