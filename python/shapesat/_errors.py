"""Exceptions and warnings."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable
from types import FrameType


class Error(Exception):
    """A failure. It prints with its file, line and cause, and has each as an attribute."""

    def __init__(
        self,
        text: str,
        cause: str | None = None,
        file: str | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        super().__init__(text)
        self.cause = text if cause is None else cause
        self.file = file
        self.line = line
        self.column = column


class InputError(Error, ValueError):
    """The input is malformed."""


class RefusedError(Error, ValueError):
    """The input is well-formed, but the request is not defined for it or is not supported."""


class FileError(Error, OSError):
    """A file or another process could not be read or written."""


class LimitError(Error):
    """A time or resource limit was reached, so the answer is unknown."""


class InputWarning(UserWarning):
    """Something in the input was accepted, but is likely a mistake."""


class InputNote(UserWarning):
    """Advice on the input. A filter that turns `InputWarning` into an error leaves it alone."""


def warn(advice: Iterable[tuple[str, bool]]) -> None:
    """Issues each text, as a note if it is marked so, from the line that called into this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for text, is_note in advice:
        warnings.warn(text, InputNote if is_note else InputWarning, stacklevel=level)
