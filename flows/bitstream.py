"""Builds the receiver in examples/icebreaker around a design, and writes its bitstream for the iCEBreaker board."""

from __future__ import annotations

import argparse
import shutil
from typing import Any

from flows import fpga
from flows.design import ROOT, Design, FlowError, main, yosys

EXAMPLE = ROOT / "examples/icebreaker"
DEVICE, CLOCK_MHZ = "ice40-up5k", 12
# The ports that the receiver connects, and their widths.
BYTES = {"s_axis_tdata", "m_axis_tdata", "m_axis_tuser"}
FLAGS = {"aclk", "aresetn", *(f"{side}_axis_t{flag}" for side in "sm" for flag in ("valid", "ready", "last"))}


def flow(_: argparse.Namespace, design: Design) -> dict[str, Any]:
    ports = {port["name"]: port["width"] for port in design.manifest["ports"]}
    if design.name != "fifogrand" or ports != dict.fromkeys(BYTES, 8) | dict.fromkeys(FLAGS, 1):
        raise FlowError("the receiver takes a decoder with the name and the ports that --preset small has by default")
    (design.folder / "chip.v").write_text("".join((EXAMPLE / name).read_text() for name in ("uart.v", "receiver.v")))
    shutil.copyfile(EXAMPLE / "icebreaker.pcf", design.folder / "chip.pcf")
    synthesis = fpga.TARGETS["ice40"].synthesis
    yosys(f"read_verilog fifogrand.v chip.v; {synthesis} -top receiver -json netlist.json", design.folder, "yosys.log")
    report = fpga.route(design.folder, DEVICE, CLOCK_MHZ, ["--pcf", "chip.pcf", "--seed", "1"])
    if report["fmax_mhz"] < CLOCK_MHZ:
        (design.folder / "chip.bit").unlink()
        raise FlowError(f"this design reaches {report['fmax_mhz']} MHz, and the board's clock has {CLOCK_MHZ}")
    return {**report, "bitstream": str(design.folder / "chip.bit")}


if __name__ == "__main__":
    main(argparse.ArgumentParser(description=__doc__), flow)
