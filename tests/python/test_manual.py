"""The manual's tables are those of the stored reports, and its pictures are those that the scripts draw."""

import json
import subprocess

import numpy as np
import pytest
from PIL import Image, ImageColor

from flows.design import ROOT, binary
from manual import designs, diagrams, flow_tables, table, tables, waveform


@pytest.mark.long
def test_every_table_is_that_of_its_reports():
    outdated = [page.name for page in tables.PAGES if tables.updated(page) != page.read_text()]
    assert not outdated, "run `make tables`"


def test_every_table_has_one_place_and_every_report_a_table():
    places = [place[2] for page in tables.PAGES for place in tables.PLACE.finditer(page.read_text())]
    assert sorted(places) == sorted(tables.TABLES)
    assert {file.stem for file in table.REPORTS.iterdir()} == {*designs.RUNS, *tables.BENCHMARKS, "readme_losses"}


def test_a_row_has_the_figures_of_its_report_and_a_dagger_once_the_verilog_has_changed(monkeypatch):
    name = "small_ice40"
    now = designs.identity(name)
    part = {"luts": 10, "flip_flops": 1200, "block_rams": 1}
    report = {**now, "parts": {"cores": part, "fifo": part}, "placed_luts": 2345, "fmax_mhz": 120.0}
    monkeypatch.setattr(flow_tables, "RUNS", {name: designs.RUNS[name]})
    for module in (designs, flow_tables):
        monkeypatch.setattr(module, "report", lambda _: report)
    # 2,056 message bits in 2,113 cycles, and a latency of 4,210 cycles.
    figures = ["iCE40", "2,345", "2,400", "2", "120 MHz", "117 Mb/s", "35.1 µs"]
    assert flow_tables.fpga().rows == [[f"`{designs.SMALL}`", *figures]]
    report["verilog_sha256"] = "0" * 64
    assert flow_tables.fpga().rows == [[f"`{designs.SMALL}` †", *figures]]


def test_a_row_of_the_readme_has_the_loss_of_the_design_whose_area_it_has(monkeypatch):
    monkeypatch.setattr(flow_tables, "is_current", lambda _: True)
    losses = {design: loss for design, _, loss in table.Table.stored("readme_losses").rows}
    for name, row in zip(designs.README_DESIGNS, flow_tables.which_preset().rows, strict=True):
        options = designs.report(name)["options"]
        assert options.endswith(row[1].strip("`")) and row[4] == losses[f"`{options}`"]
        assert designs.report(name)["bitstream_bytes"] > 0


@pytest.mark.parametrize("store", ["", "1"])
def test_a_benchmark_prints_its_table_and_stores_it_only_when_asked(tmp_path, monkeypatch, capsys, store):
    monkeypatch.setattr(table, "REPORTS", tmp_path)
    monkeypatch.setenv("STORE", store)
    published = table.publish("rates", ["Loss", "BLER"], iter([[table.signed(-0.07), table.scientific(0.00039)]]))
    assert capsys.readouterr().out == f"{published}\n" == "| Loss | BLER |\n|---|---|\n| −0.07 | 3.9·10^−4 |\n"
    assert [file.name for file in tmp_path.iterdir()] == ["rates.json"] * bool(store)
    if store:
        assert table.Table.stored("rates") == published
        assert json.loads((tmp_path / "rates.json").read_text())["format_version"] == 1


def test_the_diagrams_are_those_of_the_script(tmp_path):
    diagrams.draw(tmp_path)
    drawn = list(tmp_path.iterdir())
    outdated = [file.name for file in drawn if file.read_bytes() != (ROOT / "docs/figures" / file.name).read_bytes()]
    assert len(drawn) == 6 and not outdated, "run `make pictures`"


@pytest.mark.parametrize(
    ("diagram", "core", "other_boxes"),
    [
        (diagrams.scheduler, "gcd", {"d_cores"}),
        (diagrams.orbgrand, "orbgrand", {"ranks"}),
        (diagrams.gcd, "gcd", set()),
        (diagrams.osd, "osd", set()),
        (diagrams.unrolled, "unrolled", set()),
        (diagrams.folded, "folded", {"roles"}),
    ],
)
def test_a_stage_has_one_name_in_its_diagram_the_source_and_the_verilog(
    tmp_path, fifogrand, diagram, core, other_boxes
):
    fifogrand("generate", "--code", "bch:31,16", "--core", core, "--no-loss-check", "--out", ".")
    verilog, files = (tmp_path / "fifogrand.v").read_text(), {file.stem for file in ROOT.glob("src/**/rtl/**/*.rs")}
    boxes = {
        "_".join(title.lower().replace("re-order", "reorder").replace("-", " ").split()) for title in diagram().titles
    }
    assert {box for box in boxes if box not in files or f"module fifogrand_{box} " not in verilog} == other_boxes


@pytest.mark.long
def test_the_view_of_gtkwave_is_drawn(tmp_path):
    demo = "sim --preset paper --interval 256 --ebn0 4.8 --frames 40 --vcd demo.vcd"
    subprocess.run([binary(), *demo.split()], cwd=tmp_path, check=True)
    waveform.draw(tmp_path / "demo.vcd", tmp_path / "view.png")
    red, green, blue = np.moveaxis(np.asarray(Image.open(tmp_path / "view.png").convert("RGB")), 2, 0)
    is_wave = (green > 150) & (red < 50) & (blue < 50)
    is_callout = np.all(
        [a == b for a, b in zip((red, green, blue), ImageColor.getrgb(waveform.YELLOW), strict=True)], 0
    )
    assert is_wave.mean() > 0.02 and is_callout.mean() > 0.02
