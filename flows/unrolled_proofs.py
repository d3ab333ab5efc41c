"""What is proved about the control blocks of the exported unrolled core, and the bugs that must be caught."""

from __future__ import annotations

import re
from collections.abc import Iterator

from flows.design import Design, FlowError
from flows.model_check import Check, Mutation, Subject

# Few cycles in each stage, so that the proofs are quick.
SHORT = "--core unrolled --code hamming:7,4 --steps-per-cycle 16"
# Registers of the port block that the properties watch.
PROBES = ["on_its_way", "level", "written", "holding", "is_full"]


def sizes(**values: int) -> str:
    return f"localparam {', '.join(f'{name} = {value}' for name, value in values.items())};\n"


def connect(module: str, *same: str, **nets: str) -> str:
    nets |= {name: name for name in ("aclk", "aresetn", *same)}
    return f"fifogrand_{module} {module} ({', '.join(f'.{port}({net})' for port, net in nets.items())});\n"


def ports(design: Design) -> str:
    manifest, stages = design.manifest, design.manifest["stage_cycles"]
    stream = [f"m_axis_t{name}" for name in ("data", "valid", "ready", "last", "user")]
    return sizes(
        I=manifest["interval"],
        LATENCY=manifest["latency_cycles"],
        CAPACITY=manifest["words_in_flight"],
        COUNT=int(manifest["words_in_flight"]).bit_length(),
        OUTPUT=stages["output"],
    ) + connect(
        "stream_output",
        "in_valid",
        "in_ready",
        "in_taken",
        "words_inside",
        *PROBES,
        *stream,
        word="{6'd0, free_data}",
    )


def entries(design: Design) -> int:
    """The depth of the memory of results, as exported."""
    memory = re.search(
        r"module fifogrand_result_queue (?s:.*?)register_file_(\d+)x", (design.folder / "fifogrand.v").read_text()
    )
    if not memory:
        raise FlowError("the design has no queue of results")
    return int(memory[1])


def arbiter(design: Design) -> str:
    stages, passes = design.manifest["stage_cycles"], design.manifest["pair_passes"]
    decision = ["grant", "closes", "complete", "expires"]
    outputs = {f"out_{name}": name for name in (*decision, "queued", "tail", "head")}
    inputs = {f"in_{name}": name for name in decision}
    return (
        sizes(PASSES=passes, TIMEOUT=stages["patience"], SEARCH=stages["enter"] + stages["rank"] + stages["weigh"])
        + sizes(ENTRIES=entries(design))
        + "assign anchor_select[7:PASSES] = 0;\n"
        + connect(
            "idle_slot_arbiter",
            in_searching="searching",
            in_hard="hard",
            out_anchor_select="anchor_select[PASSES-1:0]",
            **outputs,
        )
        + connect("rejoin", in_valid="1'b1", in_own_unfinished="1'b1", out_unfinished="unfinished", **inputs)
    )


# The longest interval has the shortest output queue.
PORTS = [
    Subject(f"unrolled, I = {i}", f"{SHORT} --interval {i}", "pipeline_ports.v", ports, i == 13) for i in (1, 2, 3, 13)
]
ARBITERS = [
    Subject(f"unrolled, J = {j}", f"{SHORT} --pair-passes {j}", "arbiter.v", arbiter, j == 1) for j in (1, 2, 4)
]

# Each property, with a bug for it to catch.
PORT_PROPERTIES = {
    "in_order": Mutation(
        "a result is written over another", "output_queue", "write_slot == 3'd4", "write_slot == 3'd3"
    ),
    "has_room": Mutation("one word too many is admitted", "stream_output", "~is_full & ~", "~"),
    "on_time": Mutation("a reset leaves words on their way", "stream_output", "(~aresetn) on_its", "(1'b0) on_its"),
    "delivered": Mutation("a waiting word is forgotten", "stream_output", "holding <= ~is_alone", "holding <= 1'b0"),
    "spaced": Mutation("the interval is ignored", "stream_output", "if (admit) gap", "if (1'b0) gap"),
    "never_held": Mutation("room is never given back", "stream_output", "if (pop & ~admit)", "if (1'b0)"),
    "exact_latency": Mutation(
        "a word is offered too soon", "stream_output", "if (written) holding", "if (output_queue_push) holding"
    ),
    "stable": Mutation("a stalled result is dropped", "stream_output", "holding & m_axis_tready", "holding"),
}
ARBITER_PROPERTIES = {
    "in_order": Mutation("a full queue takes a word", "idle_slot_arbiter", "in_hard & ~(level == 2'd3)", "in_hard"),
    "fair": Mutation("a pair search takes a word's slot", "idle_slot_arbiter", "(|level) & ~in_searching", "(|level)"),
    "anchors_in_order": Mutation(
        "a word resumes another's pair searches", "idle_slot_arbiter", "~aresetn | closes", "~aresetn | complete"
    ),
    "leaves_on_time": Mutation("one word's timeout ends another's", "idle_slot_arbiter", "~(|early)", "(|level)"),
    "entry_fits": Mutation(
        "a timed-out word leaves no entry", "idle_slot_arbiter", "out_closes = closes", "out_closes = complete"
    ),
    "own_entry": Mutation("every word is said to be finished", "rejoin", "<= in_complete", "<= 1'b1"),
}


def port_checks() -> Iterator[Check]:
    expose = f"proc; expose {' '.join(f'fifogrand_stream_output/w:{name}' for name in PROBES)};"
    any_results = "cutpoint fifogrand_stream_output/w:on_its_way;"
    busy, miscount = (
        PORTS[2],
        Mutation("a word is counted twice", "stream_output", "admitted + 3'd1", "admitted + 3'd2"),
    )
    for subject in PORTS:
        yield Check("prove counted", subject, "started && !counted", False, None, expose)
        for name in PORT_PROPERTIES:
            given, free = ("with_room", any_results) if name in ("in_order", "stable") else ("assumed", "")
            # With results in any cycles, I only sets the queue's depth, and that of I = 1 takes too long.
            if not free or subject is not PORTS[0]:
                yield Check(f"prove {name}", subject, f"{given} && !{name}", False, None, f"proc; {free} {expose}")
    yield Check("cover stall_reaches_source", busy, "assumed && stall_reaches_source", True, None, expose)
    overtaking = Mutation("a result passes one that waits", "stream_output", "written & ~must_wait", "written")
    for name, bug in [("counted", miscount), *PORT_PROPERTIES.items(), ("in_order", overtaking)]:
        yield Check(f"{name} catches: {bug.bug}", busy, f"aresetn && !{name}", True, bug, expose)


def arbiter_checks() -> Iterator[Check]:
    busy = ARBITERS[1]
    for subject in ARBITERS:
        for name in ARBITER_PROPERTIES:
            free = "proc; cutpoint fifogrand_idle_slot_arbiter;" if name == "own_entry" else ""
            yield Check(f"prove {name}", subject, f"!{name}", False, None, free)
    yield from (Check(f"cover {name}", busy, name, True) for name in ("turned_away", "timed_out", "finished_early"))
    for name, bug in ARBITER_PROPERTIES.items():
        yield Check(f"{name} catches: {bug.bug}", busy, f"!{name}", True, bug)


def checks() -> list[Check]:
    return [*port_checks(), *arbiter_checks()]
