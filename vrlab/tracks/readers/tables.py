"""Long and wide tables: Jülich text, Unity logs, vrlab's own files and any other."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from vrlab.core.arrays import Array, IntArray
from vrlab.core.errors import InputError
from vrlab.core.wording import counted
from vrlab.tracks.options import ReadOptions
from vrlab.tracks.readers.columns import (
    Layout,
    apply_named_columns,
    find_points,
    find_unpaired,
    length_unit,
    recognise_columns,
    split_unit,
    time_unit,
    words_of,
)
from vrlab.tracks.readers.dialect import Dialect, is_mostly_numbers, is_number, lines_of
from vrlab.tracks.readers.headerless import ROWS_JUDGED, describe_layout, guess_layout
from vrlab.tracks.readers.sheet import Sheet, TextSheet, number_in_order
from vrlab.tracks.readers.source import Source, distinct_names, some_of

MOST_HEADER_LINES = 1000
_NUMBER = r"(\d{1,5}(?:[.,]\d+)?)"
_RATES = [
    re.compile(pattern, re.IGNORECASE | re.MULTILINE)
    for pattern in (
        rf"(?:\b(?:frame[ _]?rate|fps|sampl\w+[ _]?(?:rate|frequency))|^\W*(?:rate|frequency))\b"
        rf"(?:\W{{0,3}}(?:hz|fps))?\W{{1,8}}{_NUMBER}",
        rf"\b{_NUMBER} ?fps\b",
        rf"(?:^\W*|\b(?:recorded|sampled|captured) at ){_NUMBER} ?hz\b",
    )
]
# "Height in cm" says nothing of the positions.
_UNIT = re.compile(
    r"(?:\bunits?\W{1,8}|\bx/|\b(?:x|coordinates?|positions?|lengths|values)\b.{0,40}?\bin )"
    r"([a-z]+)\b(?!/)",
    re.IGNORECASE,
)
_EXPORTED_SOURCE = re.compile(r"^# source: (\w+)\.", re.MULTILINE)
_OWN_HEAD = ["time", "x", "y", "z", "qx", "qy", "qz", "qw", "tracked"]
_OWN_KINEMATICS = ["id", "time", "x", "y", "speed", "heading"]


def read_table(text: bytes, dialect: Dialect, options: ReadOptions) -> Source:
    above, start, width = _find_first_row(text, dialect, options)
    names, units, commented = _find_header(above, dialect, width, options)
    if names and len(names) == width - 1 and not commented:
        firsts = [dialect.split(row)[0] for row, _, _ in islice(lines_of(text, start), 4)]
        if firsts == ["1", "2", "3", "4"]:  # R numbers its rows, and leaves that column unnamed
            names.insert(0, "")
    while len(names) > width and not names[-1]:
        names.pop()
    width = max(width, len(names)) if commented or not names else len(names)
    sheet = TextSheet(text, dialect, start=start, width=width)
    source = read_sheet(sheet, names + [""] * (width - len(names)), options, above=above)
    preamble = "\n".join(line[:500] for line in above)
    if rate := next(filter(None, (pattern.search(preamble) for pattern in _RATES)), None):
        source.rate = float(rate[1].replace(",", "."))
    stated = [*units, *(found[1] for found in _UNIT.finditer(preamble))]
    source.unit = source.unit or next(filter(None, map(length_unit, stated)), None)
    source.time_unit = source.time_unit or next(filter(None, map(time_unit, units)), None)
    if exported := _EXPORTED_SOURCE.search(preamble):
        source.source = exported[1]
    if commented and source.counts_frames and source.rate:
        source.format, source.up, source.up_is_certain = "Jülich text", "z", True
        source.handedness = "right"
    return source


def read_sheet(
    sheet: Sheet, names: Sequence[str], options: ReadOptions, *, above: Sequence[str] = ()
) -> Source:
    """Samples by the columns' names, the user's choices or, failing both, their values."""
    notes = []
    layout = recognise_columns(names) if any(names) else Layout()
    if not any(names) and "x" not in options.columns:
        layout = guess_layout(sheet.peek(ROWS_JUDGED)) or layout
        if layout.points and not options.columns:
            notes.append(
                f"There is no header; read as {options.flag('columns')} {describe_layout(layout)}."
            )
    layout = apply_named_columns(layout, names, options)
    if not layout.points:
        has = f"Its columns are {some_of(names)}" if any(names) else "It has no header"
        raise InputError(
            f"cannot tell which of its {counted(sheet.width, 'column')} hold positions. {has}. "
            f"Name or number them, as in {options.flag('columns')} id=1,time=2,x=3,y=4."
        )
    wide = "id" not in layout.roles and "x" not in options.columns
    if wide and (unpaired := find_unpaired(names, layout)):
        notes.append(f"Not read, for want of a matching x or y column: {some_of(unpaired)}.")
    source = _gather(sheet, names, _name_repeated_points(layout, above), options)
    source.notes[:0] = notes + sheet.notes
    _recognise_maker(source, names, layout)
    return source


def _find_first_row(
    text: bytes, dialect: Dialect, options: ReadOptions
) -> tuple[list[str], int, int]:
    """The lines above the samples, where these start, and their usual number of cells."""
    above: list[str] = []
    headed = False
    for line, start, _ in islice(lines_of(text), MOST_HEADER_LINES):
        if not _is_comment(line):
            cells = dialect.split(line)
            numbers = sum(dialect.number(cell) is not None for cell in cells[:200] if cell)
            rows = [dialect.split(row) for row, _, _ in islice(lines_of(text, start), 1, 5)]
            if numbers >= (1 if headed else 2) and (headed or _starts_samples(cells, rows)):
                widths = sorted(len(row) for row in [cells, *rows])
                return above, start, widths[len(widths) // 2]
            headed = headed or _is_header(cells, options)
        above.append(line)
    raise InputError(
        "holds no rows of samples. A trajectory file needs a row of numbers for each time; "
        "`vrlab kinematics --help` lists the formats."
    )


def _starts_samples(cells: list[str], following: list[list[str]]) -> bool:
    """A title may hold numbers too, but it is unlike the rows after it."""
    pattern = [is_number(cell) for cell in cells[:2]]
    if is_mostly_numbers(cells):
        return True
    alike = sum([is_number(cell) for cell in row[:2]] == pattern for row in following[:3])
    return alike >= min(len(following), 2) and (
        not following or sum(map(_is_word, cells)) <= max(sum(map(_is_word, r)) for r in following)
    )


def _is_word(cell: str) -> bool:
    return bool(cell) and Dialect(",").number(cell) is None


def _is_comment(line: str) -> bool:
    return re.match(r'[\s"]*(#(?!\d)|%|//)', line) is not None


def _is_header(cells: list[str], options: ReadOptions) -> bool:
    if given := options.columns.get("x", "").casefold():
        before, star, after = given.partition("*")
        for cell in map(str.casefold, cells):
            fits = star and cell.startswith(before) and cell.endswith(after)
            if not is_number(cell) and (fits or given in (cell, split_unit(cell)[0])):
                return True
    return bool(find_points([split_unit(cell)[0] for cell in cells]))


def _find_header(
    above: list[str], dialect: Dialect, width: int, options: ReadOptions
) -> tuple[list[str], list[str], bool]:
    """The columns' names, the cells of a row of units below them, and if they are a comment."""
    for place in reversed(range(len(above))):
        line, commented = above[place], _is_comment(above[place])
        line = re.sub(r"^\s*[#%/]+\s*(?:columns?:)?", "", line) if commented else line
        for splitter in (dialect, Dialect(" "), Dialect(",")) if commented else (dialect,):
            names = splitter.split(line)
            if splitter.delimiter == " ":
                names = _join_units(names)
            if _is_header(names, options) and not (commented and len(names) > width + 1):
                below = [cell for line in above[place + 1 :] for cell in dialect.split(line)]
                return names[: width if commented else None], below, commented
    if above and not _is_comment(above[-1]):
        names = dialect.split(above[-1])
        if sum(map(bool, names)) >= max(width - 1, 2) and len(names) <= width + 1:
            return names, [], False
    return [], [], False


def _join_units(words: list[str]) -> list[str]:
    names: list[str] = []
    for word in words:
        if names and word.startswith(("(", "[")):
            names[-1] += " " + word
        else:
            names.append(word)
    return names


def _name_repeated_points(layout: Layout, above: Sequence[str]) -> Layout:
    """Where the header is x, y, x, y..., the walkers' names may stand in the row above it."""
    if len(layout.points) < 2 or any(name for name, _ in layout.points):
        return layout
    for line in reversed(above):
        for delimiter in "\t;,":
            cells = Dialect(delimiter).split(line)
            names = [cells[axes[0]] for _, axes in layout.points if axes[0] < len(cells)]
            if all(names) and len(set(names)) == len(layout.points):
                points = [(n, axes) for n, (_, axes) in zip(names, layout.points, strict=True)]
                return replace(layout, points=points)
    return layout


def _gather(sheet: Sheet, names: Sequence[str], layout: Layout, options: ReadOptions) -> Source:
    roles, points = layout.roles, layout.points
    if "id" in roles and len(points) > 1:
        points = [point for point in points if not point[0]] or points
    axes = min(len(columns) for _, columns in points)
    position = np.empty((axes, len(points), len(sheet))).transpose(1, 2, 0)
    for point, (_, columns) in enumerate(points):
        for axis in range(axes):
            position[point, :, axis] = sheet.numbers(columns[axis])
    if "tracked" in roles:
        position[:, sheet.numbers(roles["tracked"]) == 0] = np.nan

    clock, clock_unit = _read_clock(sheet, names, roles)
    source = Source.from_wide("table", [name for name, _ in points], clock, position)
    source.counts_frames, source.time_unit = "time" not in roles, clock_unit
    source.unit = _read_unit([names[c] for _, columns in points for c in columns[:axes]], options)
    if "id" in roles:
        codes, labels = _read_ids(sheet, [roles["id"], *layout.further_ids])
        if not {"time", "frame"} & set(roles):
            source.clock = np.tile(_count_within(codes), len(points))
        if nameless := int((codes < 0).sum()):
            source.notes.append(f"Left out {counted(nameless, 'row')} without an id.")
        if len(points) == 1:
            source.walker, source.names = codes, distinct_names(labels)
        else:
            codes = np.tile(codes, len(points))
            source.walker = np.where(codes < 0, -1, codes * len(points) + source.walker)
            source.names = [f"{label}:{name}" for label in labels for name in source.names]
    return source


def _read_ids(sheet: Sheet, columns: list[int]) -> tuple[IntArray, list[str]]:
    codes, labels = sheet.labels(columns[0])
    for column in columns[1:]:
        inner, names = sheet.labels(column)
        both = np.where((codes < 0) | (inner < 0), np.nan, codes * len(names) + inner)
        joined, firsts = number_in_order(both)
        codes, labels = joined, [f"{labels[codes[row]]}:{names[inner[row]]}" for row in firsts]
    return codes, labels


def _read_clock(
    sheet: Sheet, names: Sequence[str], roles: dict[str, int]
) -> tuple[Array, str | None]:
    if "time" in roles:
        clock, unit = sheet.times(roles["time"])
        name, written = split_unit(names[roles["time"]])
        return clock, unit or time_unit(written or "".join(words_of(name)[-1:]))
    if "frame" in roles:
        return sheet.numbers(roles["frame"]), None
    return np.arange(len(sheet), dtype=np.float64), None


def _count_within(codes: IntArray) -> Array:
    """Each row's place among its walker's rows."""
    order = np.argsort(codes, kind="stable")
    places = np.empty(len(codes))
    places[order] = np.arange(len(codes)) - np.searchsorted(codes[order], codes[order])
    return places


def _read_unit(names: Sequence[str], options: ReadOptions) -> str | None:
    written = {length_unit(unit) or unit for name in names if (unit := split_unit(name)[1])}
    if len(written) > 1 or (written and not options.unit and not length_unit(min(written))):
        raise InputError(
            f"its positions are in {' and '.join(sorted(written))}. Convert them all to m, cm "
            "or mm, and say which in the header."
        )
    return length_unit(min(written)) if written else None


def _recognise_maker(source: Source, names: Sequence[str], layout: Layout) -> None:
    words = [tuple(words_of(name)) for name in names[:100]]
    folded = ["".join(name) for name in words]
    axes = layout.points[0][1]
    if list(axes) != sorted(axes) and axes not in dict(recognise_columns(names).points).values():
        return  # the user has put the axes in order, and the maker's would swap them again
    if folded[: len(_OWN_HEAD)] == _OWN_HEAD or folded == _OWN_KINEMATICS:
        source.format, source.up, source.handedness = "vrlab table", "z", "right"
        source.names = source.names if "id" in layout.roles else ["head"]
    elif len(axes) == 3 and (
        {"posx", "posy", "posz", "rotx"} <= set(folded) or any("unity" in name for name in words)
    ):
        source.format, source.up, source.handedness = "Unity table", "y", "left"
    else:
        if not any(names) and set(layout.roles) == {"id", "frame"}:
            source.up, source.handedness = "z", "right"  # as Jülich writes it
        return
    source.up_is_certain = source.format == "vrlab table"
    source.unit = source.unit or "m"
