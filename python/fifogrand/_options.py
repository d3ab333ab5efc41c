"""How keywords are handed to the library."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

# Each keyword's value as text, or `None` for a flag.
Keywords = dict[str, str | None]


def text(value: Any) -> str:
    """A value as text, in the form that the library reads and that a recorded command shows."""
    # To iterate over a data frame would give the names of its columns.
    if hasattr(value, "__array__") and not isinstance(value, np.generic):
        value = np.asarray(value)[()]
    if isinstance(value, (str, bytes, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, Iterable):
        return ",".join(map(text, value))
    # A computed 19.0 may stand for a whole number.
    return str(value).removesuffix(".0")


def keywords(options: Mapping[str, Any]) -> Keywords:
    """`None` and `False` leave an option out."""
    given: Keywords = {}
    for name, value in options.items():
        if isinstance(value, (bool, np.bool_)):
            given |= {name: None} if value else {}
        elif value is not None:
            given[name] = text(value)
    return given


def option(keyword: str) -> str:
    """The command line's name for a keyword."""
    return "--" + keyword.replace("_", "-")


def arguments(given: Keywords) -> list[str]:
    """The keywords as the arguments of a command, which is how the library reads them."""
    return [option(name) + ("" if value is None else f"={value}") for name, value in given.items()]
