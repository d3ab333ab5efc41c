import cocotb
import fifogrand
import numpy as np
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotbext.axi import AxiStreamBus, AxiStreamFrame, AxiStreamSource


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def noise(dut):
    model = fifogrand.Model("ip/fifogrand.json")
    cocotb.start_soon(model.watch(dut))

    source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), dut.aclk, dut.aresetn, False)
    dut.aresetn.value, dut.m_axis_tready.value = 0, 1
    Clock(dut.aclk, 10, "ns").start(start_high=False)
    await ClockCycles(dut.aclk, 2)
    dut.aresetn.value = 1

    for tag, frame in enumerate(np.random.normal(15, 8, (16, model.code.n))):
        await source.send(AxiStreamFrame(frame.astype(np.int8).tobytes(), tid=tag))
    while model.delivered < 16:
        await ClockCycles(dut.aclk, 1)
