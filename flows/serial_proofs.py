"""What is proved about the ports of a whole decoder with the serial core, and the bugs that must be caught."""

from __future__ import annotations

from dataclasses import replace

from flows.design import Design
from flows.model_check import Check, Mutation, Subject
from flows.unrolled_proofs import sizes

# The shortest frames and searches, so that the proofs are quick.
TINY = "--core serial --code cyclic:4,0x3 --weakest 2 --max-queries 2 --single-errors off --llr-bits 2 --output-bits 2"


def whole(design: Design) -> str:
    manifest = design.manifest
    # One word may be parked, one result may wait, and one may be at the port.
    most = manifest["words_in_flight"] + 3
    ports = ", ".join(f".{port['name']}({port['name']})" for port in manifest["ports"])
    known = sizes(N=manifest["n"], I=manifest["interval"], LATENCY=manifest["latency_cycles"], MOST_WORDS=most)
    return f"{known}fifogrand decoder ({ports});\n"


SUBJECTS = [
    Subject("serial, least interval", TINY, "serial_ports.v", whole, True, has_few_states=True),
    Subject("serial, I = 50", f"{TINY} --interval 50", "serial_ports.v", whole, False, has_few_states=True),
]
PROPERTIES = {
    "stable": Mutation("a stalled beat moves on", "stream_output", "m_axis_tready & ~is_free", "~is_free"),
    "framed": Mutation("a result has a beat too many", "stream_output", "left == 2'd2", "left == 2'd1"),
    "counted": Mutation("a result is sent twice", "stream_output", "is_offered & ~load", "is_offered"),
    "never_held": Mutation("the interval is a cycle longer", "stream_output", "gap == 6'd1)", "gap == 6'd0)"),
    "exact_latency": Mutation("a result leaves a cycle early", "stream_output", "leaving[3] |", "leaving[2] |"),
}


def _check(title: str, subject: Subject, name: str, bug: Mutation | None = None) -> Check:
    # `stable` is about the data too, and so has too many states to list.
    return Check(title, replace(subject, has_few_states=name != "stable"), f"aresetn && !{name}", bool(bug), bug)


def checks() -> list[Check]:
    slow = SUBJECTS[1]
    proofs = [_check(f"prove {name}", subject, name) for subject in SUBJECTS for name in PROPERTIES]
    caught = [_check(f"{name} catches: {bug.bug}", slow, name, bug) for name, bug in PROPERTIES.items()]
    return [*proofs, Check("cover stall_reaches_source", slow, "aresetn && stall_reaches_source", True), *caught]
