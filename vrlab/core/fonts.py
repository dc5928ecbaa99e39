"""The built-in font, and which letters a font can show."""

import functools
import importlib.util
import io
import unicodedata
from pathlib import Path

from vrlab.core.errors import InputError
from vrlab.core.text import read_bytes

_MAX_FONT_BYTES = 100_000_000
_EVERYDAY = frozenset(map(chr, (*range(0x20, 0x7F), *range(0xA0, 0x100))))
# From Devanagari to Myanmar, then Khmer and Mongolian: letters change their shape and place.
_SHAPED = ((0x0900, 0x109F), (0x1780, 0x18AF))


def built_in_font(*, bold: bool = False) -> Path:
    """The DejaVu Sans that comes with Matplotlib: Latin, Greek, Cyrillic and symbols."""
    matplotlib = importlib.util.find_spec("matplotlib")
    assert matplotlib is not None and matplotlib.origin is not None
    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    return Path(matplotlib.origin).parent / "mpl-data" / "fonts" / "ttf" / name


def printable(text: str) -> str:
    """Accents joined to their letters, and without the control codes that Panda3D obeys."""
    return "".join(
        letter if letter == "\n" or unicodedata.category(letter) not in ("Cc", "Cs") else " "
        for letter in unicodedata.normalize("NFC", text)
    )


def needs_shaping(letter: str) -> bool:
    """Whether it is misread when letters are simply set side by side, from left to right."""
    leftward = unicodedata.bidirectional(letter) in ("R", "AL")
    return leftward or any(first <= ord(letter) <= last for first, last in _SHAPED)


def missing_letters(text: str, font: Path | None) -> list[str]:
    """Those that would show as boxes, each once. No `font` means the built-in one."""
    letters = dict.fromkeys(printable(text).replace("\n", " "))
    if font is None and _EVERYDAY.issuperset(letters):
        return []
    path = font or built_in_font()
    known = _letters_of(path, path.stat().st_mtime_ns)
    return [letter for letter in letters if ord(letter) not in known]


@functools.lru_cache(maxsize=4)
def _letters_of(path: Path, modified: int) -> frozenset[int]:
    from fontTools.ttLib import TTFont

    content = read_bytes(path, max_bytes=_MAX_FONT_BYTES)
    try:
        font = TTFont(io.BytesIO(content), fontNumber=0, lazy=True)
        # Web fonts are left out: whether Panda3D reads them depends on how it was built.
        whole = all(one.offset + one.length <= len(content) for one in font.reader.tables.values())
        drawn = any(table in font for table in ("glyf", "CFF ", "CFF2"))
        letters = font.getBestCmap() if whole and drawn and not font.flavor else None
    except Exception:  # fontTools raises many kinds on a damaged file
        letters = None
    if not letters:
        raise InputError(
            "is not a font that can be used. Name a whole .ttf, .ttc or .otf file.", file=path
        )
    return frozenset(letters)
