"""What drives a programmable decoder: the addresses of the C header, and the values of `code --registers`."""

import os
import re
from pathlib import Path

from bench import MANIFEST, Bench, fifogrand, pauses, table
from cocotbext.axi import AxiLiteBus, AxiLiteMaster, AxiResp

N, EVIDENCE = MANIFEST["n"], MANIFEST["evidence"]
HEADER = (Path(os.environ["BUNDLE"]) / "fifogrand_regs.h").read_text()
MAP = {name: int(value, 16) for name, value in re.findall(r"#define FIFOGRAND_(\w+)(?:\(\w\))? \(?(0x\w+?)u", HEADER)}


class Software(Bench):
    def __init__(self, dut):
        super().__init__(dut)
        self.bus = AxiLiteMaster(AxiLiteBus.from_prefix(dut, "s_axil"), dut.aclk, dut.aresetn, False)
        write, read = self.bus.write_if, self.bus.read_if
        for seed, channel in enumerate([write.aw_channel, write.w_channel, write.b_channel, read.r_channel]):
            channel.set_pause_generator(pauses(seed, 0.3, 3))

    async def write(self, address, value, size=4):
        return (await self.bus.write(address, value.to_bytes(size, "little"))).resp

    async def read(self, name, index=0):
        response = await self.bus.read(MAP[name] + 4 * index, 4)
        assert response.resp == AxiResp.OKAY
        return int.from_bytes(response.data, "little")

    async def staged(self):
        scalars = [await self.read(name) for name in ("N", "CHECKS", "INTERVAL", "PARALLELISM", "COMMIT")]
        return scalars + [await self.read("COLUMN", j) for j in range(N)]


def writes(code, interval, parallelism, threshold=None):
    timing = ["--interval", interval, "--parallelism", parallelism]
    timing += ["--min-evidence", threshold] if EVIDENCE and threshold is not None else []
    rows = table(fifogrand("code", "--code", code, "--registers", *timing, "--format", "csv"))
    return [(int(row["address"], 16), int(row["value"], 16)) for row in rows]
