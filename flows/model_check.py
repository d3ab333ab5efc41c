"""Asks ABC's reachability analyses, which have no depth bound, about one generated design."""

from __future__ import annotations

import re
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from flows.design import ROOT, Design, FlowError, run, yosys

# A budget in work, so that a verdict does not depend on the machine.
MOST_FRAMES = 2000
MOST_NODES = 2_000_000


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


@dataclass(frozen=True)
class Subject:
    """A design, and the file of testbench/formal that has its properties."""

    label: str
    options: str
    properties: str
    # The text of design.vh, which that file includes.
    instance: Callable[[Design], str]
    # No smaller design of its kind is proved.
    is_smallest: bool
    # Its states are few but lie far apart, as with timers. To list them all is then far quicker.
    has_few_states: bool = False


@dataclass(frozen=True)
class Check:
    """Asks whether `condition` can hold in some cycle. `preparation` is Yosys commands for the design alone."""

    title: str
    subject: Subject
    condition: str
    reachable: bool
    mutation: Mutation | None = None
    preparation: str = ""


def is_reachable(check: Check, folder: Path) -> bool:
    design = Design.generate(folder, check.subject.options.split())
    if check.mutation:
        verilog = folder / "fifogrand.v"
        verilog.write_text(check.mutation.apply(verilog.read_text()))
    (folder / "design.vh").write_text(f"`define CHECK {check.condition}\n{check.subject.instance(design)}")
    shutil.copyfile(ROOT / "testbench/formal" / check.subject.properties, folder / "properties.v")
    shutil.copyfile(ROOT / "testbench/formal/follower.v", folder / "follower.v")
    # Registers with no initial value start free, so the proof rests on the reset alone.
    script = (
        f"read_verilog fifogrand.v; {check.preparation} "
        "read_verilog properties.v follower.v; hierarchy -check -top properties; proc; flatten; memory -nordff; "
        "techmap; opt_clean; dffunmap; setundef -undriven -anyseq; aigmap; opt_clean; write_aiger -zinit model.aig"
    )
    yosys(script, folder, "yosys.log")
    # The simplification can leave no register at all. Newer versions of `pdr` then give up, and `dprove` does not.
    listing = [f"reach -F {MOST_FRAMES} -B {MOST_NODES}"] if check.subject.has_few_states else []
    for prover in (*listing, f"pdr -t -F {MOST_FRAMES}", "dprove"):
        log = run(["yosys-abc", "-c", f"read model.aig; strash; scorr; dc2; {prover}"], folder, "abc.log")
        # ABC exits with 0 whatever it finds.
        is_proved = re.search(r"Property proved|proved unreachable after|\bUNSATISFIABLE", log) is not None
        is_refuted = re.search(r"was asserted in frame|\bSATISFIABLE", log) is not None
        if is_proved != is_refuted:
            return is_refuted
    raise FlowError(f"ABC reached no verdict, see {folder / 'abc.log'}")
