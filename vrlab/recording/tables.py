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


def read_many_numbers(path: Path, columns: Sequence[str], *, whole: bool) -> Array:
    """As `read_numbers`. It loads a compiled scanner, which pays over a study's many files."""
    from vrlab.tracks.readers.scanning import NUMBER, scan

    content = read_bytes(path, max_bytes=_MAX_BYTES) if whole else b""
    header = ",".join(columns).encode() + b"\n"
    if content.startswith(header) and content.endswith(b"\n"):
        shape = (len(columns), content.count(b"\n") - 1)
        values, kinds = np.empty(shape), np.zeros(shape, np.uint8)
        data = np.frombuffer(content, np.uint8, offset=len(header))
        scan(data, ord(","), ord("."), values, kinds, np.empty((4, shape[1]), np.int32))
        if (kinds == NUMBER).all():
            return values.T
    return read_numbers(path, columns, whole=whole)


def read_numbers(path: Path, columns: Sequence[str], *, whole: bool) -> Array:
    """(rows, columns). A `whole` file must exist; any other may have been cut anywhere."""
    lines = _read_lines(path, columns, whole=whole, numbers=True)
    if not any(lines):
        return np.empty((0, len(columns)))
    try:
        return np.loadtxt(lines, delimiter=",", usecols=range(len(columns)), ndmin=2, comments=None)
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


def _read_lines(
    path: Path, columns: Sequence[str], *, whole: bool, numbers: bool = False
) -> list[str]:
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
    text = decode_text(content, file=path)[0]
    for separator in ";\t":  # as a spreadsheet saves it, perhaps with decimal commas
        if numbers and text.startswith(separator.join(columns)):
            text = text.replace(",", ".").replace(separator, ",")
    first, *lines = text.split("\n")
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
