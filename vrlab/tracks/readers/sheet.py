"""Rows and columns of samples, from text or from arrays."""

import math
import re
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from vrlab.core.arrays import Array, IntArray
from vrlab.core.errors import InputError
from vrlab.core.wording import counted
from vrlab.tracks.readers.dialect import Dialect, lines_of
from vrlab.tracks.readers.scanning import EMPTY, NUMBER, TEXT, scan

MOST_COLUMNS = 100_000
MOST_CELLS = 250_000_000
_TOLERATED_DAMAGE = 0.1  # beyond this share of the rows, the layout has been misunderstood
_WIDEST_PEEK = 40
_SUMMARIES = ("total", "totals", "sum", "mean", "average")
_CLOCK_TIME = re.compile(r"(?:(\d+):)?(\d\d?):(\d\d(?:[.,]\d+)?)")


class Sheet(Protocol):
    width: int
    notes: list[str]

    def __len__(self) -> int: ...

    def peek(self, rows: int) -> Array:
        """The first rows, with NaN for all that is not a number."""

    def numbers(self, column: int) -> Array: ...

    def times(self, column: int) -> tuple[Array, str | None]:
        """Numbers, or seconds and "s" if the cells are dates or times of day."""

    def labels(self, column: int) -> tuple[IntArray, list[str]]:
        """Each row's index into the distinct labels; -1 where there is none."""


class TextSheet:
    """The rows of `text` from `start` to `end`. Damaged ones are left out and noted."""

    def __init__(
        self,
        text: bytes,
        dialect: Dialect,
        *,
        start: int,
        end: int | None = None,
        width: int,
        ragged: bool = False,
    ) -> None:
        self.width, self.notes, self._dialect = width, list[str](), dialect
        self._first_line = text.count(b"\n", 0, start) + 1
        finished = text.endswith(b"\n", start, end)
        self._text, self._start = text, start
        data = np.frombuffer(text, np.uint8)[start:end]
        if not finished:
            data = np.frombuffer(text[start:end] + b"\n", np.uint8)
        lines = int(np.count_nonzero(data == ord("\n")))
        if width > MOST_COLUMNS or lines * width > MOST_CELLS:
            raise InputError(
                f"has {lines:,} rows of {width:,} columns; the limits are {MOST_COLUMNS:,} "
                f"columns and {MOST_CELLS:,} cells. Export fewer markers, or split the file."
            )
        values, kinds = np.empty((width, lines)), np.zeros((width, lines), np.uint8)
        rows = np.empty((4, lines), np.int32)
        count = scan(data, ord(dialect.delimiter), ord(dialect.decimal), values, kinds, rows)
        self._values, self._kinds, self._rows = values.T[:count], kinds.T[:count], rows.T[:count]
        if count > 1 and self._last_row_is_cut(finished):
            self.notes.append(f"Line {self.line(-1)}, the last, is cut short and was left out.")
            self._keep(slice(-1))
        while len(self) > 1 and self._last_row_is_a_summary():
            self.notes.append(f"Line {self.line(-1)} is a summary, and was left out.")
            self._keep(slice(-1))
        self._drop_damaged_rows(ragged)
        if not len(self):
            raise InputError("has a header but no samples. Export the recording again.")
        if (most := self._rows[:, 2].max()) < width and not ragged:
            self.notes.append(
                f"The header has {width} columns but no row has more than {most}; the last were "
                "taken as empty. Check that none is missing in between."
            )

    def __len__(self) -> int:
        return len(self._rows)

    def line(self, row: int) -> int:
        return self._first_line + int(self._rows[row, 1])

    def cells(self, row: int) -> list[str]:
        line, _, _ = next(lines_of(self._text, self._start + int(self._rows[row, 0])))
        return self._dialect.split(line)

    def peek(self, rows: int) -> Array:
        values = np.where(self._kinds[:rows] == NUMBER, self._values[:rows], np.nan)
        for row in np.flatnonzero((self._kinds[:rows] == TEXT).any(axis=1)).tolist():
            for column, cell in enumerate(self.cells(row)[: min(self.width, _WIDEST_PEEK)]):
                if self._kinds[row, column] == TEXT:
                    value = self._dialect.number(cell)
                    values[row, column] = math.nan if value is None else value
        return values

    def numbers(self, column: int) -> Array:
        kinds, values = self._kinds[:, column], self._values[:, column]
        other = np.flatnonzero(kinds != NUMBER)
        if not len(other):
            return values
        values = values.copy()
        texts = other[kinds[other] == TEXT]
        _, firsts, which = np.unique(values[texts], return_index=True, return_inverse=True)
        read = [self._dialect.number(self._cell(row, column)) for row in texts[firsts]]
        values[other] = np.nan
        values[texts] = np.array([math.nan if value is None else value for value in read])[which]
        unread = texts[np.array([value is None for value in read], bool)[which]]
        if len(unread):
            cell, line = self._cell(unread[0], column)[:40], self.line(unread[0])
            if len(unread) > max(1, _TOLERATED_DAMAGE * len(self)):
                raise InputError(
                    f'column {column + 1} should hold numbers, but has "{cell}". Save plain '
                    "numbers, or name the right columns with --columns.",
                    line=line,
                )
            self.notes.append(
                f"Column {column + 1} has text in place of a number in "
                f'{counted(len(unread), "row")}, first "{cell}" on line {line}; taken as lost.'
            )
        return values

    def times(self, column: int) -> tuple[Array, str | None]:
        if ":" not in self._cell(len(self) // 2, column):
            return self.numbers(column), None
        cells = [self._cell(row, column) for row in range(len(self))]
        seconds = _read_clock_times(cells)
        if np.isnan(seconds).mean() > _TOLERATED_DAMAGE:
            row = int(np.isnan(seconds).argmax())
            raise InputError(
                f'"{cells[row][:40]}" is not a time that can be read. Write seconds, or a date '
                "and time like 2024-01-31 13:07:04.628.",
                line=self.line(row),
            )
        return seconds - np.nanmin(seconds), "s"

    def labels(self, column: int) -> tuple[IntArray, list[str]]:
        kinds = self._kinds[:, column]
        keys = self._values[:, column]
        keys = keys if kinds.all() else np.where(kinds == EMPTY, np.nan, keys)
        codes, firsts = number_in_order(keys)
        distinct = keys[firsts]
        if ((distinct != np.round(distinct)) | (np.abs(distinct) > 2**52)).any():
            # Labels such as 1.1 and 1.10 differ only as text.
            return ArraySheet([[self._cell(row, column) for row in range(len(self))]]).labels(0)
        # A whole number is written anew, unless it has zeros in front, as 007 has.
        starts = (self._rows[firsts, 0] + self._start).tolist()
        return codes, [
            f"{key:.0f}"
            if kind == NUMBER and column == 0 and self._text[start] in b"123456789"
            else self._label(row, column)
            for row, start, key, kind in zip(
                firsts.tolist(), starts, distinct.tolist(), kinds[firsts].tolist(), strict=True
            )
        ]

    def _label(self, row: int, column: int) -> str:
        name = self._cell(row, column)
        as_typed = self._kinds[row, column] == TEXT or name.isdigit()
        return name if as_typed else f"{self._values[row, column]:.0f}"

    def _cell(self, row: int, column: int) -> str:
        cells = self.cells(row)
        return cells[column] if column < len(cells) else ""

    def _keep(self, rows: slice | IntArray) -> None:
        self._values, self._kinds = self._values[rows], self._kinds[rows]
        self._rows = self._rows[rows]

    def _last_row_is_cut(self, finished: bool) -> bool:
        before = self._rows[-21:-1]
        if self._rows[-1, 2] < before[:, 3].min():
            return bool((self._kinds[-1] == NUMBER).any()) or not finished
        if finished:
            return False
        if self._rows[-1, 3] < before[:, 3].min():
            return True
        # With every cell there, only a file of fixed precision shows that digits are missing.
        *earlier, last = (
            len(self.cells(row)[-1].partition(self._dialect.decimal)[2])
            for row in range(-len(before) - 1, 0)
        )
        return len(earlier) > 4 and len(set(earlier)) == 1 and last < earlier[0]

    def _last_row_is_a_summary(self) -> bool:
        label = self._cell(-1, 0)
        return label.casefold().strip(": ") in _SUMMARIES and label != self._cell(-2, 0)

    def _drop_damaged_rows(self, ragged: bool) -> None:
        filled = self._rows[:, 3]
        damaged = filled > self.width
        if self._dialect.delimiter == " " and not ragged:
            damaged |= filled < self.width  # its cells may have moved left
        wordy = np.flatnonzero(self._kinds[:, 0] != NUMBER)
        if not len(wordy) and not damaged.any():
            return
        wordy = wordy[~(self._kinds[wordy] == NUMBER).any(axis=1)]
        if len(wordy) < len(self) / 2:  # else the numbers are merely spelt oddly
            damaged[[row for row in wordy if not self._has_number(row)]] = True
        if not damaged.any():
            return
        first = int(damaged.argmax())
        if damaged.sum() > max(3, _TOLERATED_DAMAGE * len(self)) or damaged.all():
            raise InputError(
                f"this row has {counted(int(filled[first]), 'cell')} in place of {self.width}. "
                "If commas mark both decimals and columns, save the "
                "file with semicolons or decimal points; else give every row the same columns.",
                line=self.line(first),
            )
        self.notes.append(
            f"Left out {counted(int(damaged.sum()), 'row')} that did not fit the columns, first "
            f"on line {self.line(first)}."
        )
        self._keep(np.flatnonzero(~damaged))

    def _has_number(self, row: int) -> bool:
        values = map(self._dialect.number, self.cells(row))
        return any(value is not None and not math.isnan(value) for value in values)


class ArraySheet:
    """Columns of equal length that are already numbers or lists of text."""

    def __init__(self, columns: Sequence[Array | list[str]]) -> None:
        self._columns = columns
        self.width, self.notes = len(columns), list[str]()

    def __len__(self) -> int:
        return len(self._columns[0])

    def peek(self, rows: int) -> Array:
        return np.column_stack([self.numbers(column)[:rows] for column in range(self.width)])

    def numbers(self, column: int) -> Array:
        values = self._columns[column]
        return np.full(len(values), np.nan) if isinstance(values, list) else values

    def times(self, column: int) -> tuple[Array, str | None]:
        return self.numbers(column), None

    def labels(self, column: int) -> tuple[IntArray, list[str]]:
        values = self._columns[column]
        if isinstance(values, list):
            places = {name: place for place, name in enumerate(dict.fromkeys(filter(None, values)))}
            return np.array([places.get(name, -1) for name in values], np.int64), list(places)
        codes, firsts = number_in_order(values)
        return codes, [f"{value:.15g}" for value in values[firsts]]


def number_in_order(keys: Array) -> tuple[IntArray, IntArray]:
    """Number distinct keys as they first appear, NaN as -1; also give each one's first row."""
    runs = np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))
    distinct, firsts, which = np.unique(keys[runs], return_index=True, return_inverse=True)
    order = np.argsort(firsts)
    order = order[~np.isnan(distinct[order])]
    numbers = np.full(len(distinct), -1, np.int64)
    numbers[order] = np.arange(len(order))
    return np.repeat(numbers[which], np.diff(runs, append=len(keys))), runs[firsts[order]]


def _read_clock_times(cells: list[str]) -> Array:
    if usual := _CLOCK_TIME.fullmatch(cells[len(cells) // 2]):
        seconds = np.full(len(cells), np.nan)
        for row, cell in enumerate(cells):
            if parts := _CLOCK_TIME.fullmatch(cell):
                minutes = int(parts[1] or 0) * 60 + int(parts[2])
                seconds[row] = minutes * 60 + float(parts[3].replace(",", "."))
        known = np.isfinite(seconds)
        # Past midnight; or past the hour, as spreadsheets save only minutes and seconds.
        seconds[known] = np.unwrap(seconds[known], period=86_400 if usual[1] else 3600)
        return seconds
    import pandas as pd

    spelt = pd.Series(cells).str.replace(",", ".")
    dates = pd.to_datetime(spelt, format="ISO8601", errors="coerce", utc=True)
    return np.asarray((dates - dates.min()).dt.total_seconds(), np.float64)
