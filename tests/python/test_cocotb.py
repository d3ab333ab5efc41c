"""Runs the cocotb testbenches on the exported Verilog, under Icarus."""

import fifogrand as fg
import pytest
from cases import long
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner

from flows.design import ROOT, Design, binary

# Short intervals keep these tests quick, and cut many searches short.
pytestmark = pytest.mark.filterwarnings("ignore:this design loses")
SCHEDULER = "--fifo 1 --rob 4 --decoders 2 --parallelism 4 --llrs-per-beat 6"


@pytest.mark.parametrize("core", ["orbgrand --interval 12", *long("gcd --interval 12", "osd --interval 24 --lanes 4")])
@pytest.mark.parametrize(
    ("module", "code", "extra", "count"),
    [
        ("stream_tests", "bch:31,21", "--min-evidence 5", 6),
        ("programmable_tests", "rlc:40,24", "--programmable", 5),
        *long(("programmable_tests", "rlc:40,24", "--programmable --min-evidence 8 --llr-bits 5", 5)),
    ],
)
def test_scheduled(tmp_path, monkeypatch, core, module, code, extra, count):
    simulate(tmp_path, monkeypatch, module, code, f"--core {core} {SCHEDULER} {extra}", count)


@pytest.mark.long
def test_64_checks(tmp_path, monkeypatch):
    options = "--core gcd --lanes 2 --interval 40 --llrs-per-beat 6 --programmable --min-evidence 0"
    simulate(tmp_path, monkeypatch, "wide_code_tests", "rlc:72,8", options, 2)


@pytest.mark.parametrize(
    "options", ["--preset line", *long("--core unrolled --interval 3 --llrs-per-beat 6 --min-evidence 2")]
)
def test_unrolled(tmp_path, monkeypatch, options):
    # So short a code has hard words only in strong noise.
    monkeypatch.setenv("EBN0", "-2")
    simulate(
        tmp_path,
        monkeypatch,
        "stream_tests",
        "bch:15,7",
        f"{options} --pair-passes 7 --margin 0 --steps-per-cycle 4",
        6,
    )


@pytest.mark.parametrize("options", ["", *long("--interval 29 --min-evidence 2")])
def test_folded(tmp_path, monkeypatch, options):
    simulate(tmp_path, monkeypatch, "stream_tests", "bch:15,7", f"--core folded {options}", 6)


@pytest.mark.long
def test_narrow_output_of_loaded_codes(tmp_path, monkeypatch):
    options = "--core gcd --interval 12 --llrs-per-beat 20 --programmable --output-bits 8 --tag-bits 4"
    simulate(tmp_path, monkeypatch, "narrow_tests", "rlc:40,24", options, 3)


@pytest.mark.parametrize("core", ["orbgrand", "gcd", "osd --lanes 4 --min-evidence=-20"])
@pytest.mark.long
def test_a_set_of_codes(tmp_path, monkeypatch, core):
    others = "--code crc:26,0x5b9 --code crc:26,0x5b9 --offset none --offset last:0x0fc --offset last:0x198"
    simulate(tmp_path, monkeypatch, "set_tests", "crc:24..64,CRC-16/XMODEM", f"{others} --core {core} --interval 90", 3)


def run_link(monkeypatch, bundle, sigma):
    """Returns the number of tests, and how many of them failed."""
    encoder, decoder = (
        {port["name"]: port["width"] for port in fg.Model(manifest).manifest["ports"]}
        for manifest in (bundle.encoder_manifest, bundle.manifest)
    )
    widths = {"MESSAGE": encoder["s_axis_tdata"], "WORD": encoder["m_axis_tdata"], "TAG": encoder["s_axis_tid"]}
    widths |= {"LLRS": decoder["s_axis_tdata"], "USER": decoder["m_axis_tuser"]}
    monkeypatch.syspath_prepend(ROOT / "testbench/cocotb")
    # Under pytest the runner would exit at a failure.
    monkeypatch.delenv("PYTEST_CURRENT_TEST")
    runner, folder = get_runner("icarus"), bundle.verilog.parent
    sources = [ROOT / "testbench/cocotb/link_top.v", bundle.verilog, bundle.encoder_verilog]
    runner.build(sources=sources, hdl_toplevel="link_top", parameters=widths, build_dir=folder / "build")
    environment = {"BUNDLE": str(folder), "SIGMA": str(sigma)}
    return get_results(runner.test(test_module="link_tests", hdl_toplevel="link_top", extra_env=environment))


LINK = {"encoder": True, "message_only": True, "output_bits": 8}
SMALL_LINK = {**LINK, "interval": 12, "tag_bits": 3, "encoder_input_bits": 8, "encoder_output_bits": 8}


@pytest.mark.parametrize(
    ("code", "sigma", "options"),
    [
        ("bch:31,21", 0.5, SMALL_LINK),
        *long(
            (
                "crc:48,CRC-16/IBM-3740",
                0.5,
                {**LINK, "preset": "fast", "interval": 8, "min_evidence": 0, "tag_bits": 12},
            ),
            ("polar:32,20", 0.55, {**LINK, "preset": "line", "interval": 3, "tag_bits": 8, "encoder_output_bits": 16}),
        ),
    ],
)
def test_link(tmp_path, monkeypatch, code, sigma, options):
    assert run_link(monkeypatch, fg.generate(code, out=tmp_path, **options), sigma) == (2, 0)


@pytest.mark.parametrize(
    ("file", "old", "new", "complaint"),
    [
        ("fifogrand.v", "if (load) tag <=", "tag <=", "m_axis_tid is"),
        ("fifogrand.v", "left_1 == 4'd1", "left_1 == 4'd2", "m_axis_tvalid is 0x1, and the model says 0x0"),
        ("fifogrand_encoder.v", "assign sum_25 = ", "assign sum_25 = ~", "m_axis_tdata is"),
        ("fifogrand_encoder.v", "has_beat & ~has_room", "1'b0", "s_axis_tready is 0x1, and the model says 0x0"),
        ("fifogrand_encoder.v", "assign misframed = ", "assign misframed = ~", "m_axis_tuser is 0x4"),
    ],
)
def test_the_scoreboard_names_a_planted_bug(tmp_path, monkeypatch, capfd, file, old, new, complaint):
    bundle, verilog = fg.generate("bch:31,21", out=tmp_path, **SMALL_LINK), (tmp_path / file)
    assert old in verilog.read_text()
    verilog.write_text(verilog.read_text().replace(old, new))
    assert run_link(monkeypatch, bundle, 0.5)[1] > 0
    assert complaint in capfd.readouterr().out


def simulate(tmp_path, monkeypatch, module, code, options, count):
    Design.generate(tmp_path, f"--code {code} {options}".split())
    monkeypatch.syspath_prepend(ROOT / "testbench/cocotb")
    runner = get_runner("icarus")
    runner.build(sources=[tmp_path / "fifogrand.v"], hdl_toplevel="fifogrand", build_dir=tmp_path / "build")
    environment = {"BUNDLE": str(tmp_path), "CODE": code, "FIFOGRAND": binary()}
    results = runner.test(test_module=module, hdl_toplevel="fifogrand", extra_env=environment)
    # A simulator can exit with 0 after a failed test, or after none.
    assert get_results(results) == (count, 0)
