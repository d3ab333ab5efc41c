"""The golden model of a generated design, as the scoreboard of a testbench."""

from __future__ import annotations

import json
import operator
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NoReturn

from numpy.typing import ArrayLike

from fifogrand import _native
from fifogrand._code import Code
from fifogrand._decoder import Decoded, decode
from fifogrand._hints import FileName
from fifogrand._messages import warner
from fifogrand._native import Error
from fifogrand._rows import RowsLike

_RESOLVED = str.maketrans("xXzZuUwW-lLhH", "0000000000011")


class Mismatch(AssertionError):
    """The hardware differs from its model."""

    __module__ = "fifogrand"


@dataclass(frozen=True)
class Beat:
    """The values of a stream port in one cycle with `tvalid`."""

    tdata: int
    tlast: bool = True
    tuser: int = 0
    """Only at the output."""
    tid: int = 0
    """Only in a design with a tag."""
    tdest: int = 0
    """Only in a design with several codes."""


class Model:
    """The model of the decoder or the encoder that a manifest describes, exact to the bit and to the cycle.

    `manifest` is the path of a bundle's `NAME.json`, or its contents. In a cocotb test, this line checks every output
    in every cycle, whatever drives the ports:

        cocotb.start_soon(fifogrand.Model("ip/fifogrand.json").watch(dut))

    Without cocotb, read `ready` and `offered` in each cycle, and then call `step`. A programmable design is modelled
    with its generated code and timing.
    """

    manifest: dict[str, Any]
    """The manifest's contents."""
    code: Code
    """The design's code."""
    cycle: int
    """The cycles since the last reset."""
    delivered: int
    """The whole results that the sink has taken, in all."""

    def __init__(self, manifest: FileName | Mapping[str, Any]) -> None:
        if isinstance(manifest, Mapping):
            self._native = _native.Model.parse(json.dumps(dict(manifest)))
        else:
            self._native = _native.Model.read(os.fsdecode(manifest))
        self.manifest, self.code = json.loads(self._native.manifest), Code._around(self._native.code())
        self._decoder, self._has_tag = self._native.decoder(), bool(self.manifest.get("tag_bits"))
        self._has_codes = len(self.code.lengths) > 1
        self.cycle = self.delivered = 0
        warner()(*self._native.warnings)

    def decode(self, llrs: RowsLike, *, code_index: ArrayLike | None = None) -> Decoded:
        """What the decoder gives for these frames if they end exactly one interval apart and the sink never stalls.

        Whole numbers within a byte are what the port gets. Any others are first fitted to it, by the result's `gains`.
        Other traffic changes which searches are cut short.
        """
        if self._decoder is None:
            raise Error("this is the manifest of an encoder: its words are those of .code.encode")
        return decode(self._decoder, self.code, llrs, code_index)

    @property
    def ready(self) -> bool:
        """`s_axis_tready` in this cycle."""
        return self._native.ready

    @property
    def offered(self) -> Beat | None:
        """What `m_axis` offers in this cycle."""
        if (beat := self._native.offered) is None:
            return None
        data, last, user, tag, code = beat
        return Beat(int(data, 16), last, int(user, 16), int(tag or "0", 16), code)

    @property
    def idle(self) -> bool:
        """Whether every whole word that came in has gone out."""
        return self._native.idle

    def step(self, beat: Beat | None = None, sink_ready: bool = True) -> None:
        """Plays one clock edge, at which the source offers `beat` or nothing. It is taken only if `ready`."""
        leaving = self._native.offered if sink_ready else None
        offer = (_hex(beat.tdata), bool(beat.tlast), _hex(beat.tid), _hex(beat.tdest)) if beat else None
        self._native.step(offer, bool(sink_ready))
        self.cycle += 1
        self.delivered += leaving is not None and leaving[1]

    def reset(self) -> None:
        """Plays a clock edge with `aresetn` low."""
        self._native.reset()
        self.cycle = 0

    def check(self, dut: Any) -> None:
        """Compares the outputs of a cocotb instance with the model's, and plays this clock edge with its inputs.

        Call it right after each rising edge. It raises `Mismatch` at the first difference.
        """
        running = str(dut.aresetn.value)
        # Before the first reset, nothing need be driven.
        if running == "0" or (running != "1" and self.cycle == 0):
            return self.reset()
        self._expect(dut, "aresetn", 1)
        self._expect(dut, "s_axis_tready", self.ready)
        offered = self.offered
        self._expect(dut, "m_axis_tvalid", offered is not None)
        if offered:
            for name in ["tdata", "tlast", "tuser"] + ["tid"] * self._has_tag + ["tdest"] * self._has_codes:
                self._expect(dut, f"m_axis_{name}", getattr(offered, name))
        if self.manifest["core"] != "encoder" and self.manifest["programmable"]:
            self._refuse_commit(dut)
        beat = None
        if self._control(dut, "s_axis_tvalid"):
            tag = _data(dut.s_axis_tid) if self._has_tag else 0
            code = _data(dut.s_axis_tdest) if self._has_codes else 0
            beat = Beat(_data(dut.s_axis_tdata), self._control(dut, "s_axis_tlast"), tid=tag, tdest=code)
        if self.manifest.get("sink_never_stalls"):
            return self.step(beat)
        return self.step(beat, offered is not None and self._control(dut, "m_axis_tready"))

    async def watch(self, dut: Any) -> NoReturn:
        """Calls `check` at every rising edge of `dut.aclk`. Start it before the first word."""
        from cocotb.triggers import RisingEdge  # noqa: PLC0415 (only this method needs cocotb)

        while True:
            await RisingEdge(dut.aclk)
            self.check(dut)

    def _fail(self, what: str) -> NoReturn:
        raise Mismatch(f"{self.manifest.get('name')}, result {self.delivered}, cycle {self.cycle} after reset: {what}")

    def _expect(self, dut: Any, port: str, wanted: int) -> None:
        digits = str(getattr(dut, port).value)
        shown = digits if digits.strip("01") else hex(int(digits, 2))
        if shown != hex(wanted):
            self._fail(f"{port} is {shown}, and the model says {hex(wanted)}")

    def _control(self, dut: Any, port: str) -> bool:
        digit = str(getattr(dut, port).value)
        if digit not in ("0", "1"):
            self._fail(f"the testbench drives {port} with {digit}")
        return digit == "1"

    def _refuse_commit(self, dut: Any) -> None:
        is_write = str(dut.s_axil_awvalid.value) == "1"
        if is_write and _data(dut.s_axil_awaddr) & ~3 == _native.COMMIT_ADDRESS:
            raise Error("the testbench writes to COMMIT, but the model has only the generated code and timing")


def _hex(value: int) -> str:
    return f"{operator.index(value):x}"


def _data(signal: Any) -> int:
    """Spare bits may be undriven. Where such a bit counts, the outputs show it."""
    return int(str(signal.value).translate(_RESOLVED), 2)
