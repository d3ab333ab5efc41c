"""The syntax of a Liberty file: its nested groups, and the conditions in them."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache

import numpy as np
from numpy.typing import NDArray

_STRING = r'"(?:[^"\\]++|\\.)*+"'
_STATEMENT = re.compile(
    rf"""(?:[\s;\\]|/\*.*?\*/|//[^\n]*)*+
    (?: (?P<close>\}}) | (?P<end>\Z) | (?P<name>\w+) \s*
        (?: : \s* (?P<value>{_STRING}|[^;\n]*) | \( (?P<arguments>(?:{_STRING}|[^")]++)*+) \) [\s\\]* (?P<open>\{{)? )
    )""",
    re.DOTALL | re.VERBOSE,
)


@dataclass
class Group:
    """`kind (name) { ... }`. Each value keeps its quotes, so that the group can be written as it was read."""

    kind: str
    name: str
    attributes: list[tuple[str, str]] = field(default_factory=list)
    """Each with what follows its name: `: value` or `(values)`."""
    groups: list[Group] = field(default_factory=list)

    def get(self, name: str, default: str = "") -> str:
        """An attribute's value, or its values with commas between them."""
        text = next((text for known, text in self.attributes if known == name), None)
        if text is None:
            return default
        return re.sub(r'["\\]', "", text[1:] if text.startswith(":") else text[1:-1]).strip()

    def numbers(self, name: str) -> NDArray[np.float64]:
        return np.array(self.get(name).replace(",", " ").split(), dtype=np.float64)

    def each(self, *kinds: str) -> list[Group]:
        return [group for group in self.groups if group.kind in kinds]

    def walk(self) -> Iterator[Group]:
        yield self
        for group in self.groups:
            yield from group.walk()

    def lines(self) -> Iterator[str]:
        yield f"{self.kind} ({self.name}) {{\n"
        yield from (f"{name} {text};\n" for name, text in self.attributes)
        for group in self.groups:
            yield from group.lines()
        yield "}\n"


def parse(text: str) -> Group:
    """The library in `text`. A `ValueError` says where it is none."""
    stack, at = [Group("file", "")], 0
    while (found := _STATEMENT.match(text, at)) and found["end"] is None and not (found["close"] and len(stack) == 1):
        at = found.end()
        if found["close"]:
            stack.pop()
        elif found["open"]:
            name = found["arguments"].strip()
            stack.append(Group(found["name"], name.strip('"') if re.fullmatch(r'"\w*"', name) else name))
            stack[-2].groups.append(stack[-1])
        else:
            value = f"({found['arguments']})" if found["value"] is None else f": {found['value']}"
            stack[-1].attributes.append((found["name"], value))
    if not found or found["end"] is None:
        line = 1 + text.count("\n", 0, len(text) - len(text[at:].lstrip()))
        raise ValueError(f"line {line} is not Liberty")
    if len(stack) > 1:
        raise ValueError(f"it ends inside {stack[-1].kind} ({stack[-1].name})")
    if len(libraries := stack[0].each("library")) != 1:
        raise ValueError(f"it has {len(libraries)} libraries, and not one")
    return libraries[0]


def _holds(tokens: list[str], levels: Mapping[str, bool]) -> bool:
    """Takes an expression off the end of `tokens`. Liberty's operators bind in the order NOT, XOR, AND, OR."""

    def takes(*operators: str) -> bool:
        return bool(tokens and tokens[-1] in operators and tokens.pop())

    def operand() -> bool:
        if takes("!"):
            return not operand()
        if takes("("):
            value = _holds(tokens, levels)
            takes(")")
        else:
            value = levels[tokens.pop()]
        while takes("'"):
            value = not value
        return value

    def parity() -> bool:
        value = operand()
        while takes("^"):
            value ^= operand()
        return value

    def product() -> bool:
        value = parity()
        # Two operands with nothing between them are a product too.
        while takes("*", "&") or tokens and tokens[-1] not in "+|)":
            value &= parity()
        return value

    value = product()
    while takes("+", "|"):
        value |= product()
    return value


@cache
def states(condition: str) -> list[dict[str, bool]]:
    """Each setting of the pins in `condition` under which it holds."""
    tokens = re.findall(r"\w+|\S", condition)
    pins = sorted({token for token in tokens if token.isidentifier()})
    settings = [dict(zip(pins, levels, strict=True)) for levels in itertools.product([False, True], repeat=len(pins))]
    return [setting for setting in settings if _holds(tokens[::-1], setting | {"0": False, "1": True})]
