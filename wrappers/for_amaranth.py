"""The @KIND@ @NAME@ as an Amaranth component. Keep this file beside @NAME@.v and @NAME@.json."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from amaranth.hdl import ClockSignal, Instance, Module, ResetSignal
from amaranth.lib import data, stream, wiring

VERILOG = Path(__file__).resolve().with_name("@NAME@.v")
MANIFEST = json.loads(VERILOG.with_suffix(".json").read_text())
_WIDTHS = {port["name"]: port["width"] for port in MANIFEST["ports"]}
_STREAMS = {"s_axis_t": "sink", "m_axis_t": "source"}


def _stream(prefix: str) -> stream.Signature:
    fields = (name for name in ("data", "last", "user", "id", "dest") if prefix + name in _WIDTHS)
    layout = data.StructLayout({name: _WIDTHS[prefix + name] for name in fields})
    return stream.Signature(layout, always_ready=prefix + "ready" not in _WIDTHS)


class Core(wiring.Component):
    """`sink` is the port `s_axis`, and `source` is `m_axis`. Their payloads have `data`, and any of `last`, `user`,
    `id` and `dest`.

    `accepted` is set with each beat of a decoder's result that is to be believed. Any other port is a member of its own
    name. The clock and the reset are those of the domain `sync`.
    """

    def __init__(self) -> None:
        members = {"sink": wiring.In(_stream("s_axis_t")), "source": wiring.Out(_stream("m_axis_t"))}
        for port in MANIFEST["ports"]:
            if not port["name"].startswith((*_STREAMS, "aclk", "aresetn")):
                members[port["name"]] = (wiring.In if port["direction"] == "input" else wiring.Out)(port["width"])
        super().__init__({**members, "accepted": wiring.Out(1)})

    def _value(self, port: str) -> Any:
        prefix, field = port[: len("s_axis_t")], port[len("s_axis_t") :]
        if prefix in _STREAMS:
            own = getattr(self, _STREAMS[prefix])
            return getattr(own, field) if field in ("valid", "ready") else own.payload[field]
        return ClockSignal() if port == "aclk" else ~ResetSignal() if port == "aresetn" else getattr(self, port)

    def elaborate(self, platform: Any) -> Module:
        if platform is not None:
            platform.add_file(VERILOG.name, VERILOG.read_text())
        ports = ((port["direction"][0], port["name"], self._value(port["name"])) for port in MANIFEST["ports"])
        m, user = Module(), self._value("m_axis_tuser")
        m.submodules.core = Instance(MANIFEST["name"], *ports)
        m.d.comb += self._value("accepted").eq(user[0] & ~user[3])
        return m
