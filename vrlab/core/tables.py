"""Writing result tables as plain UTF-8 CSV."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # recording uses this module, and starts faster without pandas
    import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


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
    safe = table.rename(columns=as_spreadsheet_text)
    for name in safe.columns:
        if safe[name].dtype.kind == "f":  # three times as fast as to_csv's float_format
            numbers = safe[name].to_numpy(float, na_value=math.nan).tolist()
            safe[name] = ["" if math.isnan(number) else f"{number:.8g}" for number in numbers]
        elif safe[name].dtype.kind not in "biu":
            values = safe[name].dropna().unique()
            if any(as_spreadsheet_text(value) is not value for value in values):
                safe[name] = safe[name].map(as_spreadsheet_text)
    return str(safe.to_csv(index=False, lineterminator="\n"))


def write_table(table: pd.DataFrame, path: Path) -> None:
    path.write_bytes(format_table(table).encode("utf-8"))
