"""What is proved about the queue block, in each form in which designs export it, and the bugs that must be caught."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from flows.design import Design, FlowError
from flows.model_check import Check, Mutation, Subject

EXTERNAL = "--core external --data-bits 1 --result-bits 1"
UNROLLED = "--core unrolled --code hamming:7,4 --steps-per-cycle 16"


@dataclass(frozen=True)
class Form:
    """A module that is made from the block, the ports that it has besides `push` and `pop`, and designs with it."""

    module: str
    ports: tuple[str, ...]
    is_prefetched: bool
    # The options of a design in which the queue has this many slots.
    designs: dict[int, str]

    def subject(self, slots: int) -> Subject:
        def instance(design: Design) -> str:
            verilog = (design.folder / "fifogrand.v").read_text()
            if not re.search(rf" {slots} (slots|words)\.\nmodule fifogrand_{self.module} ", verilog):
                raise FlowError(f"{self.module} does not have {slots} slots in this design")
            sizes = {
                "SLOTS": slots,
                "POINTER_BITS": max(1, (slots - 1).bit_length()),
                "LEVEL_BITS": slots.bit_length(),
                "PREFETCHED": int(self.is_prefetched),
                "HAS_MEMORY": int("oldest" in self.ports),
            }
            nets = {name: name for name in ("aclk", "aresetn", "push", "pop", *self.ports)}
            nets |= {"data": "{63'd0, free_data}"} if "data" in nets else {}
            return (
                f"localparam {', '.join(f'{name} = {value}' for name, value in sizes.items())};\n"
                f"fifogrand_{self.module} dut ({', '.join(f'.{port}({net})' for port, net in nets.items())});\n"
            )

        label = f"{self.module}, {slots} slots"
        return Subject(label, self.designs[slots], "queue.v", instance, slots == min(self.designs))


POINTERS = Form(
    "fifo_pointers", ("tail", "head", "level"), False, {slots: f"{EXTERNAL} --fifo {slots}" for slots in (1, 2, 3, 8)}
)
DIRECT = Form(
    "output_queue",
    ("data", "oldest", "level"),
    False,
    {slots: f"{EXTERNAL} --interval {interval}" for slots, interval in [(1, 8), (2, 4), (3, 3), (5, 1)]},
)
PREFETCHED = Form(
    "label_queue",
    ("data", "oldest"),
    True,
    {slots: f"{EXTERNAL} --tag-bits 1 --parallelism {slots - 2}" for slots in (4, 5)},
)
BLOCK_RAM = Form(
    "output_queue", ("data", "oldest"), True, {2: f"{UNROLLED} --interval 13", 5: f"{UNROLLED} --interval 3"}
)

# The form, its slots, the property, and a bug for it to catch.
MUTATIONS = [
    (POINTERS, 3, "in_order", "the tail wraps too soon", "write_slot == 2'd2", "write_slot == 2'd1"),
    (POINTERS, 3, "counted", "a swap counts as a push", "if (push & ~pop)", "if (push)"),
    (DIRECT, 3, "in_order", "a reset leaves the head", "if (~aresetn) read_slot", "if (1'b0) read_slot"),
    (PREFETCHED, 5, "in_order", "the next word is not fetched ahead", "address = next_read", "address = read"),
]


def checks() -> Iterator[Check]:
    for form in (POINTERS, DIRECT, PREFETCHED, BLOCK_RAM):
        for slots in form.designs:
            for name in ["in_order", "counted"] if "level" in form.ports else ["in_order"]:
                yield Check(f"prove {name}", form.subject(slots), f"!{name}", False)
        yield Check("cover swapped_when_full", form.subject(max(form.designs)), "swapped_when_full", True)
    for form, slots, name, bug, old, new in MUTATIONS:
        mutation = Mutation(bug, form.module, old, new)
        yield Check(f"{name} catches: {bug}", form.subject(slots), f"!{name}", True, mutation)
