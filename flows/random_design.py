"""Draws the options of a legal `fifogrand sim` run at random: the code, the design, the channel and the traffic."""

from __future__ import annotations

import math
from random import Random

NAMED_CODES = {
    "hamming:7,4": (7, 4),
    "golay:24,12": (24, 12),
    "bch:31,16": (31, 16),
    "rm:32,6": (32, 6),
    "polar:32,10,crc6": (32, 10),
    "crc:40,CRC-8/AUTOSAR": (40, 32),
}
DISTURBANCES = ["gaps", "rush", "stalls", "framing"]
MOST_FRAMES = 25_000

Options = dict[str, object]


def _code(rng: Random, core: str) -> tuple[str, int, int]:
    if rng.random() < 0.3:
        name = rng.choice(list(NAMED_CODES))
        return name, *NAMED_CODES[name]
    # The unrolled core takes long to compile, and ORBGRAND finds nothing with many checks.
    n = rng.randint(4, 40 if core == "unrolled" else 80)
    if core == "osd" and rng.random() < 0.15:
        k, checks = rng.randint(1, 20), rng.choice([rng.randint(65, 127), 128])
        return f"rlc:{k + checks},{k},{rng.randrange(1000)}", k + checks, k
    checks = rng.randint(1, min(n - 1, 64 if core in ("gcd", "osd") and rng.random() < 0.25 else 16))
    return f"rlc:{n},{n - checks},{rng.randrange(1000)}", n, n - checks


def _set(rng: Random, n: int) -> tuple[list[str], int, bool]:
    """More options, which add codes to the first one. Also gives the longest frame, and whether one has a range."""
    repeats = f"0-{n - 1},f1,{rng.randrange(n)}x{rng.randint(1, 9)},0-{n - 1}:2"
    others = [("crc:16..40,CRC-8/AUTOSAR", 40), ("golay:23,12", 23), ("rlc:9,4", 9), ("nr-uci:70,20", 70)]
    codes = rng.sample(others, rng.randint(0, 3))
    positions = [repeats if rng.random() < 0.5 else "none", *["none"] * len(codes)]
    options = [f"--code={code}" for code, _ in codes] + [f"--positions={listed}" for listed in positions]
    longest = max([2 * n + 10 if positions[0] != "none" else n, *(length for _, length in codes)])
    return options, longest, others[0] in codes


def _core(rng: Random, core: str, checks: int) -> Options:
    if core == "serial":
        return {}
    if core == "folded":
        return {"core": core, "steps-per-cycle": rng.choice([1, 2, 16])}
    lanes = rng.choice([1, 2, 4, 8, 16])
    options: Options = {"core": core, "lanes": lanes}
    if core == "orbgrand":
        return options | {"intercept": rng.choice([0, 0, 1, 5]), "max-queries": rng.choice([50, 2000, 50_000])}
    options["margin"] = rng.choice([None, 0, 0.3])
    if core == "gcd":
        return options | {"max-guesses": rng.choice([2, 60, 4096])}
    if core == "osd":
        return options | {"order": rng.randint(1, 4), "groups": min(lanes, rng.choice([1, 2, 8]))}
    is_soft = rng.random() < 0.2
    return options | {
        "pivots": rng.randint(1, checks) if not is_soft and rng.random() < 0.4 else None,
        "pair-passes": rng.choice([None, 0, 1, 5]),
        "steps-per-cycle": rng.choice([1, 2, 3, 16]),
        "delay-lines": rng.choice(["ram", "registers"]),
        "soft-output": is_soft,
    }


def _scheduler(rng: Random) -> Options:
    fifo, rob = rng.randint(1, 6), rng.randint(1, 6)
    return {
        "fifo": fifo,
        "rob": rob,
        "decoders": rng.randint(1, min(rob, 3)),
        "parallelism": rng.randint(1, fifo + rob),
    }


def _packets(rng: Random) -> tuple[Options, int]:
    """The code and the search of a serial core, and an interval that is long enough for them."""
    name, width = rng.choice([("0x3", 1), ("CRC-8/AUTOSAR", 8), ("CRC-16/IBM-SDLC", 16), ("CRC-24/BLE", 24)])
    least, queries, weakest = width + rng.randint(4, 40), rng.choice([1, 9, 60]), rng.randint(2, min(width + 4, 16))
    most, singles = least + 8 * rng.choice([0, 0, 2, 9]), rng.choice([0, least + 8])
    link: Options = {
        "hdlc": rng.random() < 0.25,
        "line-code": rng.choice([None, None, None, "nrzi", "nrzi,g3ruh"]),
        "crc-bytes": rng.choice([None, None, None, "big"]) if width > 8 else None,
    }
    one_pass = most * 6 // 5 + 18 + 40
    cycles = one_pass * (queries + singles + 2) if any(link.values()) else max(one_pass, 2 * queries + 12)
    return link | {
        "code": f"crc:{least}..{most},{name}",
        "crc-init": rng.choice([None, hex(rng.randrange(1 << width))]),
        "offset": rng.choice([None, None, "".join(rng.choices("01", k=most))]),
        "core": "serial",
        "weakest": weakest,
        "max-queries": queries,
        "single-error-bits": singles,
        "min-evidence": "off",
        "evidence": False,
        "llrs-per-beat": 1,
        "output-bits": rng.choice([None, 1, 16]),
        "msb-first": rng.random() < 0.3,
        "interval": rng.choice([None, None, 2 * cycles]),
    }, cycles


def draw(rng: Random, has_resets: bool, most_cycles: int) -> list[str]:
    """The arguments after `sim`, for a run of up to about `most_cycles` before its disturbances."""
    core = rng.choice(["orbgrand", "gcd", "osd", "unrolled", "folded", "serial"])
    code, n, k = _code(rng, core)
    # An interval is worth trying from where every search is cut short to where the longest one ends.
    spans = {"orbgrand": (1, 3000), "gcd": (1, 500), "osd": (20, 2000), "unrolled": (0.3, 10)}
    shortest, longest = spans.get(core, (max(n, k + 2, 8) - 0.9, 4 * n + 8))
    is_scheduled = core in ("orbgrand", "gcd", "osd")
    interval = math.ceil(math.exp(rng.uniform(math.log(shortest), math.log(longest))))
    options = {"code": code, "interval": interval} | _core(rng, core, n - k)
    is_soft = bool(options.get("soft-output"))
    message_only = not is_soft and rng.random() < 0.3
    result_bits = 9 * n + 7 if is_soft else k if message_only else n
    if is_scheduled:
        options |= _scheduler(rng) | {"programmable": not message_only and n - k <= 64 and rng.random() < 0.15}
    can_stall = rng.random() < 0.8
    disturbances = [name for name in DISTURBANCES if can_stall or name != "stalls"]
    options |= {
        "offset": "".join(rng.choices("01", k=n)) if rng.random() < 0.3 else None,
        **rng.choice([{"llr-bits": rng.randint(2, 8)}, {"level-bits": rng.choice([5, 6])}]),
        "llr-amplitude": rng.choice([None, 0.5]),
        "single-errors": rng.choice([None, None, "on", "off"]),
        "llrs-per-beat": 1 if core == "folded" else rng.randint(math.ceil(n / interval), n),
        "min-evidence": rng.choice([None, None, None, -128, 0, 3, "off"]),
        "evidence": rng.random() < 0.2,
        "max-flips": rng.choice([None, None, 0, 1, 3]),
        "count-flips": rng.random() < 0.3,
        "message-only": message_only,
        "output-bits": rng.choice([None, math.ceil(result_bits / interval) + rng.choice([0, 0, 5])]),
        "tag-bits": rng.choice([None, 1, 9]),
        "sink-never-stalls": not can_stall,
        "free-running": rng.random() < 0.2,
        "channel": rng.choice(["awgn", "awgn", "rayleigh", "hard", "qam16", "qam64"]),
        "gain": rng.choice([None, None, 0.3, 1.6, 8]),
        "ebn0": rng.randint(0, 6),
        "disturb": ",".join(disturbances + ["resets"] * has_resets),
        "frames": max(1, min(MOST_FRAMES, most_cycles // interval)),
        "seed": rng.randrange(1 << 32),
    }
    if core == "serial":
        packets, cycles = _packets(rng)
        options |= packets | {"frames": max(1, min(MOST_FRAMES, most_cycles // cycles))}
    more: list[str] = []
    if is_scheduled and rng.random() < 0.25:
        more, longest, has_range = _set(rng, n)
        beat = 8 if has_range else rng.randint(2, n)
        interval = max(interval, math.ceil(longest / min(beat, 8)))
        options |= {"offset": None, "programmable": False, "interval": interval, "llrs-per-beat": beat}
        options["output-bits"] = rng.choice([None, 8, 21])
    if core == "osd" and not more and rng.random() < 0.5:
        least = math.ceil((n + max((n - 1).bit_length() + 1, 4)) / rng.choice([1, 2]))
        options |= {"overlap": "on", "decoders": 1, "programmable": False, "interval": max(interval, least)}
        options["frames"] = max(1, min(MOST_FRAMES, most_cycles // max(interval, least)))
    given = {name: value for name, value in options.items() if value is not None and value is not False}
    return [f"--{name}" + ("" if value is True else f"={value}") for name, value in given.items()] + more
