"""`fifogrand.Decoder` gives what `fifogrand decode` does."""

import pickle
import warnings
from pathlib import Path

import fifogrand as fg
import numpy as np
import pytest

CODE = "bch:63,45"


def noisy(spec, frames, dtype=np.float64, sigma=0.55):
    code, rng = fg.Code(spec), np.random.default_rng(1)
    words = code.encode(rng.integers(0, 2, (frames, code.k)))
    llrs = (1 - 2.0 * words + sigma * rng.standard_normal(words.shape)) * 2 / sigma**2
    return llrs.round().astype(dtype) if np.dtype(dtype).kind == "i" else llrs.astype(dtype)


def layouts(llrs):
    spaced = np.zeros((2 * len(llrs), 3 * llrs.shape[1]), llrs.dtype)[::-2, 1::3]
    spaced[...] = llrs
    cube = llrs.reshape(4, -1, llrs.shape[1])
    return [llrs, np.asfortranarray(llrs), spaced, cube, np.asfortranarray(cube)]


def text(rows):
    return ["".join(map(str, row)) for row in rows.reshape(-1, rows.shape[-1]).tolist()]


def command(tmp_path, fifogrand, spec, llrs, options):
    """The columns of `decode` for these keywords."""
    np.save(tmp_path / "llrs.npy", llrs)
    given = [f"--{name}".replace("_", "-") + ("" if value is True else f"={value}") for name, value in options.items()]
    rows = fifogrand("decode", "--code", spec, "--llr", "llrs.npy", "--message", "--details", "--evidence", *given)
    return {column: [row[column] for row in rows] for column in rows[0]}


def assert_same(decoded, columns):
    assert text(decoded.words) == columns["word"]
    assert text(decoded.messages) == columns["message"]
    assert decoded.status.ravel().tolist() == columns["status"]
    assert decoded.accepted.ravel().tolist() == [status.startswith("codeword") for status in columns["status"]]
    for name in ("queries", "cycles", "evidence"):
        assert getattr(decoded, name).ravel().tolist() == [float(value) for value in columns[name]]


@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.int8])
@pytest.mark.parametrize("core", ["orbgrand", "gcd", "osd", "unrolled"])
def test_every_core_type_and_layout(tmp_path, fifogrand, core, dtype):
    llrs, decoder = noisy(CODE, 1000, dtype), fg.Decoder(CODE, core=core)
    columns = command(tmp_path, fifogrand, CODE, llrs, {"core": core})
    assert max(map(int, columns["queries"])) > 30
    for array in layouts(llrs):
        decoded = decoder.decode(array)
        assert decoded.words.shape == array.shape and decoded.status.shape == array.shape[:-1]
        assert_same(decoded, columns)


@pytest.mark.parametrize(
    ("spec", "options", "statuses"),
    [
        (CODE, {"max_queries": 50, "threads": 1}, {"abandoned"}),
        (CODE, {"preset": "paper", "interval": 8, "min_evidence": 12}, {"terminated", "rejected"}),
        (CODE, {"preset": "fast", "interval": 8, "min_evidence": 3, "threads": 3}, {"rejected+terminated"}),
        (CODE, {"preset": "line", "llr_scale": 2.25}, {"codeword+terminated"}),
        (CODE, {"core": "orbgrand", "interval": 30, "alpha": 2, "fifo": 2, "path": "portable"}, {"terminated"}),
        ("polar:64,48", {"core": "gcd", "max_guesses": 0, "llr_step": 0.7}, {"codeword"}),
        ("crc:40,CRC-16/IBM-3740", {"core": "gcd", "llr_bits": 4}, {"codeword"}),
    ],
)
def test_options(tmp_path, fifogrand, spec, options, statuses):
    # More frames than wait for a scheduler at a time.
    llrs = noisy(spec, 17_000, sigma=0.6)
    decoded = fg.Decoder(spec, **options).decode(llrs)
    assert_same(decoded, command(tmp_path, fifogrand, spec, llrs, options))
    assert statuses <= set(decoded.status)


@pytest.mark.parametrize(
    ("options", "change"),
    [
        ({"llr_sign": "positive-is-one", "llr_order": "reversed"}, lambda llrs: -llrs[:, ::-1]),
        ({"llr_encoding": "bits"}, lambda llrs: llrs < 0),
        ({}, lambda llrs: llrs < 0),
        ({"llr_encoding": "probability-of-one"}, lambda llrs: 1 / (1 + np.exp(llrs))),
        ({"llr_encoding": "unsigned"}, lambda llrs: (llrs + 128).astype(np.uint8)),
        ({}, lambda llrs: llrs.astype(np.float16)),
        ({}, lambda llrs: llrs.astype(">f8")),
        ({}, lambda llrs: (1e9 * llrs).astype(np.int64)),
        ({}, lambda llrs: llrs * 1e-300),
        ({}, lambda llrs: np.where(abs(llrs) > 12, np.copysign(np.inf, llrs), np.where(abs(llrs) < 1, -0.0, llrs))),
    ],
)
@pytest.mark.filterwarnings("ignore:the magnitudes are all equal")
def test_other_numbers(tmp_path, fifogrand, options, change):
    llrs, options = change(noisy(CODE, 200, sigma=0.45)), {"core": "gcd", **options}
    assert_same(fg.Decoder(CODE, **options).decode(llrs), command(tmp_path, fifogrand, CODE, llrs, options))


@pytest.mark.parametrize(
    "options",
    [{}, {"extrinsic": True, "llr_scale": 3}, {"preset": "line", "llr_bits": 6, "llr_scale": 4}, {"preset": "line"}],
)
def test_soft_output(tmp_path, fifogrand, options):
    llrs, options = noisy(CODE, 400, np.float32), {"core": "unrolled", **options}
    columns = command(tmp_path, fifogrand, CODE, llrs, {**options, "soft_out": "soft.npy"})
    for array in layouts(llrs):
        decoded = fg.Decoder(CODE, soft_output=True, **options).decode(array)
        assert_same(decoded, columns)
        assert np.array_equal(decoded.soft, np.load(tmp_path / "soft.npy").reshape(array.shape))


def test_odd_arrays_hold_the_same_frames():
    llrs = noisy(CODE, 20, np.float32)
    decoder = pickle.loads(pickle.dumps(fg.Decoder(CODE, "gcd", evidence=False)))
    words, packed = decoder.decode(llrs).words, np.zeros(20, [("flag", "u1"), ("llrs", "f4", 63)])
    packed["llrs"], llrs.flags.writeable = llrs, False
    for array in (llrs.tolist(), packed["llrs"], llrs.astype(np.longdouble), llrs.astype(object), np.ma.array(llrs)):
        assert np.array_equal(decoder.decode(array).words, words)
    assert (decoder.decode(np.broadcast_to(llrs[3], (5, 63))).words == words[3]).all()
    assert np.array_equal(fg.Decoder(CODE, "gcd", llr_encoding="complex").decode(llrs + 9j).words, words)
    one = decoder.decode(llrs[3])
    assert (one.words.shape, one.queries.shape, one.status, one.evidence, one.soft) == (
        (63,),
        (),
        "codeword",
        None,
        None,
    )


@pytest.mark.parametrize(("empty", "shape"), [([], (0,)), (np.empty((0, 63)), (0,)), (np.empty((2, 0, 63)), (2, 0))])
def test_an_empty_batch_has_empty_results(empty, shape):
    decoded = fg.Decoder(CODE, preset="line", soft_output=True).decode(empty)
    assert decoded.words.shape == decoded.soft.shape == (*shape, 63) and decoded.messages.shape == (*shape, 45)
    assert decoded.status.shape == decoded.queries.shape == decoded.evidence.shape == shape


@pytest.mark.parametrize("options", [{}, {"preset": "fast"}])
def test_the_first_nan_is_named_as_the_command_names_it(tmp_path, fifogrand, options):
    llrs = noisy(CODE, 3000)
    llrs[1400, 7] = llrs[1400, 9] = llrs[1501:, 0] = np.nan
    np.save(tmp_path / "llrs.npy", llrs)
    with pytest.raises(fg.Error, match="^frame 1400, position 7: the LLR is NaN$") as error:
        fg.Decoder(CODE, **options).decode(llrs)
    assert str(error.value) in fifogrand("decode", "--code", CODE, "--llr", "llrs.npy", fails=True)


@pytest.mark.parametrize(
    ("llrs", "message"),
    [
        (np.ones((5, 62)), r"62 LLRs for a code with n = 63: the shape \(5, 62\) must end in n$"),
        (np.ones((63, 5)), "transpose it"),
        (np.ones(126), r"use .reshape\(-1, 63\)"),
        (np.ones((5, 0)), "0 LLRs"),
        (1.5, "one number"),
        (np.ones(63, complex), "complex"),
        (np.ma.masked_less(np.arange(63), 1), "masked"),
        ([[1.0] * 63, [1.0]], "no array of numbers"),
        ([None] * 63, "no array of numbers"),
        ([10**400] * 63, "no array of numbers"),
        ("llrs.npy", "no array of numbers"),
    ],
)
def test_what_is_no_batch_is_an_error(llrs, message):
    with pytest.raises(fg.Error, match=message):
        fg.Decoder(CODE).decode(llrs)


def test_a_batch_too_large_for_memory_is_an_error():
    with pytest.raises(MemoryError):
        fg.Decoder(CODE).decode(np.broadcast_to(np.ones(63), (10**15, 63)))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("core", "viterbi"),
        ("core", "external"),
        ("lanes", 3),
        ("lanes", -1),
        ("lanes", 2.5),
        ("margin", 1.5),
        ("llr_bits", 9),
        ("llr_scale", float("nan")),
        ("min_evidence", float("inf")),
        ("threads", 0),
        ("interval", 10**30),
        ("max_gueses", 5),
    ],
)
def test_a_bad_option_gets_the_commands_message(fifogrand, name, value):
    with pytest.raises(fg.Error) as error:
        fg.Decoder(CODE, **{name: value})
    option = f"--{name.replace('_', '-')}={value}"
    assert fifogrand("decode", "--code", CODE, "--llr", "unread.npy", option, fails=True) == f"error: {error.value}\n"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"core": "gcd", "soft_output": True}, "--soft-output does not apply to --core gcd"),
        ({"core": "unrolled", "extrinsic": True}, "--soft-output"),
        ({"llr_layout": "columns"}, "only to a file"),
        ({"help": True}, "unexpected argument"),
    ],
)
def test_options_that_do_not_apply_are_errors(options, message):
    with pytest.raises(fg.Error, match=message):
        fg.Decoder(CODE, **options)


def test_a_bad_scale_that_is_given_gets_one_warning():
    decoder, llrs = fg.Decoder(CODE, "gcd", llr_bits=5, llr_scale=0.01), noisy(CODE, 600, sigma=0.45)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for batch in [*llrs[:300], llrs]:
            decoder.decode(batch)
    assert [("try llr_scale=" in str(one.message), one.category, one.filename) for one in caught] == [
        (True, fg.InputWarning, __file__)
    ]


def test_each_batch_is_fitted_to_a_model_of_hardware_and_whole_numbers_are_not():
    decoder, llrs = fg.Decoder(CODE, preset="line"), noisy(CODE, 600, sigma=0.45)
    first = decoder.decode(llrs)
    assert fg.Code(CODE).contains(first.words).all() and 30 < np.median(first.gains) * 2 / 0.45**2 < 45
    for gain in (0.01, 100):
        later = decoder.decode(gain * llrs)
        assert np.array_equal(later.words, first.words) and np.allclose(gain * later.gains, first.gains)
    assert (decoder.decode(llrs.round()).gains == 1).all() and fg.Decoder(CODE).decode(llrs).gains is None


@pytest.mark.parametrize(
    ("change", "message", "settled"),
    [
        (np.negative, "they fit with --llr-sign positive-is-one", {"llr_sign": "positive-is-zero"}),
        (np.fliplr, "they fit with --llr-order reversed", {"llr_order": "forward"}),
        (lambda llrs: 1 / (1 + np.exp(llrs)), "they look like probabilities", {"llr_encoding": "llr"}),
    ],
)
def test_frames_that_clearly_need_other_options_are_refused_unless_an_option_rules_that_out(change, message, settled):
    spec = "rlc:63,45"
    decoder, right = fg.Decoder(spec), noisy(spec, 300, sigma=0.45)
    for _ in range(2):
        with pytest.raises(fg.Error, match=message):
            decoder.decode(change(right))
    with pytest.raises(fg.Error, match=message):
        for frame in change(right)[:16]:
            decoder.decode(frame)
    assert decoder.decode(right).accepted.all()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fg.InputWarning)
        assert fg.Decoder(spec, **settled).decode(change(right)).words.shape == right.shape


def test_a_later_batch_may_be_bits_and_is_refused_if_it_is_no_llrs():
    decoder, llrs = fg.Decoder(CODE), noisy(CODE, 300, sigma=0.3)
    words = decoder.decode(llrs).words
    assert np.array_equal(decoder.decode(words).words, words)
    with pytest.raises(fg.Error, match="wraps around"):
        decoder.decode(1 - 2 * words)


def test_accepted_is_the_rule_of_the_status_and_a_crc_keeps_its_threshold_in_a_pickle():
    assert not fg.Decoder(CODE).decode(np.zeros((3, 63))).accepted.any()
    noise = np.random.default_rng(1).standard_normal((300, 64))
    decoders = [fg.Decoder("crc:64,0x11021"), fg.Decoder("crc:64,0x11021", min_evidence="off")]
    with pytest.warns(fg.InputWarning, match="no better than noise"):
        shares = [pickle.loads(pickle.dumps(decoder)).decode(noise).accepted.mean() for decoder in decoders]
    assert shares[0] < 0.01 and shares[1] == 1


def test_a_core_that_does_not_suit_the_code_warns():
    with pytest.warns(fg.InputWarning, match='use core="osd"'):
        fg.Decoder("rlc:80,40", "gcd")


def test_every_single_error_in_hard_decisions_is_corrected_unless_that_is_turned_off():
    errors = np.eye(127, dtype=bool)
    for options in [{}, {"core": "gcd"}, {"preset": "fast"}, {"preset": "line"}, {"preset": "near-ml"}]:
        decoded = fg.Decoder("bch:127,113", **options).decode(errors)
        assert decoded.accepted.all() and not decoded.words.any()
    with pytest.warns(fg.InputWarning, match="all equal"):
        assert fg.Decoder("bch:127,113", "gcd", single_errors="off").decode(errors).words.any()


def test_llrs_of_16_qam_get_no_warning():
    llrs = np.load(Path(__file__).parent.parent / "data/faults/qam16_llr.npy")
    code = fg.Code("bch:127,113")
    assert code.contains(fg.Decoder(code, "gcd").decode(llrs).words).all()
