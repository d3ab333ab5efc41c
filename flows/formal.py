"""Proves the exported scheduler with ABC's property-directed reachability, which has no depth bound.

It then plants a bug for each property, and checks that the property catches it.
"""

from __future__ import annotations

import argparse
import os
import shutil
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from flows.design import ROOT, Design, FlowError, run

Schedule = tuple[int, int, int, int, int]  # F, R, D, P, I

SCHEDULES: list[Schedule] = [
    (1, 1, 1, 1, 1),
    (1, 2, 1, 3, 3),
    (2, 2, 2, 4, 1),
    (1, 3, 3, 3, 2),
    (3, 2, 2, 2, 5),
    (4, 4, 1, 4, 2),
]
PROPERTIES = [
    "buffers_hold",
    "in_order_to_cores",
    "in_order_from_cores",
    "in_order_at_port",
    "delivered",
    "never_held",
    "exact_latency",
    "stable",
    "true_status",
    "core_protocol",
]
# Wires inside the design that the properties watch.
PROBES = [
    *(f"scheduler_{name}" for name in ("out_valid", "out_result", "out_terminated", "slots_booked")),
    *(f"scheduler.{name}" for name in ("timer_arrive", "timer_due", "fifo_full", "distribution_dispatch")),
]
# Wires that a proof leaves free, so that it need not reason about what drives them. That only adds behaviours.
ANY_TIMER = "fifogrand_timer/w:ready fifogrand_timer/w:leave"
FREED = {
    "!in_order_to_cores": ANY_TIMER,
    "!in_order_from_cores": f"{ANY_TIMER} fifogrand_scheduler/w:fifo_head_data",
    "!true_status": f"{ANY_TIMER} fifogrand_scheduler/w:fifo_head_data",
    "!in_order_at_port": "fifogrand/w:scheduler_out_result fifogrand/w:scheduler_out_terminated",
}
TIME_LIMIT_SECONDS = 900
COVERS = ["stopped_when_due", "stopped_by_overflow", "out_of_order"]
# Every cover is reachable in this one, and every planted bug shows. An overflow needs P > F + D.
BUSY_SCHEDULE: Schedule = (1, 3, 2, 4, 2)


@dataclass(frozen=True)
class Mutation:
    """Replaces `old`, which must occur exactly once in `module`."""

    bug: str
    module: str
    old: str
    new: str

    def apply(self, verilog: str) -> str:
        start = verilog.index(f"module fifogrand_{self.module} ")
        end = verilog.index("endmodule", start)
        if verilog.count(self.old, start, end) != 1:
            raise FlowError(f"cannot plant '{self.bug}': {self.module} does not have `{self.old}` exactly once")
        return verilog[:start] + verilog[start:end].replace(self.old, self.new) + verilog[end:]


MUTATIONS = [
    (
        "in_order_to_cores",
        Mutation("the FIFO skips a write", "input_fifo", "memory_write = arrive", "memory_write = arrive & ~dispatch"),
    ),
    ("buffers_hold", Mutation("a full FIFO evicts nobody", "early_termination", "oldest & {2{overflow}}", "2'd0")),
    (
        "in_order_from_cores",
        Mutation("results go to the wrong slot", "distribution", "slot_1 <= next_slot", "slot_1 <= slot_0"),
    ),
    (
        "in_order_at_port",
        Mutation("a result is sent twice", "stream_output", "else if (pop & ~pass_1)", "else if (1'b0)"),
    ),
    (
        "delivered",
        Mutation("the timer drops a word", "timer", "expired_1 <= ending_1", "expired_1 <= ending_1 & ~admit"),
    ),
    ("never_held", Mutation("a due word blocks the input", "timer", "ready = tick &", "ready = ~falling_due &")),
    (
        "exact_latency",
        Mutation("the timer skips a stage", "timer", "falling_due <= ending_3", "falling_due <= ending_2"),
    ),
    ("stable", Mutation("a stalled result is dropped", "stream_output", "pop = valid & m_axis_tready", "pop = valid")),
    ("true_status", Mutation("a finished search is flagged", "collection", "abort & ~done", "abort")),
    ("core_protocol", Mutation("an evicted core gets no abort", "early_termination", "(is_due | victim)", "is_due")),
]


@dataclass(frozen=True)
class Check:
    """Asks whether `condition` can hold in some cycle."""

    title: str
    schedule: Schedule
    condition: str
    reachable: bool
    mutation: Mutation | None = None


def instance(design: Design) -> str:
    """The sizes, and the scheduler wired to the signals of properties.v."""
    manifest = design.manifest
    nets = {port["name"]: port["name"] for port in manifest["ports"]}
    nets |= {f"\\{name} ": name.replace(".", "_") for name in PROBES}
    for core in range(manifest["decoders"]):
        nets |= {f"core{core}_{port}": f"{port}[{core}]" for port in ("start", "abort", "data", "done")}
        nets[f"core{core}_result"] = f"{{finished[{core}], held[{core}]}}"
    deadline = max(manifest["parallelism"] * manifest["interval"], 2)
    return (
        f"localparam D = {manifest['decoders']}, I = {manifest['interval']}, DEADLINE = {deadline};\n"
        f"localparam LATENCY = {manifest['latency_cycles']};\n"
        "assign {start[7:D], abort[7:D], data[7:D]} = 0;\n"
        f"fifogrand dut ({', '.join(f'.{port}({net})' for port, net in nets.items())});\n"
    )


def is_reachable(check: Check, folder: Path) -> bool:
    names = ["--fifo", "--rob", "--decoders", "--parallelism", "--interval"]
    options = [text for name, value in zip(names, check.schedule, strict=True) for text in (name, str(value))]
    design = Design.generate(folder, ["--core", "external", "--data-bits", "1", "--result-bits", "2", *options])
    if check.mutation:
        verilog = folder / "fifogrand.v"
        verilog.write_text(check.mutation.apply(verilog.read_text()))
    (folder / "design.vh").write_text(f"`define CHECK {check.condition}\n{instance(design)}")
    shutil.copyfile(ROOT / "testbench/formal/properties.v", folder / "properties.v")
    loosen = f"cutpoint {FREED[check.condition]};" if check.condition in FREED else ""
    probes = " ".join(f"fifogrand/w:{name}" for name in PROBES)
    # Registers with no initial value start free, so the proof rests on the reset alone.
    script = (
        f"read_verilog fifogrand.v; proc; {loosen} flatten; expose {probes}; "
        "read_verilog properties.v; hierarchy -check -top properties; proc; flatten; memory -nordff; "
        "techmap; opt_clean; dffunmap; setundef -undriven -anyseq; aigmap; opt_clean; write_aiger -zinit model.aig"
    )
    run(["yosys", "-p", script], folder, "yosys.log")
    log = run(
        ["yosys-abc", "-c", f"read model.aig; strash; scorr; dc2; pdr -t -T {TIME_LIMIT_SECONDS}"], folder, "abc.log"
    )
    # ABC exits with 0 whatever it finds.
    if ("Property proved" in log) == ("was asserted in frame" in log):
        raise FlowError(f"ABC reached no verdict, see {folder / 'abc.log'}")
    return "was asserted in frame" in log


def checks() -> list[Check]:
    return [
        *(Check(f"prove {name}", s, f"!{name}", False) for s in [*SCHEDULES, BUSY_SCHEDULE] for name in PROPERTIES),
        *(Check(f"cover {name}", BUSY_SCHEDULE, name, True) for name in COVERS),
        *(Check(f"{name} catches: {m.bug}", BUSY_SCHEDULE, f"!{name}", True, m) for name, m in MUTATIONS),
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, required=True, help="the folder to work in")
    out: Path = parser.parse_args().out

    def passes(numbered: tuple[int, Check]) -> bool:
        number, check = numbered
        started = time.monotonic()
        try:
            problem = "" if is_reachable(check, out / str(number)) == check.reachable else f"see {out / str(number)}"
        except FlowError as error:
            problem = str(error)
        verdict = f"{'FAIL' if problem else 'ok':4} {time.monotonic() - started:4.0f} s"
        print(f"{verdict}  (F, R, D, P, I) = {check.schedule}: {check.title} {problem}", flush=True)
        return not problem

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        verdicts = list(pool.map(passes, enumerate(checks())))
    print(f"formal: {verdicts.count(True)} passed, {verdicts.count(False)} failed")
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
