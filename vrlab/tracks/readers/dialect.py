"""How a text file separates its cells and spells its numbers."""

import csv
import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
_GROUPED = re.compile(
    r"[-+]?[1-9]\d{0,2}(?P<group>[.,' ])\d{3}(?:(?P=group)\d{3})*(?:(?!(?P=group))[.,]\d+)?",
    re.ASCII,
)
_BRACKETED = re.compile(r"\((\d[\d.,' ]*)\)", re.ASCII)  # a spreadsheet's way to write a negative
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "’": "'"})
_MISSING = {"", "nan", "-nan", "-nan(ind)", "na", "n/a", "#n/a", "null", "none", "nil", "-", "--"}
_MISSING |= {".", "?", "inf", "-inf", "infinity", "-infinity", "missing", "lost", "<na>"}
_TRUTH = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}
_SAMPLED_LINES = 12
LONGEST_LINE = 1_000_000


@dataclass(frozen=True)
class Dialect:
    delimiter: str  # a space stands for any run of blanks
    decimal: str = "."

    def split(self, line: str) -> list[str]:
        line = line[:LONGEST_LINE]
        spaced = self.delimiter == " "
        if '"' in line:
            line = line.replace("\t", " ").strip() if spaced else line
            try:
                cells = next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))
                return [cell.strip() for cell in cells]
            except csv.Error:
                pass
        if spaced:
            return [cell for cell in line.replace("\t", " ").split(" ") if cell]
        return [cell.strip() for cell in line.split(self.delimiter)]

    def number(self, cell: str) -> float | None:
        """NaN for a way of writing "missing"; None for any other text."""
        if _NUMBER.fullmatch(cell) and "," not in cell and self.decimal == ".":
            return float(cell)
        cell = (
            unicodedata.normalize("NFKC", cell).translate(_TYPOGRAPHY).strip().lstrip("'").lower()
        )
        if cell in _MISSING:
            return math.nan
        if bracketed := _BRACKETED.fullmatch(cell):
            cell = f"-{bracketed[1]}"
        if (grouped := _GROUPED.fullmatch(cell)) and (
            grouped["group"] != self.decimal or not _NUMBER.fullmatch(cell)
        ):
            cell = cell.replace(grouped["group"], "")
        cell = cell.replace("_", ",")  # UXF writes a decimal comma so
        return float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else _TRUTH.get(cell)


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell.replace("−", "-")) is not None


def is_mostly_numbers(cells: Sequence[str]) -> bool:
    """Whether a row is one of samples, even if a cell of it is spoilt."""
    filled = [cell for cell in cells[:200] if cell]
    return len(filled) > 2 and sum(map(is_number, filled)) >= 0.75 * len(filled)


def lines_of(text: bytes, start: int = 0) -> Iterator[tuple[str, int, int]]:
    """Each line that is not blank, with where it starts and where the next one does."""
    while start < len(text):
        end = text.find(b"\n", start)
        end = len(text) if end < 0 else end
        if (line := text[start:end].decode().rstrip("\r")).strip(" \t,;"):
            yield line, start, end + 1
        start = end + 1


def sniff_dialect(text: bytes) -> Dialect:
    """Judge by lines from all over the file: the right delimiter leaves the most numbers."""
    starts = {
        text.rfind(b"\n", 0, len(text) * share // _SAMPLED_LINES) + 1
        for share in range(1, _SAMPLED_LINES)
    }
    lines = [next(lines_of(text, start), ("",))[0][:400] for start in sorted(starts)]
    lines = [line for line in lines if not line.startswith("#")] or lines
    sample = "".join(lines)
    delimiters = [delimiter for delimiter in "\t;,| " if delimiter in sample] or [","]
    if len(delimiters) > 1:
        delimiters.sort(key=lambda delimiter: -_share_of_numbers(lines, Dialect(delimiter)))
    dialect = Dialect(delimiters[0])
    if "," not in sample or (dialect.delimiter == "," and '"' not in sample):
        return dialect
    numbers = [cell for line in lines for cell in dialect.split(line) if is_number(cell)]
    # 1,234 may be a thousand and more, so it has a say only where nothing else has.
    clear = [cell for cell in numbers if not _GROUPED.fullmatch(cell)]
    for cells in ("".join(clear), "".join(numbers)):
        if cells.count(",") != cells.count("."):
            return Dialect(dialect.delimiter, "," if cells.count(",") > cells.count(".") else ".")
    return dialect


def _share_of_numbers(lines: Sequence[str], dialect: Dialect) -> float:
    rows = [dialect.split(line) for line in lines]
    numbers = sum(is_number(cell.replace("_", ",")) for row in rows if len(row) > 1 for cell in row)
    return numbers / max(sum(bool(cell) for row in rows for cell in row), 1)
