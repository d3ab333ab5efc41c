"""Writes the types of the Python package's keywords from the library's own options."""

from __future__ import annotations

from fifogrand import _native

from flows.design import ROOT

HINTS = ROOT / "python/fifogrand/_hints.py"
HEADER = '''"""The types of the keywords, which `fifogrand COMMAND --help` explains. `make hints` writes this."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import Literal, TypedDict

from numpy.typing import ArrayLike

FileName = str | os.PathLike[str]
'''
PER_CODE = "FileName | ArrayLike | Sequence[FileName | None]"
# Where Python takes more than the text that the command line reads.
WIDER = {
    "offset": PER_CODE,
    "crc_bytes": 'Literal["little", "big"] | Sequence[Literal["little", "big"] | None]',
    "crc_init": "int | str | Sequence[int | str | None]",
    "positions": PER_CODE,
    "shorten": PER_CODE,
    "frames": "float",
    "min_evidence": 'float | Literal["crc", "off"]',
    "llr_scale": 'float | Literal["auto"]',
}
# For each call: the options that are its own parameters, or that apply only to a file.
LEFT_OUT = {
    "Code": "code",
    "Channel": "ebn0 seed threads",
    "Decoder": "core evidence seed llr_format llr_variable llr_layout llr_header",
    "Bler": "ebn0",
    "Generate": "code out",
    "Size": "code",
}


def _line(name: str, kind: str, is_list: bool) -> str:
    if kind == "bool":
        return f"    {name}: bool"
    hint = WIDER.get(name) or (f"{kind} | Iterable[{kind}]" if is_list else kind)
    return f"    {name}: {hint} | None"


def text() -> str:
    keywords = dict(_native.keywords())
    core = next(kind for name, kind, _ in keywords["Decoder"] if name == "core").replace(', "external"', "")
    inherited = {name for name, _, _ in keywords["Code"]}
    lines = [f"{HEADER}Core = {core}"]
    for call, left_out in LEFT_OUT.items():
        is_code = call == "Code"
        hidden = set(left_out.split()) | (set() if is_code else inherited)
        lines += ["", "", f"class {call}Options({'TypedDict' if is_code else 'CodeOptions'}, total=False):"]
        own = keywords[call] + ([] if is_code else keywords["Run"])
        lines += [_line(*keyword) for keyword in own if keyword[0] not in hidden]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    HINTS.write_text(text())
