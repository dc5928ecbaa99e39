"""Users' names as names that files, BIDS and MATLAB allow."""

import re
import unicodedata

_LONGEST = 40
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


class Names:
    """Hands out each name once, also where letter case is not told apart."""

    def __init__(self, *, also: str = "", letter_first: bool = False) -> None:
        self._forbidden = re.compile(f"[^A-Za-z0-9{re.escape(also)}]+")
        self._filler, self._letter_first = also[:1], letter_first
        self._taken: set[str] = set()

    def new(self, text: str) -> str:
        plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
        stem = self._forbidden.sub(self._filler, plain)[:_LONGEST].strip("_-") or "x"
        if _WINDOWS_DEVICE.fullmatch(stem) or (self._letter_first and not stem[0].isalpha()):
            stem = "x" + stem
        name, count = stem, 1
        while name.casefold() in self._taken:
            count += 1
            name = f"{stem}{self._filler or 'n'}{count}"
        self._taken.add(name.casefold())
        return name


def file_label(*, task: str, name: str) -> str:
    """A long protocol name gives way, as a count in place of the ID would pass for the ID."""
    return f"{task[: max(_LONGEST - len(name) - 1, 0)]} {name}".strip()


def one_line(text: object) -> str:
    return " ".join(str(text).split())
