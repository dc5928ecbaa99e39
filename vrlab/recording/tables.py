"""The CSV files of a recording. They are read up to their last complete line."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from vrlab.core.arrays import Array
from vrlab.core.errors import InputError
from vrlab.core.tables import as_spreadsheet_text
from vrlab.core.text import decode_text, read_bytes

_MAX_BYTES = 500_000_000
_RESTORE = "Restore it from a backup: a spreadsheet may have changed it in saving."


def format_numbers(row_format: bytes, table: Array) -> bytes:
    return (row_format * len(table)) % tuple(table.ravel().tolist())


def format_event(time: float, *cells: object) -> bytes:
    """One line, whatever the cells hold."""
    line = io.StringIO()
    texts = (" ".join(str(cell).replace("\0", "").splitlines()) for cell in cells)
    csv.writer(line, lineterminator="\n").writerow((f"{time:.5f}", *texts))
    return line.getvalue().encode("utf-8", errors="replace")


def as_note(text: str) -> str:
    return str(as_spreadsheet_text(text))


def read_numbers(
    path: Path, columns: Sequence[str], wanted: Sequence[int] | None = None, *, whole: bool
) -> Array:
    """(rows, wanted columns). A `whole` file must exist; any other may have been cut anywhere."""
    wanted = range(len(columns)) if wanted is None else wanted
    lines = _read_lines(path, columns, whole=whole)
    if not any(lines):
        return np.empty((0, len(wanted)))
    try:
        return np.loadtxt(lines, delimiter=",", usecols=wanted, ndmin=2, comments=None)
    except ValueError:
        raise InputError(
            f"expected {len(columns)} numbers with commas between them. {_RESTORE}",
            file=path,
            line=_first_bad_line(lines, len(columns)),
        ) from None


def read_events(path: Path, columns: Sequence[str]) -> list[tuple[float, list[str]]]:
    """Each row's time, and its other cells."""
    events = []
    rows = csv.reader(_read_lines(path, columns, whole=False))
    try:
        for row in filter(None, rows):
            if len(row) < len(columns):
                raise ValueError
            events.append((float(row[0]), row[1 : len(columns)]))
    except (ValueError, csv.Error):
        raise InputError(
            f"expected {', '.join(columns)}. {_RESTORE}", file=path, line=rows.line_num + 1
        ) from None
    return events


def _read_lines(path: Path, columns: Sequence[str], *, whole: bool) -> list[str]:
    if not whole and not path.exists():
        return []
    content = read_bytes(path, max_bytes=_MAX_BYTES)
    header = ",".join(columns)
    if content.startswith(header.encode()):
        # A power cut can leave zeros where the last bytes should be.
        content = content.partition(b"\0")[0]
        if not whole:
            content = content[: content.rfind(b"\n") + 1] or header.encode()
    elif not whole and header.encode().startswith(content.rstrip(b"\0")):
        return []
    first, *lines = decode_text(content, file=path)[0].split("\n")
    if first.split(",")[: len(columns)] != list(columns):
        raise InputError(f"expected the columns {header}. {_RESTORE}", file=path, line=1)
    return lines


def _first_bad_line(lines: Sequence[str], columns: int) -> int | None:
    for number, line in enumerate(lines, start=2):
        try:
            if line and len([float(cell) for cell in line.split(",")]) < columns:
                return number
        except ValueError:
            return number
    return None
