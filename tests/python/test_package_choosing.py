"""Choosing a design from Python, and decoding with the one that was built."""

import pickle

import fifogrand as fg
import numpy as np
import pytest

REQUIREMENT = {"throughput_mbps": 20, "clock_mhz": 48, "device": "iCE40HX8K-CT256"}


def test_generate_builds_the_first_design_of_size(tmp_path):
    designs = fg.size("golay:24,12", **REQUIREMENT, plot=tmp_path / "area.svg")
    bundle = fg.generate("golay:24,12", out=tmp_path / "ip", **REQUIREMENT)
    assert designs.binding_limit is None and list(designs["logic_cells"]) == sorted(designs["logic_cells"])
    assert (bundle.estimate["luts"], bundle.estimate["device"]) == (designs["luts"][0], "ice40-hx8k")
    assert "--core folded" in (tmp_path / "area.svg").read_text()


def test_a_limit_that_binds_is_named(tmp_path):
    designs = fg.size("hamming:15,11", luts=100)
    assert (designs.rows, designs.binding_limit) == ([], "area")
    with pytest.raises(fg.Error, match="area limit binds"):
        fg.generate("hamming:15,11", out=tmp_path / "ip", luts=100)
    assert not (tmp_path / "ip").exists()


def test_a_decoder_of_a_design_is_that_hardware_and_outlives_its_file(tmp_path):
    options = {"core": "gcd", "lanes": 1, "interval": 5, "fifo": 1, "rob": 2}
    manifest = fg.generate("bch:31,21", out=tmp_path, no_loss_check=True, **options).manifest
    llrs = fg.channel("bch:31,21", ebn0=2, frames=300, seed=1).llrs
    decoder, expected = fg.Decoder(design=manifest), fg.Decoder("bch:31,21", **options).decode(llrs)
    with pytest.raises(fg.Error, match="--lanes does not go with --design"):
        fg.Decoder(design=manifest, lanes=2)
    with pytest.raises(fg.Error, match="either a code or"):
        fg.Decoder("bch:31,21", design=manifest)
    manifest.unlink()
    decoded = pickle.loads(pickle.dumps(decoder)).decode(llrs)
    assert (decoded.flags & 2).any()
    for name in ("words", "flags", "evidence"):
        assert np.array_equal(getattr(decoded, name), getattr(expected, name))
