"""What is proved about the exported scheduler, and the bugs that each property must catch."""

from __future__ import annotations

from flows.design import Design
from flows.model_check import Check, Mutation, Subject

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
COVERS = ["stopped_when_due", "stopped_by_overflow", "out_of_order"]
# Every cover is reachable in this one, and every planted bug shows. An overflow needs P > F + D.
BUSY_SCHEDULE: Schedule = (1, 3, 2, 4, 2)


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
        Mutation("a result is sent twice", "output_queue", "else if (pop & ~push)", "else if (1'b0)"),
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


def instance(design: Design) -> str:
    """The sizes, and the scheduler wired to the signals of scheduler.v."""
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


def check(title: str, schedule: Schedule, condition: str, reachable: bool, mutation: Mutation | None = None) -> Check:
    names = ["fifo", "rob", "decoders", "parallelism", "interval"]
    sizes = " ".join(f"--{name} {value}" for name, value in zip(names, schedule, strict=True))
    options = f"--core external --data-bits 1 --result-bits 2 {sizes}"
    subject = Subject(f"(F, R, D, P, I) = {schedule}", options, "scheduler.v", instance, schedule == min(SCHEDULES))
    loosen = f"cutpoint {FREED[condition]};" if condition in FREED else ""
    probes = " ".join(f"fifogrand/w:{name}" for name in PROBES)
    return Check(title, subject, condition, reachable, mutation, f"proc; {loosen} flatten; expose {probes};")


def checks() -> list[Check]:
    return [
        *(check(f"prove {name}", s, f"!{name}", False) for s in [*SCHEDULES, BUSY_SCHEDULE] for name in PROPERTIES),
        *(check(f"cover {name}", BUSY_SCHEDULE, name, True) for name in COVERS),
        *(check(f"{name} catches: {m.bug}", BUSY_SCHEDULE, f"!{name}", True, m) for name, m in MUTATIONS),
    ]
