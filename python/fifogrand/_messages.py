"""Warnings."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Callable


class InputWarning(UserWarning):
    """The input is legal, but may not be what was meant. The message is the one that the command line gives."""

    __module__ = "fifogrand"


def warner() -> Callable[..., None]:
    """A function that gives warnings at the user's line of the present call, from whichever thread."""
    frame = inspect.currentframe()
    while frame and frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
    file, line, scope = (frame.f_code.co_filename, frame.f_lineno, frame.f_globals) if frame else ("", 0, {})

    def warn(*messages: str) -> None:
        for message in messages:
            registry = scope.setdefault("__warningregistry__", {})
            warnings.warn_explicit(message, InputWarning, file, line, scope.get("__name__"), registry)

    return warn
