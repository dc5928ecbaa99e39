"""A self-contained HTML page, with each figure also as SVG and each table as CSV."""

import base64
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import jinja2
import matplotlib.figure
import pandas as pd

from vrlab import __version__
from vrlab.core.progress import progress
from vrlab.core.tables import write_table
from vrlab.report.style import render_svg

_FIGURE_LINK = re.compile(r'<a href="(figures/[\w-]+\.svg)"')


@dataclass(frozen=True)
class Text:
    text: str
    tone: Literal["plain", "lead", "note", "warning"] = "plain"


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Facts:
    """A row of headline values, by label."""

    values: Mapping[str, str]


@dataclass(frozen=True)
class Figure:
    """Written to figures/NAME.svg. `draw` gets an empty figure with constrained layout."""

    name: str
    caption: str
    draw: Callable[[matplotlib.figure.Figure], None]
    size: tuple[float, float] = (9.0, 3.6)


@dataclass(frozen=True)
class Picture:
    """A PNG, JPEG or animated GIF."""

    content: bytes
    caption: str


@dataclass(frozen=True)
class Table:
    """Written to NAME.csv unless `csv` is off, as for a view of a table already written.

    `headings` picks, orders and renames the columns shown; the CSV keeps them all.
    """

    name: str
    caption: str
    rows: pd.DataFrame
    headings: Mapping[str, str] = field(default_factory=dict)
    csv: bool = True
    most_rows: int = 60


@dataclass(frozen=True)
class Files:
    """Links to files beside the page."""

    names: Sequence[str]


@dataclass(frozen=True)
class Row:
    """Blocks side by side, wrapping on a narrow screen."""

    blocks: Sequence["Block"]


@dataclass(frozen=True)
class Folded:
    """Blocks that open on a click."""

    title: str
    blocks: Sequence["Block"]


Block = Text | Bullets | Facts | Figure | Picture | Table | Files | Row | Folded


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Page:
    title: str
    sections: Sequence[Section]
    subtitle: str = ""
    banner: str = ""  # a caveat that governs the whole page, such as simulated data


def write_page(page: Page, path: Path) -> Path:
    """Write the page to `path`, and its figures and tables beside it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    blocks = _flatten([block for section in page.sections for block in section.blocks])
    figures = [block for block in blocks if isinstance(block, Figure)]
    drawn = {}
    with progress("Drawing figures", total=len(figures)) as advance:
        for figure in figures:
            svg = render_svg(figure.draw, size=figure.size)
            (path.parent / "figures").mkdir(exist_ok=True)
            (path.parent / "figures" / f"{_file_stem(figure.name)}.svg").write_bytes(svg)
            drawn[figure.name] = _data_address(svg, "image/svg+xml")
            advance(1)
    for table in blocks:
        if isinstance(table, Table) and table.csv:
            write_table(table.rows, path.parent / f"{_file_stem(table.name)}.csv")
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("vrlab.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(
        kind=lambda block: type(block).__name__, stem=_file_stem, address=_picture, cells=_cells
    )
    html = templates.get_template("page.html").render(page=page, drawn=drawn, version=__version__)
    for name in _earlier_figures(path) - set(_FIGURE_LINK.findall(html)):
        (path.parent / name).unlink(missing_ok=True)  # it would pass for one of this page's
    path.write_text(html, encoding="utf-8")
    return path


def remove_earlier_tables(report: Path, names: Iterable[str]) -> None:
    """They would pass for the next report's. A file that `report` does not link is the user's."""
    earlier = report.read_bytes() if report.is_file() else b""
    for name in names:
        if f'href="./{name}.csv"'.encode() in earlier:
            (report.parent / f"{name}.csv").unlink(missing_ok=True)


def _earlier_figures(report: Path) -> set[str]:
    html = report.read_text(encoding="utf-8", errors="replace") if report.is_file() else ""
    return set(_FIGURE_LINK.findall(html)) if "Made with vrlab" in html else set()


def format_number(value: float) -> str:
    """Three significant figures, without exponents in the everyday range."""
    if math.isnan(value):
        return ""
    if math.isinf(value) or value == 0:
        return f"{value:g}"
    if not 1e-4 <= abs(value) < 1e6:
        return f"{value:.1e}"
    return f"{value:.{max(0, 2 - math.floor(math.log10(abs(value))))}f}"


def _flatten(blocks: Sequence[Block]) -> list[Block]:
    flat: list[Block] = []
    for block in blocks:
        flat += _flatten(block.blocks) if isinstance(block, Row | Folded) else [block]
    return flat


def _file_stem(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9_]+", "-", name).strip("-")[:100] or "unnamed"


def _data_address(content: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode('ascii')}"


def _picture(content: bytes) -> str:
    kind = {b"GIF": "gif", b"\xff\xd8\xff": "jpeg"}.get(content[:3], "png")
    return _data_address(content, f"image/{kind}")


def _cells(table: Table) -> dict[str, object]:
    headings = table.headings or {name: str(name).replace("_", " ") for name in table.rows}
    names = [name for name in headings if name in table.rows]
    shown = table.rows.head(table.most_rows)
    numeric = [pd.api.types.is_numeric_dtype(shown[name]) for name in names]
    columns = [_column_text(shown[name]) for name in names]
    return {
        "head": list(zip((headings[name] for name in names), numeric, strict=True)),
        "body": [list(zip(row, numeric, strict=True)) for row in zip(*columns, strict=True)],
        "hidden": len(table.rows) - len(shown),
    }


def _column_text(column: pd.Series) -> list[str]:
    if pd.api.types.is_bool_dtype(column):
        return ["yes" if value else "no" for value in column.fillna(False)]
    if pd.api.types.is_float_dtype(column):
        # Levels and counts, such as 1.8 or 12, read best as they were typed.
        typed = (column.dropna().round(2) == column.dropna()).all()
        form = "{:g}".format if typed else format_number
        return ["" if pd.isna(value) else form(value) for value in column]
    return ["" if pd.isna(value) else str(value) for value in column]
