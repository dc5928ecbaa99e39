"""Errors that a user can cure. The command line shows them without a traceback."""

import difflib
from collections.abc import Iterable
from pathlib import Path


class VrlabError(Exception):
    """A problem whose message says what is wrong and how to cure it."""


class InputError(VrlabError, ValueError):
    """A file, flag or argument cannot be used."""

    def __init__(
        self, message: str, *, file: Path | str | None = None, line: int | None = None
    ) -> None:
        self.problem = message
        self.file = file
        self.line = line
        if file is not None:
            place = f"{file}" if line is None else f"{file}, line {line}"
            message = f"{place}: {message}"
        super().__init__(message)


class DeviceError(VrlabError):
    """A headset, runtime, display or other device is missing or has failed."""


def suggest(received: str, allowed: Iterable[str]) -> str:
    """A sentence or two naming the closest allowed value, then all of them."""
    by_folded = {name.casefold(): name for name in allowed}
    close = difflib.get_close_matches(received.casefold(), by_folded, n=1)
    guess = f'Did you mean "{by_folded[close[0]]}"? ' if close else ""
    return f"{guess}Allowed: {', '.join(by_folded.values()) or 'nothing'}."
