"""Warnings."""

from __future__ import annotations

import inspect
import re
import warnings
from collections.abc import Callable
from functools import cache
from typing import Any, get_args, get_type_hints

from fifogrand import _hints

# An option, and the next word if that may be its value.
_OPTION = re.compile(r"(?<![\w/.-])--([a-z][a-z0-9-]*)(?: ([\w:.+-]*\w))?")


class InputWarning(UserWarning):
    """The input is legal, but may not be what was meant. The message is the command line's, with keywords."""

    __module__ = "fifogrand"


@cache
def _types() -> dict[str, Any]:
    kinds = (_hints.DecoderOptions, _hints.BlerOptions, _hints.GenerateOptions)
    return {name: hint for kind in kinds for name, hint in get_type_hints(kind).items()}


def _is_choice(hint: Any, word: str) -> bool:
    return any(part == word or _is_choice(part, word) for part in get_args(hint))


def _as_keyword(match: re.Match[str]) -> str:
    name, word = match[1].replace("-", "_"), match[2] or ""
    hint, rest = _types().get(name), match[0].removeprefix(f"--{match[1]}")
    if hint is bool:
        return f"{name}=True{rest}"
    if re.fullmatch(r"[-+]?[\d.]+(e[-+]?\d+)?", word):
        return f"{name}={word}"
    if _is_choice(hint, word) or word[:1].isdigit() or ":" in word:
        return f'{name}="{word}"'
    return f"`{name}`{rest}"


def with_keywords(message: str) -> str:
    """The command line's message, with a keyword for each option.

    >>> print(with_keywords("try --llr-scale 15, or --core osd with a long --interval and --generator too"))
    try llr_scale=15, or core="osd" with a long `interval` and generator=True too
    """
    return _OPTION.sub(_as_keyword, message)


def warner() -> Callable[..., None]:
    """A function that gives warnings at the user's line of the present call, from whichever thread."""
    frame = inspect.currentframe()
    while frame and frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
    file, line, scope = (frame.f_code.co_filename, frame.f_lineno, frame.f_globals) if frame else ("", 0, {})

    def warn(*messages: str) -> None:
        for message in messages:
            registry = scope.setdefault("__warningregistry__", {})
            warnings.warn_explicit(with_keywords(message), InputWarning, file, line, scope.get("__name__"), registry)

    return warn
