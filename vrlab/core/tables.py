"""Writing result tables as plain UTF-8 CSV."""

from __future__ import annotations

import math
import re
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # recording uses this module, and starts faster without pandas
    import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_NEEDS_QUOTES = re.compile(r'[",\r\n]')


def as_spreadsheet_text(value: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if not isinstance(value, str) or not value.startswith(_FORMULA_STARTS):
        return value
    try:
        float(value)
    except ValueError:
        return "'" + value
    return value


def format_table(table: pd.DataFrame) -> str:
    """Column by column, which is several times as fast as `to_csv` for labels that repeat."""
    columns = [[_cell(name), *_cells(column)] for name, column in table.items()]
    return "".join(",".join(row) + "\n" for row in zip(*columns, strict=True))


def _cells(column: pd.Series) -> list[str]:
    if column.dtype.kind == "f":
        numbers = tuple(column.to_numpy(float, na_value=math.nan).tolist())
        return ("%.8g," * len(numbers) % numbers).replace("nan", "").split(",")[:-1]
    if column.dtype == object:  # factorize would take True for 1
        return [_cell(value) for value in column.where(column.notna(), "")]
    codes, distinct = column.factorize()
    texts = [*map(_cell, distinct), ""]  # a missing value's code is -1
    return [texts[code] for code in codes.tolist()]


def _cell(value: object) -> str:
    text = str(as_spreadsheet_text(value))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def write_table(table: pd.DataFrame, path: Path) -> None:
    path.write_bytes(format_table(table).encode("utf-8"))
