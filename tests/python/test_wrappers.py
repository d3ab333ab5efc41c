"""A bundle's wrappers: the one for LiteX runs in LiteX's simulator, and the one for Amaranth is elaborated."""

import importlib.util
import re
import subprocess
import sys

import fifogrand
import pytest
from amaranth.back import rtlil
from amaranth.hdl import Module
from amaranth.lib import stream, wiring

from flows.design import Design, yosys

CODE = "crc:40..80,CRC-16/KERMIT"
DESIGNS = {
    "packets": f"--code {CODE} --preset small --name radio",
    "a set with tags": "--code bch:15,7 --code golay:24,12 --preset fast --tag-bits 3 --sink-never-stalls",
    "programmable": "--code bch:15,7 --preset fast --programmable",
    "an encoder": "--code bch:15,7 --preset fast --encoder",
    "own cores": "--core external --data-bits 9 --result-bits 5",
}

# A source with gaps sends the beats, and a sink that stalls prints the results.
LITEX_BENCH = """
from litex.build.generic_platform import Pins
from litex.build.io import CRG
from litex.build.sim import SimPlatform
from litex.build.sim.config import SimConfig
from litex.soc.interconnect import stream
from migen import Array, Cat, Display, Finish, If, Module, Signal
from radio_litex import Core

BEATS = {beats}
platform = SimPlatform("SIM", [("sys_clk", 0, Pins(1))])
bench = Module()
bench.submodules.crg = CRG(platform.request("sys_clk"))
bench.submodules.fifo = fifo = stream.SyncFIFO([("data", 8)], 4)
bench.submodules.core = core = Core(platform)
cycle, sent, source = Signal(16, name="cycle"), Signal(16, name="sent"), core.source
bench.comb += [
    Cat(fifo.sink.data, fifo.sink.last).eq(Array(BEATS)[sent]),
    fifo.sink.valid.eq((sent < len(BEATS)) & cycle[1]),
    fifo.source.connect(core.sink),
    source.ready.eq(cycle[0] & cycle[2]),
]
bench.sync += [
    cycle.eq(cycle + 1),
    If(fifo.sink.valid & fifo.sink.ready, sent.eq(sent + 1)),
    If(source.valid & source.ready, Display("beat %x %d %d %d", source.data, source.first, source.last, core.accepted)),
    If(cycle == 3000, Finish()),
]
config = SimConfig()
config.add_clocker("sys_clk", freq_hz=int(1e6))
platform.build(bench, sim_config=config, build_dir="sim", interactive=False, opt_level="O0")
"""


def wrapper(folder, options, framework):
    design = Design.generate(folder, [*options.split(), "--no-loss-check"])
    spec = importlib.util.spec_from_file_location(framework + "_wrapper", folder / f"{design.name}_{framework}.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return design, module.Core


@pytest.mark.long
def test_packets_decode_in_the_simulator_of_litex(tmp_path):
    wrapper(tmp_path, DESIGNS["packets"], "litex")
    code = fifogrand.Code(CODE)
    words = code.encode([b"abc", b"12345678", b"LiteX"])
    frames = [30 - 60 * word.astype(int) for word in words]
    frames[0][7] //= -10
    frames[1][50] //= -10
    frames[2][20:24] *= -1
    beats = [int(llr) % 256 | (i + 1 == len(frame)) << 8 for frame in frames for i, llr in enumerate(frame)]
    (tmp_path / "bench.py").write_text(LITEX_BENCH.format(beats=beats))
    said = subprocess.run([sys.executable, "bench.py"], cwd=tmp_path, capture_output=True, text=True, check=True).stdout

    packets = [bytes.fromhex(text) for text in code.hex([*words[:2], frames[2] < 0])]
    assert re.findall(r"beat (\w+) (\d) (\d) (\d)", said) == [
        (f"{byte:02x}", *(str(int(flag)) for flag in (i == 0, i + 1 == len(packet), number < 2)))
        for number, packet in enumerate(packets)
        for i, byte in enumerate(packet)
    ]


@pytest.mark.parametrize("kind", DESIGNS)
def test_the_litex_core_connects_every_port(tmp_path, kind):
    class Platform:
        add_source = (sources := []).append

    design, core = wrapper(tmp_path, DESIGNS[kind], "litex")
    (instance,) = core(Platform).get_fragment().specials
    assert {item.name: len(item.expr) for item in instance.items} == {
        port["name"]: port["width"] for port in design.manifest["ports"]
    }
    assert (instance.of, Platform.sources) == (design.name, [str(tmp_path.resolve() / f"{design.name}.v")])


@pytest.mark.parametrize("kind", DESIGNS)
def test_the_amaranth_component_elaborates_around_the_verilog(tmp_path, kind):
    design, component = wrapper(tmp_path, DESIGNS[kind], "amaranth")
    core, m = component(), Module()
    producer = stream.Signature(core.sink.payload.shape()).create()
    wiring.connect(m, producer, core.sink)
    m.submodules.core = core
    ports = [producer.payload.as_value(), producer.valid, producer.ready, core.source.payload.as_value(), core.accepted]
    (tmp_path / "top.il").write_text(rtlil.convert(m, ports=[*ports, core.source.valid]))
    # A port of another name or width is an error.
    script = (
        f"logger -werror .*[Rr]esizing.*; read_verilog {design.name}.v; read_rtlil top.il; hierarchy -check -top top"
    )
    assert f"Used module:         \\{design.name}\n" in yosys(script, tmp_path, "yosys.log")
