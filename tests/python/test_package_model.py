"""`fifogrand.Model`, against the vectors of bundles. test_cocotb.py runs it beside the Verilog."""

import csv
import json
from types import SimpleNamespace

import fifogrand as fg
import numpy as np
import pytest

from flows.design import ROOT

RELEASED = ROOT / "tests/data/release_bb269cf"
# Short intervals keep these tests quick, and cut many searches short.
pytestmark = pytest.mark.filterwarnings("ignore:this design loses")


def vectors(manifest):
    """The beats of the steady run, and its results as tuser above tdata."""
    lines = [manifest.with_name(f"{manifest.stem}_{end}.hex").read_text().split() for end in ("in", "out")]
    return [[int(line.replace("_", ""), 16) for line in part] for part in lines]


def play(model, beats):
    per_word, interval = model.manifest["beats"], model.manifest["interval"]
    width = next(port["width"] for port in model.manifest["ports"] if port["name"] == "m_axis_tdata")
    due = {
        i // per_word * interval + i % per_word: fg.Beat(data, (i + 1) % per_word == 0) for i, data in enumerate(beats)
    }
    results = []
    while model.cycle <= max(due) or not model.idle:
        assert model.ready or model.cycle not in due
        if model.offered:
            assert results or model.cycle == per_word - 1 + model.manifest["latency_cycles"]
            results.append(model.offered.tuser << width | model.offered.tdata)
        model.step(due.get(model.cycle))
    return results


@pytest.mark.parametrize(
    "name",
    [
        *(f"bb269cf/{name}" for name in ("orbgrand", "gcd")),
        *(
            f"8894e65/{name}"
            for name in ("paper", "fast", "line", "soft_output", "programmable", "link", "link_encoder")
        ),
        *(f"c9c3baf/{name}" for name in ("orbgrand", "gcd", "osd", "spread", "residues", "soft_output")),
        *(f"c9c3baf/{name}" for name in ("programmable", "link", "link_encoder")),
    ],
)
def test_a_released_manifest_gives_the_released_vectors(name):
    manifest = ROOT / f"tests/data/release_{name}.json"
    model, (beats, results) = fg.Model(manifest), vectors(manifest)
    assert play(model, beats) == results
    assert model.delivered * model.manifest.get("output_beats", 1) == len(results)


@pytest.mark.filterwarnings("ignore::fifogrand.InputWarning")
def test_the_manifest_of_a_retired_variant_decodes_saved_frames_as_its_release_did():
    folder = ROOT / "tests/data/release_8894e65"
    model = fg.Model(ROOT / "tests/data/release_c9c3baf/residues_line.json")
    decoded = model.decode(np.loadtxt(folder / "frames.csv", delimiter=","))
    rows = list(csv.DictReader((folder / "frames_decoded.csv").read_text().splitlines()))
    assert ["".join(map(str, word)) for word in decoded.words] == [row["word"] for row in rows]
    assert decoded.status.tolist() == [row["status"] for row in rows]
    assert decoded.queries.tolist() == [int(row["queries"]) for row in rows]


@pytest.mark.parametrize("name", ["range", "set"])
def test_a_released_manifest_of_several_lengths_gives_the_released_beats_in_their_cycles(name):
    manifest = ROOT / f"tests/data/release_c9c3baf/{name}.json"

    def lines(end):
        rows = [line.split("_") for line in manifest.with_name(f"{name}_{end}.hex").read_text().split()]
        return [[int(field, 16) for field in row] for row in rows]

    offers = {cycle: fg.Beat(data, bool(last), tid=tag, tdest=code) for cycle, tag, code, last, data in lines("in")}
    model, results = fg.Model(manifest), []
    while model.cycle <= max(offers) or not model.idle:
        if beat := model.offered:
            results.append([model.cycle, beat.tid, beat.tdest, beat.tlast, beat.tuser, beat.tdata])
        model.step(offers.get(model.cycle))
    assert results == lines("out")


@pytest.mark.parametrize(
    ("code", "options"),
    [
        ("bch:31,21", {"interval": 9, "intercept": 2, "lanes": 64, "max_queries": 300, "llr_bits": 3}),
        ("polar:64,48", {"preset": "fast", "interval": 8, "message_only": True, "output_bits": 7, "margin": 0}),
        ("crc:40,CRC-16/IBM-3740", {"preset": "line", "min_evidence": -3, "llr_step": 0.3, "tag_bits": 2}),
        ("ebch:32,26", {"core": "unrolled", "soft_output": True, "evidence": True, "delay_lines": "registers"}),
        ("rlc:72,8", {"preset": "line", "pair_passes": 3, "lanes": 64, "steps_per_cycle": 5}),
        ("bch:63,30", {"preset": "near-ml", "min_evidence": 0, "tag_bits": 2}),
        ("bch:31,16", {"core": "osd", "order": 2, "lanes": 4, "groups": 2, "interval": 40, "llr_amplitude": 0.3}),
        ("crc:2,0x3", {"preset": "line", "pair_passes": 9}),
        ("hamming:7,4", {"core": "gcd", "interval": 2, "programmable": True, "encoder_input_bits": 3}),
    ],
)
@pytest.mark.filterwarnings("ignore:this code has 64 checks")
def test_a_manifest_gives_its_design_again(tmp_path, code, options):
    bundle = fg.generate(code, out=tmp_path, encoder=True, **options)
    for manifest in (bundle.manifest, bundle.encoder_manifest):
        model, (beats, results) = fg.Model(manifest), vectors(manifest)
        assert model.code == fg.Code(code)
        model.step(fg.Beat(1, False))
        model.reset()
        assert play(model, beats) == results


@pytest.mark.parametrize("options", [{"preset": "paper", "interval": 9}, {"preset": "line", "evidence": True}])
def test_decode_gives_the_output_of_the_verilog(tmp_path, fifogrand, options):
    model = fg.Model(fg.generate("bch:31,16", out=tmp_path, **options).manifest)
    np.save(tmp_path / "llrs.npy", llrs := 9 + 8 * np.random.default_rng(1).standard_normal((150, 31)))
    design = model.manifest["command"].split()[2:-4]
    fifogrand("sim", *design, "--engine", "icarus", "--llr", "llrs.npy", "--out", "got.csv")
    decoded, rows = model.decode(llrs), [line.split(",") for line in (tmp_path / "got.csv").read_text().split()[1:]]
    assert [("".join(map(str, word)), status) for word, status in zip(decoded.words, decoded.status, strict=True)] == [
        (row[1], row[2]) for row in rows
    ]
    assert (decoded.flags & 2).any()
    if "evidence" in options:
        assert decoded.evidence.clip(-128).tolist() == [int(row[4]) for row in rows]


@pytest.fixture(scope="module")
def bundle(tmp_path_factory):
    options = {"core": "gcd", "interval": 9, "tag_bits": 3, "min_evidence": 2, "message_only": True, "encoder": True}
    return fg.generate(
        "polar:32,20", out=tmp_path_factory.mktemp("ip"), no_loss_check=True, offset="0x0000ffff", **options
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_manifest_that_another_tool_saved_opens(tmp_path, bundle, encoding):
    text = json.dumps(json.loads(bundle.manifest.read_text()), indent=1, sort_keys=True).replace("100.0", "100")
    (tmp_path / "copy.json").write_text(text, encoding, newline="\r\n")
    assert fg.Model(tmp_path / "copy.json").code == fg.Model(bundle.manifest).code


def test_no_setting_can_go_missing_unnoticed(bundle):
    manifest = json.loads(bundle.manifest.read_text())
    # Without the offset it is the manifest of another design, which only the Verilog can show.
    spare = {"generator_version", "command", "name", "clock_mhz", "device", "size", "estimate", "offset"}
    for key in manifest.keys() - spare:
        with pytest.raises(fg.Error):
            fg.Model({name: value for name, value in manifest.items() if name != key})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 3}, "its format version is 3, and this fifogrand reads up to 2"),
        ({"core": "viterbi"}, "does not have"),
        ({"interval": 10}, "`latency_cycles` is 44, but the other settings give 48"),
        ({"interval": "9"}, "`interval`: invalid type"),
        ({"lanes": 3}, "--lanes 3 is not one of"),
        ({"message_positions": [99] * 20}, "`message_positions` do not determine"),
        ({"parity_check": ["102"]}, "`parity_check`, row 1"),
        ({"parity_check": []}, "the matrix is empty"),
        ({"generator": ["110", "011"]}, "`generator` does not give"),
        ({"offset": "1"}, "the offset has 1 bits"),
    ],
)
def test_a_damaged_manifest_is_an_error(bundle, change, message):
    with pytest.raises(fg.Error, match=message):
        fg.Model(json.loads(bundle.manifest.read_text()) | change)


def test_a_released_manifest_without_its_generator_warns():
    path = ROOT / "tests/data/release_c9c3baf/scrambled.json"
    manifest = json.loads(path.read_text())
    del manifest["generator"]
    with pytest.warns(fg.InputWarning, match="the words are exact"):
        model = fg.Model(manifest)
    beats, results = vectors(path)
    assert play(model, beats) == results


@pytest.mark.parametrize(
    ("port", "message"),
    [
        ("m_axis_tvalid", "cycle 1 after reset: m_axis_tvalid is X, and the model says 0x0"),
        ("s_axis_tvalid", "the testbench drives s_axis_tvalid with X"),
        ("aresetn", "aresetn is X"),
    ],
)
def test_an_unknown_level_is_a_mismatch(bundle, port, message):
    levels = {"aresetn": "1", "s_axis_tready": "1", "s_axis_tvalid": "0", "m_axis_tvalid": "0"}
    model, dut = fg.Model(bundle.manifest), SimpleNamespace(**{k: SimpleNamespace(value=v) for k, v in levels.items()})
    model.check(dut)
    getattr(dut, port).value = "X"
    with pytest.raises(fg.Mismatch, match=message):
        model.check(dut)


def test_other_misuse_is_an_error(bundle):
    for call, message in [
        (lambda: fg.Model(RELEASED / "external.json"), "your own"),
        (lambda: fg.Model(RELEASED / "results.json"), "results.json: this is not the manifest"),
        (lambda: fg.Model(bundle.verilog), "this is not the manifest"),
        (lambda: fg.Model(bundle.verilog.parent), "this is a folder"),
        (lambda: fg.Model(bundle.encoder_manifest).decode([0] * 32), "manifest of an encoder"),
        (lambda: fg.Model(bundle.manifest).step(fg.Beat(1 << 64)), "s_axis_tdata has 64 bits"),
        (lambda: fg.Model(bundle.manifest).step(fg.Beat(-1)), "s_axis_tdata has 64 bits"),
        (lambda: fg.Model(bundle.manifest).step(fg.Beat(1, tid=8)), "s_axis_tid has 3 bits"),
    ]:
        with pytest.raises(fg.Error, match=message):
            call()


def test_a_design_with_no_tready_is_followed_without_one(tmp_path):
    fg.generate("hamming:7,4", out=tmp_path, preset="line", sink_never_stalls=True, free_running=True)
    model = fg.Model(tmp_path / "fifogrand.json")
    model.step(fg.Beat(0, tlast=True))
    while model.offered is None:
        model.step(sink_ready=False)
    with pytest.raises(fg.Error, match="no m_axis_tready"):
        model.step(sink_ready=False)
    levels = {"aresetn": 1, "s_axis_tready": 1, "s_axis_tvalid": 0, "m_axis_tvalid": 1}
    # A frame of zeros is a codeword, and is rejected.
    levels |= {"m_axis_tdata": 0, "m_axis_tlast": 1, "m_axis_tuser": "1001"}
    model.check(SimpleNamespace(**{port: SimpleNamespace(value=level) for port, level in levels.items()}))
    assert model.delivered == 1 and model.offered is None
