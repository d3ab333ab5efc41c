"""The Python in the docs runs, and their links lead somewhere."""

import re
import subprocess
import sys

import pytest
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner

from flows.design import ROOT, binary
from manual.tables import PAGES


def examples(page, language="python"):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL)


def run(folder, blocks):
    command = [sys.executable, "-W", "error", "-c", "".join(blocks)]
    return subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, text=True, check=True).stdout


def test_the_readme(tmp_path):
    assert int(run(tmp_path, examples("README.md")).split()[0]) < 10


def test_the_python_page(tmp_path, monkeypatch):
    *script, testbench = examples("docs/python.md")
    assert "ip/fifogrand.v ip/fifogrand_encoder.v" in run(tmp_path, script)
    assert (tmp_path / "bler.png").exists()
    (tmp_path / "from_the_docs.py").write_text(testbench)
    monkeypatch.syspath_prepend(tmp_path)
    runner = get_runner("icarus")
    runner.build(sources=[tmp_path / "ip/fifogrand.v"], hdl_toplevel="fifogrand", build_dir=tmp_path)
    assert get_results(runner.test(test_module="from_the_docs", hdl_toplevel="fifogrand")) == (1, 0)


def run_commands(folder, page):
    command = ["bash", "-ec", f'fifogrand() {{ "{binary()}" "$@"; }}\n{"".join(examples(page, "sh"))}']
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)


@pytest.mark.long
@pytest.mark.parametrize("page", ["scheduler", "orbgrand", "gcd", "osd", "unrolled"])
def test_the_commands_of_a_page_on_the_hardware(tmp_path, page):
    assert "warning" not in run_commands(tmp_path, f"docs/{page}.md").stderr
    assert (tmp_path / "ip/fifogrand.v").exists()


def test_the_packet_page(tmp_path):
    (tmp_path / "tests").symlink_to(ROOT / "tests")
    result = run_commands(tmp_path, "docs/packets.md")
    packets = (ROOT / "tests/data/faults/ble_mixed_expected.txt").read_text().split()
    for right in [*packets, f",{0xE0CD:016b},2", f"{0x0102030405060770:064b}", ",1011\n", "fifogrand_tb.v"]:
        assert right in result.stdout
    assert "warning" not in result.stderr


def test_the_recipes_by_protocol(tmp_path):
    (tmp_path / "tests").symlink_to(ROOT / "tests")
    result = run_commands(tmp_path, "docs/links.md")
    rows = [line.split(",") for line in result.stdout.splitlines() if not line.startswith("frame")]
    files = ["frame_hex", "acars_1680_expected", "ais_expected", "crc_low_byte_first", "nrf24_bits"]
    right = [word for name in files for word in (ROOT / f"tests/data/faults/{name}.txt").read_text().split()]
    assert [row[1] for row in rows[: len(right)]] == right
    assert [row[3] for row in rows[:-1]] == ["codeword"] * (len(right) + 20)
    assert (rows[-1][2], result.stderr) == ("0100", "")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_readme_lists_every_page():
    listed = (ROOT / "README.md").read_text().partition("## Manual")[2]
    assert [page.name for page in PAGES if f"{page.relative_to(ROOT)})" not in listed] == ["README.md"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_file_of_this_project_is_named_with_its_folder(page):
    data = {file.name for file in ROOT.glob("tests/data/faults/*")} | {"rlc_256_234.txt"}
    named = re.findall(r"`([\w./-]+)`", page.read_text())
    assert [name for name in named if name in data or name.startswith("tests/") and not (ROOT / name).exists()] == []
