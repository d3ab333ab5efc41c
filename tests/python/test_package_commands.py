"""`fifogrand.bler` and `fifogrand.generate` do what the commands do."""

import json
import shlex

import fifogrand as fg
import numpy as np
import pytest


def test_bler_gives_the_rows_and_the_files_of_the_command(tmp_path, fifogrand, capfd):
    files = {name: tmp_path / name for name in ("out", "plot", "save_failures")}
    options = {"core": "gcd", "frames": 2e4, "seed": 5, "interval": [2, 50], "min_evidence": -1, "threads": 2}
    rates = fg.bler("bch:31,21", np.arange(2, 6), **options, **files)
    assert capfd.readouterr() == ("", "")
    saved = {name: path.read_bytes() for name, path in files.items()}

    rows = fifogrand(*shlex.split(rates.command)[1:])
    for column in ("ebn0_db", "interval", "frame_errors", "bler", "bler_high", "rejected", "terminated_due"):
        assert rates[column].tolist() == [float(row[column]) for row in rows]
    assert list(rates.points[0]) == list(rows[0]) and len(rows) == 8 and rates["frame_errors"].all()
    again = json.loads(files["out"].read_text())
    assert (rates.summary, rates.thresholds) == (again["summary"], again["thresholds"])
    assert rates.summary[1]["loss_db"] is not None and json.loads(saved["out"])["points"] == rates.points
    assert (saved["plot"], saved["save_failures"]) == (files["plot"].read_bytes(), files["save_failures"].read_bytes())


def test_shards_of_a_matrix_merge(tmp_path, fifogrand):
    matrix = fg.Code("bch:31,21").parity_check
    for index in (1, 2):
        fg.bler(matrix, "-1:2:3", frames=4000, shard=f"{index}/2", out=tmp_path / f"{index}.json")
    whole = fg.bler("bch:31,21", [-1, 1, 3], frames=4000)["frame_errors"].tolist()
    assert [int(row["frame_errors"]) for row in fifogrand("merge", "1.json", "2.json")] == whole


def test_bler_warns_before_it_begins():
    # The settings of this suite make a warning an error.
    with pytest.raises(fg.InputWarning, match="33 checks"):
        fg.bler("rlc:40,7", 3, frames=1e14, core="gcd")


@pytest.mark.parametrize(
    ("code", "options", "words"),
    [
        (None, {"preset": "paper"}, "--preset paper"),
        (
            "polar:64,48",
            {"offset": "0x00ff00ff00ff00ff", "name": "rx", "encoder": True, "message_only": True, "tag_bits": 4},
            "--code polar:64,48 --offset 0x00ff00ff00ff00ff --name rx --encoder --message-only --tag-bits 4",
        ),
        (
            fg.Code("bch:15,7"),
            {"preset": "line", "min_evidence": -2, "programmable": False, "lanes": None, "clock_mhz": 62.5},
            "--code bch:15,7 --preset line --min-evidence -2 --clock-mhz 62.5",
        ),
        (None, {"core": "external", "data_bits": 9, "result_bits": 4}, "--core external --data-bits 9 --result-bits 4"),
    ],
)
def test_generate_writes_the_bytes_of_the_command(tmp_path, fifogrand, code, options, words):
    bundle = fg.generate(code, out=tmp_path / "ours", **options)
    (told,) = fifogrand("generate", *words.split(), "--out", "theirs")
    assert [file.name for file in bundle.files] == told["files"].split()
    assert all(file.read_bytes() == (tmp_path / "theirs" / file.name).read_bytes() for file in bundle.files)
    name = options.get("name", "fifogrand")
    assert (bundle.verilog.name, bundle.manifest.name) == (f"{name}.v", f"{name}.json")
    encoder = [tmp_path / "ours" / f"rx_encoder.{end}" if name == "rx" else None for end in ("v", "json")]
    assert [bundle.encoder_verilog, bundle.encoder_manifest] == encoder


def test_the_manifest_keeps_a_matrix_from_memory(tmp_path):
    code = fg.Code([[1, 1, 0, 0, 1], [0, 1, 1, 1, 1], [1, 1, 1, 0, 0]], generator=True, offset=[1, 0, 0, 1, 0])
    assert fg.Model(fg.generate(code, out=tmp_path, interval=4, no_loss_check=True).manifest).code == code


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda out: fg.bler("bch:15,7", "5:1:3"), "--ebn0 5:1:3 is not X or FROM:STEP:TO"),
        (lambda out: fg.bler("bch:15,7", []), "--ebn0"),
        (lambda out: fg.bler("bch:15,7", None), "--ebn0"),
        (lambda out: fg.bler("bch:15,7", 3, frames=0), "expected a whole number"),
        (lambda out: fg.bler("bch:15,7", 3, frames=1e14, plot=out / "a.svg"), "a.svg"),
        (lambda out: fg.bler(fg.Code("bch:15,7"), 3, generator=True), "--generator does not apply to a Code"),
        (lambda out: fg.generate(out=out, interval=3, llrs_per_beat=16), "--interval 3 is less than the 16 beats"),
        (lambda out: fg.generate(out=out, name="wire"), "reserved word"),
        (lambda out: fg.generate("bch:15,7", out=out, core="external"), "--code does not apply to --core external"),
        (lambda out: fg.generate("bch:15,7", out=out.parent), "file"),
    ],
)
def test_bad_input_is_an_error_and_writes_nothing(tmp_path, call, message):
    (tmp_path / "file").write_text("mine")
    with pytest.raises(fg.Error, match=message):
        call(tmp_path / "file/out")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_no_output_replaces_an_input_another_output_or_a_user_s_file(tmp_path, fifogrand, monkeypatch):
    fifogrand("code", "--code", "hamming:7,4", "--out", "H.csv")
    (tmp_path / "top.v").write_text("mine")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    monkeypatch.chdir(tmp_path)
    code = fg.Code(["H.csv", "bch:15,7"])
    monkeypatch.chdir("/")
    for call, complaint in [
        (lambda: fg.bler(tmp_path / "H.csv", 3, save_failures=tmp_path / "H.csv"), "would destroy"),
        (lambda: fg.bler(code, 3, out=tmp_path / "H.csv"), "would destroy"),
        (lambda: fg.bler(code, 3, out=tmp_path / "z.json", plot=tmp_path / "." / "z.json"), "one would be lost"),
        (lambda: fg.generate(code, out=tmp_path, name="top"), "top.v is not from an earlier bundle"),
    ]:
        with pytest.raises(fg.Error, match=complaint):
            call()
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_generate_leaves_nothing_of_its_earlier_bundle(tmp_path):
    fg.generate("bch:15,7", out=tmp_path, encoder=True, programmable=True, no_loss_check=True)
    bundle = fg.generate("hamming:7,4", out=tmp_path, no_loss_check=True)
    assert set(tmp_path.iterdir()) == set(bundle.files)
