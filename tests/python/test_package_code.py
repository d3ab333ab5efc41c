"""`fifogrand.Code`."""

import csv
import pickle

import fifogrand as fg
import numpy as np
import pytest
import scipy.sparse

from flows.design import ROOT

DATA = ROOT / "tests/data"
H = np.loadtxt(DATA / "rlc_256_234.txt", dtype=int)
G = np.array([[1, 1, 0, 0, 1, 0], [0, 1, 1, 0, 1, 1], [1, 1, 1, 0, 0, 0]])


def bits(text):
    return [int(digit) for digit in text]


@pytest.mark.parametrize(
    "form",
    [
        lambda _: DATA / "rlc_256_234.txt",
        lambda _: str(DATA / "rlc_256_234.txt"),
        np.asfortranarray,
        np.transpose,
        np.ndarray.tolist,
        lambda matrix: matrix.astype(bool),
        lambda matrix: matrix.astype(">f4"),
        lambda matrix: np.vstack([matrix, matrix[0] ^ matrix[1]]),
        scipy.sparse.csr_matrix,
        scipy.sparse.coo_array,
        scipy.sparse.dok_array,
        fg.Code,
    ],
)
def test_every_form_of_a_matrix_gives_the_same_code(form):
    code = fg.Code(form(H))
    assert (code.n, code.k, code.systematic) == (256, 234, True)
    assert np.array_equal(code.parity_check, H)
    assert code == fg.Code(H) and hash(code) == hash(fg.Code(H)) and code != fg.Code("rlc:256,234,9")


def test_the_words_are_those_of_other_tools():
    with (DATA / "encodings.csv").open() as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        code = fg.Code(row["code"])
        assert code.encode(bits(row["message"])).tolist() == bits(row["word"]) == code.encode(row["message"]).tolist()
        assert code.message(bits(row["word"])).tolist() == bits(row["message"])
    assert len(rows) == 24


@pytest.mark.parametrize(
    "make",
    [
        lambda: fg.Code(H, offset=np.arange(256) % 3 == 0),
        lambda: fg.Code("crc:40,CRC-16/IBM-3740"),
        lambda: fg.Code("polar:128,105,crc11"),
        lambda: fg.Code(G, generator=True, offset="0xa4"),
        lambda: fg.Code([[0, 1, 1, 0, 1], [1, 0, 1, 1, 0], [0, 0, 1, 0, 1]][::-1], generator=True),
        lambda: fg.Code([[1, 1, 0, 0, 1], [1, 0, 0, 1, 0], [1, 1, 1, 0, 0]], generator=True),
        lambda: fg.Code([1, 1, 1]),
    ],
)
def test_encoding_is_the_product_with_g_in_any_shape_and_after_pickling(make):
    original = make()
    code = pickle.loads(pickle.dumps(original))
    messages = np.random.default_rng(1).integers(0, 2, (3, 3000, 2 * code.k))[::-1, :, ::2]
    words = code.encode(messages)
    assert words.dtype == np.uint8 and code == original and repr(code) == repr(original)
    assert np.array_equal(words, messages @ original.generator.astype(float) % 2 != original.offset)
    assert not ((words ^ code.offset) @ code.parity_check.T.astype(float) % 2).any()
    assert np.array_equal(code.message(words), messages)
    assert code.systematic == np.array_equal((words ^ code.offset)[..., code.message_positions], messages)
    assert code.contains(words).all() and not code.contains(words ^ (np.arange(code.n) == 0)).any()
    assert code.encode([]).shape == (0, code.n)


def test_a_generator_keeps_its_rows_and_a_doubtful_matrix_is_refused_or_warns():
    assert np.array_equal(fg.Code(scipy.sparse.csc_array(G), generator=True).generator, G)
    with pytest.warns(fg.InputWarning, match="may be a generator matrix") as caught:
        fg.Code(fg.Code("bch:63,16").parity_check)
    assert caught[0].filename == __file__
    generator = fg.Code("hamming:15,11").generator
    with pytest.raises(fg.Error, match="this is a generator matrix"):
        fg.Code(generator)
    assert fg.Code(generator, parity_check=True).k == 4


@pytest.mark.parametrize("spec", ["bch:31,22", "nothing.alist", "crc:8,0x11e7", "turbo:1,2", "rlc:2000,1990"])
def test_a_bad_spec_gets_the_commands_message(fifogrand, spec):
    with pytest.raises(fg.Error) as error:
        fg.Code(spec)
    assert fifogrand("code", "--code", spec, fails=True) == f"error: {error.value}\n"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fg.Code([[1, 2, 0]]), "row 1, column 2: 2 is not 0 or 1"),
        (lambda: fg.Code([[1, np.nan, 0]]), "NaN is not 0 or 1"),
        (lambda: fg.Code([[1, 1], [1]]), "no array of numbers"),
        (lambda: fg.Code(None), "no array of numbers"),
        (lambda: fg.Code([]), "the matrix is empty"),
        (lambda: fg.Code(7), "reshape it"),
        (lambda: fg.Code(np.ones((2, 2, 5))), "reshape it"),
        (lambda: fg.Code(np.eye(4)), "leaves no message bit"),
        (lambda: fg.Code(np.zeros((2, 4))), "no parity check"),
        (lambda: fg.Code(scipy.sparse.coo_array((10**6, 10**7))), "n is at most 1024"),
        (lambda: fg.Code(G, code_variable="G"), "apply only to a file"),
        (lambda: fg.Code(G, offset=[1, 0]), "the offset has 2 bits, but the code has n = 6"),
        (lambda: fg.Code(G, offset=0x5A), "give n bits, a string"),
        (lambda: fg.Code(G, generater=True), "--generator"),
        (lambda: fg.Code(fg.Code(G), offset="101010"), "--offset does not apply to a Code"),
        (lambda: fg.Code(G).encode([1, 0]), "2 message bits for a code with k = 3"),
        (lambda: fg.Code(G).encode([[1, 0, 1], [0, 256, 0]]), "row 2, column 2: 256 is not 0 or 1"),
        (lambda: fg.Code(G).encode("1 0"), "' ' is not 0 or 1"),
        (lambda: fg.Code(G).message([0.5] * 6), "0.5 is not 0 or 1"),
    ],
)
def test_bad_input_is_an_error(call, message):
    with pytest.raises(fg.Error, match=message):
        call()


class Frame:
    """Like a data frame of pandas, it iterates over the names of its columns."""

    def __array__(self, dtype=None, copy=None):
        return np.array([[3], [7]])

    def __iter__(self):
        return iter([0])


def test_shortened_positions_are_a_list_that_may_be_empty_and_no_mask():
    whole, shortened = fg.Code("bch:31,21"), fg.Code("bch:31,21", shorten="3,7")
    assert fg.Code("bch:31,21", shorten=[]) == fg.Code("bch:31,21", shorten=np.array([], int)) == whole
    assert fg.Code("bch:31,21", shorten=Frame()) == fg.Code("bch:31,21", shorten=np.array([3.0, 7.0])) == shortened
    mask = np.isin(np.arange(31), [3, 7])
    for form in (mask, mask.astype(int), mask.tolist()):
        with pytest.raises(fg.Error, match="repeats 0 and 1"):
            fg.Code("bch:31,21", shorten=form)
