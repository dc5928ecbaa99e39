"""Qualisys Track Manager's TSV exports of markers (3D) and rigid bodies (6D)."""

import re
from itertools import islice, product

import numpy as np

from vrlab.core.errors import InputError
from vrlab.core.wording import counted
from vrlab.tracks.options import ReadOptions
from vrlab.tracks.readers.dialect import Dialect, is_mostly_numbers, lines_of
from vrlab.tracks.readers.sheet import TextSheet
from vrlab.tracks.readers.source import Source

SIGNATURE = re.compile(rb'^[ "]*NO_OF_(?:FRAMES|MARKERS|BODIES)\b', re.IGNORECASE | re.MULTILINE)
_KEYWORD = re.compile(r"EVENT|[A-Z]+(_[A-Z]+)+", re.IGNORECASE)
_MOST_HEADER_LINES = 100_000  # every event has one
_MARKER_TYPES = ("measured", "gap", "virtual", "edited", "mixed", "missing")
_CELLS_OF_A_BODY = 16  # position, three angles, residual and a rotation matrix


def read_qualisys(text: bytes, dialect: Dialect, options: ReadOptions) -> Source:
    header, headings, start = _read_header(text, dialect)
    bodies = "BODY_NAMES" in header or "NO_OF_BODIES" in header
    names = header.get("BODY_NAMES" if bodies else "MARKER_NAMES", [])
    stated = dialect.number("".join(header.get(f"NO_OF_{'BODIES' if bodies else 'MARKERS'}", [])))
    if stated and len(names) < stated <= 10_000:  # unidentified markers have no names
        names = names + [""] * (int(stated) - len(names))
    if not names:
        raise InputError("this Qualisys export has no markers or bodies. Export 3D or 6D data.")
    rows = [dialect.split(line) for line, _, _ in islice(lines_of(text, start), 20)]
    sheet = TextSheet(text, dialect, start=start, width=max(map(len, rows)), ragged=True)

    firsts = [
        column
        for column in range(len(headings) - 2)
        if [name[-1:] for name in headings[column : column + 3]] == ["x", "y", "z"]
    ]
    if len(firsts) != len(names):
        firsts = _count_off_columns(rows, len(names), bodies)
    if firsts[-1] + 3 > sheet.width:
        raise InputError(
            f"the header names {counted(len(names), 'trajectory name')}, but rows have only "
            f"{sheet.width} cells. Export the file again.",
            line=sheet.line(0),
        )
    points = np.array([[sheet.numbers(first + axis) for axis in range(3)] for first in firsts])
    points = points.transpose(0, 2, 1)
    timed = firsts[0] >= 2
    clock = sheet.numbers(1) if timed else np.arange(len(sheet), dtype=np.float64)
    source = Source.from_wide(f"Qualisys {'6D' if bodies else '3D'}", names, clock, points)
    source.counts_frames, source.time_unit, source.notes = not timed, "s", sheet.notes
    source.rate = dialect.number("".join(header.get("FREQUENCY", ["?"])[:1]))
    source.unit, source.up, source.handedness, source.markers = "mm", "z", "right", not bodies
    frames = dialect.number("".join(header.get("NO_OF_FRAMES", [])))
    if frames and frames > len(sheet):
        source.notes.append(f"The header promises {frames:,.0f} frames; {len(sheet):,} were read.")
    return source


def _read_header(text: bytes, dialect: Dialect) -> tuple[dict[str, list[str]], list[str], int]:
    """The keywords' values, the column headings if there are any, and where samples start."""
    header: dict[str, list[str]] = {}
    headings: list[str] = []
    for line, start, _ in islice(lines_of(text), _MOST_HEADER_LINES):
        key, *values = cells = dialect.split(line)
        if "NO_OF_FRAMES" in header or "FREQUENCY" in header:
            first = next(filter(None, cells), "")
            if not _KEYWORD.fullmatch(first) and (
                dialect.number(first) is not None or is_mostly_numbers(cells)
            ):
                return header, headings, start
            if key.lower() == "frame" or re.search(r"(^|[ _])x$", key, re.IGNORECASE):
                headings = [cell.lower() for cell in cells]
        header[key.upper()] = [value for value in values if value]
    raise InputError("this Qualisys export has a header but no samples. Export it again.")


def _count_off_columns(rows: list[list[str]], count: int, bodies: bool) -> list[int]:
    """Each point's first column, where no headings tell: Frame and Time may or may not lead."""
    width = max(map(len, rows))
    filled = max(max((c + 1 for c, cell in enumerate(row) if cell), default=0) for row in rows)
    # A marker may carry its type in a fourth cell; bodies may have an empty cell between them.
    typed = any(cell.lower().startswith(_MARKER_TYPES) for row in rows for cell in row)
    shapes = [(_CELLS_OF_A_BODY, 1), (_CELLS_OF_A_BODY, 0)] if bodies else [(3 + typed, 0)]
    counts_up = all(row[0].isdigit() for row in rows)
    for cells, (own, spacer) in product((filled, width, width - 1), shapes):
        leading = cells - (count * (own + spacer) - spacer)
        if leading == 0 or (leading in (2, 3) and counts_up):
            return [leading + point * (own + spacer) for point in range(count)]
    raise InputError(
        f"its {filled} columns do not fit the {count} names in its header. Export it again "
        'with "Write column header" ticked.'
    )
