"""The @KIND@ @NAME@ as a LiteX core. Keep this file beside @NAME@.v and @NAME@.json."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from litex.soc.interconnect import stream
from migen import ClockSignal, If, Instance, Module, ResetSignal, Signal

VERILOG = Path(__file__).resolve().with_name("@NAME@.v")
MANIFEST = json.loads(VERILOG.with_suffix(".json").read_text())


def _endpoint(prefix: str) -> Any:
    widths = {port["name"]: port["width"] for port in MANIFEST["ports"]}
    fields = (name for name in ("data", "user", "id", "dest") if prefix + name in widths)
    return stream.Endpoint([(name, widths[prefix + name]) for name in fields])


class Core(Module):
    """`sink` is the port `s_axis`, and `source` is `m_axis`. Their payloads are `data`, and any of `user`, `id` and
    `dest`.

    `accepted` is set with each beat of a decoder's result that is to be believed. Any other port is a signal of its own
    name. A design with no `m_axis_tready` does not look at `source.ready`.
    """

    def __init__(self, platform: Any, clock_domain: str = "sys") -> None:
        self.sink, self.source = _endpoint("s_axis_t"), _endpoint("m_axis_t")
        connections = {"i_aclk": ClockSignal(clock_domain), "i_aresetn": ~ResetSignal(clock_domain)}
        for port in MANIFEST["ports"]:
            name, direction = port["name"], port["direction"][0]
            if name.startswith(("s_axis_t", "m_axis_t")):
                endpoint = self.sink if name[0] == "s" else self.source
                connections[f"{direction}_{name}"] = getattr(endpoint, name[len("s_axis_t") :])
            elif f"i_{name}" not in connections:
                connections[f"{direction}_{name}"] = Signal(port["width"], name=name)
                setattr(self, name, connections[f"{direction}_{name}"])
        self.specials += Instance(MANIFEST["name"], **connections)
        platform.add_source(str(VERILOG))

        is_amid_result = Signal(name="is_amid_result")
        is_taken = self.source.valid & connections.get("i_m_axis_tready", 1)
        sync = getattr(self.sync, clock_domain)
        sync += If(is_taken, is_amid_result.eq(~self.source.last))
        self.accepted = Signal(name="accepted")
        self.comb += [
            self.source.first.eq(~is_amid_result),
            self.accepted.eq(self.source.user[0] & ~self.source.user[3]),
        ]
