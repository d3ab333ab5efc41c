"""Results print as one line, error rates plot themselves, and frames may come one at a time."""

import os
import sys

import fifogrand as fg
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure


def test_each_result_is_one_short_line(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sent = fg.channel("bch:31,21", 3, frames=2000, seed=7)
    decoded = fg.Decoder("bch:31,21", min_evidence=0).decode(sent.llrs.reshape(20, 100, 31))
    accepted = decoded.accepted.sum()
    assert repr(sent) == "<fifogrand.Frames: 2,000 frames of 31 LLRs, seed=7>"
    counts = f"{accepted:,} codeword, {2000 - accepted} rejected"
    assert repr(decoded) == f"<fifogrand.Decoded: 2,000 words of 31 bits, {counts}>"

    decoder = fg.Decoder("hamming:7,4")
    assert repr(decoder.decode([5.0, 4, -0.5, 3, 7, 5, 4])) == "<fifogrand.Decoded: 1 word of 7 bits, 1 codeword>"
    assert repr(decoder.decode([])) == "<fifogrand.Decoded: 0 words of 7 bits>"
    packets = fg.channel("crc:16..32,0x107", 9, ["1" * 8, "1" * 24], seed=1)
    assert "2 frames of 16 to 32 LLRs" in repr(packets)
    assert "2 words of 16 to 32 bits" in repr(fg.Decoder("crc:16..32,0x107").decode(packets.llrs))
    bundle = fg.generate("hamming:7,4", out="ip", no_loss_check=True)
    assert repr(bundle) == f"<fifogrand.Bundle: ip/fifogrand.v and {len(os.listdir('ip')) - 1} more files>"


def test_error_rates_are_one_short_line():
    rates = fg.bler("bch:31,21", [2, 3, 4], frames=1000)
    first, _, last = rates["bler"]
    assert repr(rates) == f"<fifogrand.ErrorRates: BLER {first:.3g} at 2 dB to {last:.3g} at 4 dB, in 3 points>"
    assert repr(fg.bler("bch:31,21", 2, frames=1000)) == f"<fifogrand.ErrorRates: BLER {first:.3g} at 2 dB>"
    many = fg.bler("bch:31,21", [2, 3], frames=100, interval=[50, 90], no_loss_check=True)
    assert repr(many) == "<fifogrand.ErrorRates: 2 schedulers at 2 to 3 dB>"


def test_the_plot_has_each_scheduler_the_bound_and_the_points_with_no_errors():
    rates = fg.bler("bch:31,21", [2, 4, 12], frames=2000, interval=[2, 50], ml_bound=True, no_loss_check=True)
    axes = rates.plot(Figure().subplots(), label="ours")
    drawn = {line.get_label(): line.get_xydata().tolist() for line in axes.lines}
    for interval in (2, 50):
        *measured, clean = (point for point in rates.points if point["interval"] == interval)
        assert drawn.pop(f"ours, I = {interval}") == [[point["ebn0_db"], point["bler"]] for point in measured]
        assert drawn.pop(f"ours, I = {interval}: no errors, upper bound") == [[12, clean["bler_high"]]]
    bounds = [[ebn0, rates["ml_bound"][rates["ebn0_db"] == ebn0].max()] for ebn0 in (2, 4)]
    assert drawn == {"Maximum-likelihood lower bound": bounds} and axes.get_yscale() == "log"


def test_a_second_plot_draws_into_the_first(tmp_path):
    first, second = (fg.bler("bch:31,21", [2, 3], core=core, frames=500) for core in ("orbgrand", "gcd"))
    axes = first.plot()
    assert second.plot(axes, label="gcd") is axes
    assert [text.get_text() for text in axes.get_legend().texts] == ["Model", "gcd"]
    axes.figure.savefig(tmp_path / "both.png")
    pyplot.close(axes.figure)


def test_without_matplotlib_the_error_names_the_cure(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        fg.bler("hamming:7,4", 3, frames=100).plot()


@pytest.mark.parametrize("kind", [np.float32, np.float64, np.int8, np.int32])
@pytest.mark.parametrize("options", [{}, {"core": "gcd"}, {"core": "osd"}, {"core": "unrolled", "soft_output": True}])
def test_frames_one_at_a_time_give_what_a_batch_gives(options, kind):
    llrs = (2 * fg.channel("bch:63,45", 4, frames=300, seed=2).llrs).astype(kind)
    batch = fg.Decoder("bch:63,45", **options).decode(llrs)
    decoder = fg.Decoder("bch:63,45", **options)
    singles = [decoder.decode(frame) for frame in llrs]
    for name in ("words", "messages", "flags", "queries", "cycles", "flips", "evidence", "soft"):
        whole = getattr(batch, name)
        assert np.array_equal([getattr(one, name) for one in singles], [None] * 300 if whole is None else whole), name


def test_frames_one_at_a_time_are_still_refused_for_a_wrong_sign():
    decoder = fg.Decoder("rlc:64,48", "gcd")
    with pytest.raises(fg.Error, match="--llr-sign"):
        for frame in -fg.channel("rlc:64,48", 5, frames=300, seed=1).llrs:
            decoder.decode(frame)
