"""The rust-hdl examples work as programs of their own, and their Verilog does what their simulation did."""

import re
import shutil
import subprocess

import pytest

from flows.design import ROOT

pytestmark = pytest.mark.long

EXAMPLES = ["receiver", "own_core"]


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    folder = tmp_path_factory.mktemp("outside")
    (folder / "src/bin").mkdir(parents=True)
    for name in EXAMPLES:
        shutil.copyfile(ROOT / f"examples/{name}.rs", folder / f"src/bin/{name}.rs")
    # The same versions and profile, so that the dependencies need not be built again.
    shutil.copyfile(ROOT / "Cargo.lock", folder / "Cargo.lock")
    (folder / "Cargo.toml").write_text(
        f'[package]\nname = "outside"\nedition = "2024"\n[dependencies]\nfifogrand = {{ path = "{ROOT}" }}\n'
        '[profile.dev]\nopt-level = 1\ndebug = "line-tables-only"\n'
    )
    return folder


def cycles(vcd):
    """The signals of the top level just before each rising edge, by their names in the Verilog."""
    header, changes = vcd.split("$enddefinitions $end")
    scope, names = [], {}
    for words in map(str.split, header.splitlines()):
        if words[:1] == ["$scope"]:
            scope.append(words[2])
        elif words[:1] == ["$upscope"]:
            scope.pop()
        elif words[:1] == ["$var"]:
            names[words[3]] = "$".join([*scope[1:], words[4]])
    values = {}
    for step in re.split(r"^#\d+$", changes, flags=re.MULTILINE):
        before = dict(values)
        for value, code in re.findall(r"^b?([01]+(?= )|[01]) ?(\S+)$", step, flags=re.MULTILINE):
            values[names[code]] = value
        if (before.get("clock"), values["clock"]) == ("0", "1"):
            yield before


def replay(verilog, vcd):
    """A testbench that repeats the inputs of the waveform, and counts the outputs that differ from it."""
    top = verilog[verilog.index("module top(") :].split("endmodule")[0]
    ports = re.findall(r"(input|output) \w+ +(\[\d+:0\])? *([\w$]+);", top)
    lines = [f"{'reg' if way == 'input' else 'wire'} {width} {name};" for way, width, name in ports]
    lines += [
        f"top dut ({', '.join(f'.{name}({name})' for _, _, name in ports)});",
        "integer wrong = 0;",
        "initial begin",
    ]
    for values in cycles(vcd):
        lines += ["#1", *(f"{name} = 'b{values[name]};" for way, _, name in ports if way == "input"), "#1"]
        for way, _, name in ports:
            # The data of a stream means nothing without its valid.
            is_void = name.endswith(("$tdata", "$tuser")) and values[name[:-5] + "tvalid"] == "0"
            if way == "output" and not is_void:
                lines.append(f"if ({name} !== 'b{values[name]}) wrong = wrong + 1;")
        lines.append("clock = 1;")
    return "\n".join(["module replay;", *lines, '$display("%0d", wrong);', "end", "endmodule"])


@pytest.mark.parametrize(
    ("name", "right", "bug"),
    [("receiver", "sample ^ 32'h80", "sample ^ 32'h00"), ("own_core", "low$q << 32'h2", "low$q << 32'h3")],
)
def test_example(package, name, right, bug):
    def run(*command):
        return subprocess.run(command, cwd=package, stdout=subprocess.PIPE, text=True, check=True).stdout

    assert run("cargo", "run", "--quiet", "--target-dir", ROOT / "target", "--bin", name).startswith("PASS")
    verilog, vcd = ((package / f"{name}.{kind}").read_text() for kind in ("v", "vcd"))
    assert len(list(cycles(vcd))) > 1000 and right in verilog
    (package / "replay.v").write_text(replay(verilog, vcd))
    for text, is_right in [(verilog, True), (verilog.replace(right, bug), False)]:
        (package / "design.v").write_text(text)
        run("iverilog", "-g2005", "-o", "replay", "replay.v", "design.v")
        assert (int(run("vvp", "-n", "replay")) == 0) == is_right
