"""Maps a design to standard cells with gated clocks, and measures its power on noisy codewords."""

from __future__ import annotations

import argparse
import math
import sys
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flows.arguments import decibels, positive, whole
from flows.asic import shortest_period
from flows.cell_power import PowerModel
from flows.design import Design, FlowError, main, show, table
from flows.gating import check_netlist, map_gated
from flows.liberty import Library
from flows.netlist import STREAMS, Netlist
from flows.traffic import Traffic

CAVEAT = (
    "at the library's one corner and before layout, so not for sign-off: no glitches, no wires and no clock tree; "
    "memories as flip-flops; a ready sink, and a word in every interval"
)
DEFAULT_CLOCK_MHZ = 1000
# Unless --words says otherwise, each stream is counted for about this many cycles, and for this range of words.
USUAL_CYCLES, USUAL_WORDS = 2000, (8, 64)
# Each cycle takes milliseconds.
MOST_CYCLES = 1_000_000


def _by_part(netlist: Netlist, milliwatts: NDArray[np.float64]) -> dict[str, float]:
    names, indices = np.unique([cell.part for cell in netlist.cells], return_inverse=True)
    return dict(zip(names.tolist(), np.bincount(indices, milliwatts).tolist(), strict=True))


def _say(step: str) -> None:
    print(f"{step} ...", file=sys.stderr, flush=True)


def _words(arguments: argparse.Namespace, manifest: dict[str, Any]) -> int:
    """Fails unless the design is one that the flow can feed, in a bearable time."""
    if manifest["core"] in ("external", "encoder"):
        raise FlowError("this flow measures a whole decoder, so it takes neither --core external nor --encoder")
    if "codes" in manifest:
        raise FlowError("this flow feeds one code of one length, with no repeats or filler bits")
    words = int(arguments.words or STREAMS * np.clip(USUAL_CYCLES // manifest["interval"], *USUAL_WORDS))
    cycles = manifest["latency_cycles"] + math.ceil(words / STREAMS) * manifest["interval"]
    if cycles > MOST_CYCLES:
        raise FlowError(
            f"each point would take {cycles:,} cycles of the netlist: give a shorter --interval or fewer --words"
        )
    return words


def flow(arguments: argparse.Namespace, design: Design) -> dict[str, Any]:
    words, library = _words(arguments, design.manifest), Library.from_arguments(arguments)
    gate = library.clock_gate()
    _say("mapping")
    parts = map_gated(design, library)
    with ThreadPoolExecutor() as beside:
        verdict = None if arguments.no_testbench else beside.submit(check_netlist, design)
        fmax_mhz = math.floor(10_000 / shortest_period(design)) / 10
        clock_mhz = arguments.clock_mhz or min(DEFAULT_CLOCK_MHZ, fmax_mhz)
        if clock_mhz > fmax_mhz:
            print(f"warning: the netlist reaches {fmax_mhz} MHz, and its power is for {clock_mhz:g}", file=sys.stderr)
        netlist = Netlist(design.folder, design.name, gate)
        traffic = Traffic(design, netlist, words, [f"--seed={arguments.seed}", f"--channel={arguments.channel}"])
        runs = []
        for ebn0 in arguments.ebn0:
            _say(f"simulating {len(netlist.cells):,} cells for {traffic.cycles():,} cycles at {ebn0:g} dB")
            runs.append(traffic.run(ebn0))
        model, activities = PowerModel(netlist, library), [traffic.rest(), *(run.activity for run in runs)]
        idle, *busy = (_by_part(netlist, model.milliwatts(activity, clock_mhz)) for activity in activities)
        if verdict:
            _say("waiting for the testbench")
    gbps = design.manifest["k"] * clock_mhz / design.manifest["interval"] / 1000
    points = [
        {
            "ebn0_db": ebn0,
            "power_mw": sum(part_mw.values()),
            "pj_per_bit": sum(part_mw.values()) / gbps,
            "words": run.words,
            "activity": run.core_activity,
            "parts": {part: {"power_mw": mw, "pj_per_bit": mw / gbps} for part, mw in part_mw.items()},
        }
        for ebn0, run, part_mw in zip(arguments.ebn0, runs, busy, strict=True)
    ]
    ungated = "; the library has no clock gate, so every flip-flop is clocked in every cycle"
    return {
        "yosys": design.version("yosys", "-V"),
        "opensta": design.version("sta", "-version"),
        "liberty": library.name,
        "caveat": CAVEAT + ("" if gate else ungated),
        "clock_gates": len(netlist.gates),
        "testbench": verdict.result() if verdict else "not run",
        "parts": parts,
        "fmax_mhz": fmax_mhz,
        "clock_mhz": clock_mhz,
        "throughput_gbps": gbps,
        "latency_ns": 1000 * design.manifest["latency_cycles"] / clock_mhz,
        "idle_mw": sum(idle.values()),
        "idle_parts_mw": idle,
        "points": points,
    }


def present(report: dict[str, Any]) -> None:
    show({key: value for key, value in report.items() if key not in ("idle_mw", "idle_parts_mw", "points")})
    rows = {part: {"idle, mW": mw} for part, mw in report["idle_parts_mw"].items()}
    for point in report["points"]:
        for part, figures in point["parts"].items():
            rows[part][f"{point['ebn0_db']:g} dB, mW"] = figures["power_mw"]
            rows[part][f"{point['ebn0_db']:g} dB, pJ/bit"] = figures["pj_per_bit"]
    print(table(rows, decimals=3))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    Library.add_arguments(parser)
    parser.add_argument("--ebn0", type=decibels, default=[5.0], metavar="A,B,...", help="in dB [default: 5]")
    parser.add_argument("--channel", choices=["awgn", "rayleigh", "hard"], default="awgn")
    parser.add_argument("--seed", type=int, default=1, help="of the codewords and the noise")
    parser.add_argument("--words", type=whole, help="that count at each point [default: 512 to 4096]")
    parser.add_argument("--clock-mhz", type=positive, help="[default: 1000, or what the netlist reaches if less]")
    parser.add_argument("--no-testbench", action="store_true", help="skip the slow check of the netlist under Icarus")
    main(parser, flow, present)
