"""The manual's tables of area, clock and power, made from the stored reports of the flows."""

from __future__ import annotations

from manual.designs import PAPER_CODE, README_DESIGNS, RUNS, is_current, report
from manual.table import Table

PART_NAMES = {
    "ports": "Stream ports",
    "fifo": "Input FIFO",
    "cores": "Cores",
    "reorder_buffer": "Re-order buffer",
    "select": "Select",
    "look_up": "Look up",
    "eliminate": "Eliminate",
    "triage": "Triage",
    "rank": "Rank",
    "weigh": "Weigh",
    "pairs": "Hard words and rejoin",
    "correct": "Correct",
    "acceptance": "Acceptance",
    "single_errors": "Single errors",
    "delay_lines": "Delay lines",
    "control": "Control, and short delays",
}


def _marked(text: str, name: str) -> str:
    """A dagger says that the Verilog has changed since a report was made."""
    return text if is_current(name) else f"{text} †"


def _options(name: str) -> str:
    return _marked(f"`{RUNS[name].design.removeprefix(PAPER_CODE).strip()}`", name)


def _total(name: str, resource: str) -> float:
    return float(sum(part[resource] for part in report(name)["parts"].values()))


def _luts(name: str) -> str:
    return f"{report(name).get('placed_luts') or _total(name, 'luts'):,.0f}"


def _kge(name: str) -> float:
    return _total(name, "gate_equivalents") / 1000


def _megabits(name: str) -> float:
    found = report(name)
    return float(found["k"] * found["fmax_mhz"] / found["interval"])


def _digits(value: float) -> str:
    """Three digits, or a whole number."""
    return f"{value:,.0f}" if value >= 100 else f"{value:#.3g}"


def _throughput(name: str) -> str:
    rate = _megabits(name)
    return f"{_digits(rate)} Mb/s" if rate < 1000 else f"{_digits(rate / 1000)} Gb/s"


def _named(flow: str) -> list[str]:
    return [name for name, run in RUNS.items() if run.flow == flow]


def _parts_of(*names: str) -> list[str]:
    found = {part for name in names for part in report(name)["parts"]}
    return sorted(found, key=list(PART_NAMES).index)


def _of_part(name: str, part: str, resource: str) -> str:
    figures = report(name)["parts"].get(part)
    if figures is None:
        return ""
    return f"{figures[resource] / 1000:,.1f}" if resource == "gate_equivalents" else f"{figures[resource]:,.0f}"


def which_preset() -> Table:
    losses, rows = Table.stored("readme_losses"), []
    for name, job in README_DESIGNS.items():
        found, design = report(name), RUNS[name].design
        options = _marked(f"`{design.split(maxsplit=2)[2]}`", name)
        sizes = [f"({found['n']},{found['k']})", f"{found['interval']:,}"]
        rates = [f"{found['fmax_mhz']:.0f} MHz", _throughput(name)]
        rows.append([job, options, *sizes, losses.cell(f"`{design}`", "Loss"), _luts(name), *rates])
    return Table(["To", "Take", "Code", "Cycles per word", "Loss (model)", "LUTs", "Clock", "Throughput"], rows)


def fpga() -> Table:
    rows = []
    for name in _named("fpga"):
        found, device = report(name), {"ecp5": "ECP5", "xilinx": "7-series", "ice40": "iCE40"}[name.split("_")[-1]]
        timing = ["Not placed", "", ""]
        if clock := found.get("fmax_mhz"):
            timing = [f"{clock:.0f} MHz", _throughput(name), f"{_digits(found['latency_cycles'] / clock)} µs"]
        counts = [f"{_total(name, resource):,.0f}" for resource in ("flip_flops", "block_rams")]
        rows.append([_options(name), device, _luts(name), *counts, *timing])
    return Table(["Design", "Device", "LUTs", "Flip-flops", "Block RAMs", "Clock", "Throughput", "Latency"], rows)


def asic() -> Table:
    rows = []
    for name in _named("asic"):
        clock, efficiency = report(name)["fmax_mhz"], _megabits(name) / _kge(name)
        rows.append([_options(name), _digits(_kge(name)), f"{clock:.0f} MHz", _throughput(name), _digits(efficiency)])
    return Table(["Design", "kGE", "Clock", "Throughput", "Mb/s per kGE"], rows)


def _by_part(first: str, columns: dict[str, tuple[str, str]]) -> Table:
    """`columns` has the report and the resource under each title."""
    rows = [
        [PART_NAMES[part], *(_of_part(name, part, resource) for name, resource in columns.values())]
        for part in _parts_of(*(name for name, _ in columns.values()))
    ]
    return Table([first, *(_marked(title, name) for title, (name, _) in columns.items())], rows)


def parts() -> Table:
    columns = {}
    for preset in ("paper", "fast"):
        columns[f"`{preset}`, LUTs"] = (f"{preset}_ecp5", "luts")
        columns[f"`{preset}`, kGE"] = (f"{preset}_asic", "gate_equivalents")
    return _by_part("Part", columns)


def unrolled_fpga_stages() -> Table:
    resources = {"ECP5 LUTs": "luts", "Flip-flops": "flip_flops", "Block RAMs": "block_rams"}
    return _by_part("Stage", {title: ("line_ecp5", resource) for title, resource in resources.items()})


def unrolled_asic_stages() -> Table:
    return _by_part("Stage", {"ASIC kGE": ("line_asic", "gate_equivalents")})


def unrolled_power() -> Table:
    found = report("inner_code_power")
    points = found["points"]
    rows = [
        [PART_NAMES[part], f"{found['idle_parts_mw'][part]:.2f}"]
        + [f"{point['parts'][part]['power_mw']:.2f}" for point in points]
        for part in _parts_of("inner_code_power")
    ]
    rows.append(["All", f"{found['idle_mw']:.2f}", *(f"{point['power_mw']:.2f}" for point in points)])
    header = [_marked("Stage", "inner_code_power"), "With no words, mW"]
    return Table([*header, *(f"At {point['ebn0_db']:g} dB, mW" for point in points)], rows)


def link_energy() -> Table:
    links = {
        "inner_code_power": "IEEE 802.3dj, inner code",
        "lr1_power": "800GBASE-LR1",
        "ofec_power": "OpenROADM's OFEC",
    }
    rows = []
    for name, link in links.items():
        found = report(name)
        energy = ", ".join(f"{point['pj_per_bit']:.2f} at {point['ebn0_db']:g} dB" for point in found["points"])
        rates = [f"{found[key]:,.0f}" for key in ("fmax_mhz", "throughput_gbps", "latency_ns")]
        rows.append([link, _options(name), f"{_total(name, 'area_um2') / 1e6:.3f}", *rates, energy])
    return Table(["Link", "Design", "mm²", "Highest clock, MHz", "Gb/s", "Latency, ns", "pJ per message bit"], rows)
