"""Grids of small panels that share their axes and one legend."""

import math
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import MaxNLocator

from vrlab.report.labels import observed_name
from vrlab.report.page import Figure
from vrlab.report.style import OBSERVED, Line, lines_for

WIDTH = 10.0
_MOST_PANELS = 40  # in one figure; more go on to the next


@dataclass(frozen=True)
class Panel:
    title: str
    draw: Callable[[Axes], None]


@dataclass(frozen=True)
class Source:
    """One line of a figure: the observed walkers, or a model."""

    name: str
    label: str
    line: Line
    observed: bool


def sources_of(observed: str, models: Sequence[str]) -> list[Source]:
    first = [Source(observed, observed_name(observed), OBSERVED, True)] if observed else []
    return first + [Source(name, name, line, False) for name, line in lines_for(models).items()]


def panel_figures(
    name: str,
    caption: str,
    panels: Sequence[Panel],
    *,
    x: str,
    y: str,
    most_columns: int = 6,
    aspect: float = 0.95,
) -> list[Figure]:
    figures = []
    for page, first in enumerate(range(0, len(panels), _MOST_PANELS)):
        shown = panels[first : first + _MOST_PANELS]
        rows = math.ceil(len(shown) / most_columns)
        columns = math.ceil(len(shown) / rows)
        width = min(WIDTH, 3.5 + 3.0 * columns)
        height = 1.1 + rows * min(3.0, aspect * width / columns)
        draw = partial(_draw_grid, panels=shown, shape=(rows, columns), x=x, y=y)
        figures.append(
            Figure(f"{name}-{page + 1}" if page else name, caption, draw, (width, height))
        )
    return figures


def add_legend(canvas: Canvas) -> None:
    """One legend above the figure, for every labelled line in it."""
    handles = {}
    for axes in canvas.axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            handles[label] = handle
    if handles:
        most = max(1, int(canvas.get_figwidth() / (0.55 + 0.07 * max(map(len, handles)))))
        columns = math.ceil(len(handles) / math.ceil(len(handles) / most))
        canvas.legend(handles.values(), handles.keys(), loc="outside upper center", ncols=columns)


def _wrapped(title: str, letters: int) -> str:
    """Broken at commas where it can be, so that a factor stays beside its level."""
    joined = ", ".join(
        part.replace(" ", "\N{NO-BREAK SPACE}") if len(part) < letters else part
        for part in title.split(", ")
    )
    return textwrap.fill(joined, letters, break_on_hyphens=False)


def _draw_grid(
    canvas: Canvas, *, panels: Sequence[Panel], shape: tuple[int, int], x: str, y: str
) -> None:
    grid = list(canvas.subplots(*shape, sharex=True, sharey=True, squeeze=False).flat)
    letters = int(12 * canvas.get_figwidth() / shape[1])
    grid[0].xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    grid[0].yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    for axes, panel in zip(grid, panels, strict=False):
        axes.set_title(_wrapped(panel.title, letters), y=1, fontsize=9)
        panel.draw(axes)
    for place in range(len(panels), len(grid)):
        grid[place].remove()
        grid[place - shape[1]].tick_params(labelbottom=True)
    canvas.supxlabel(x, fontsize=10)
    canvas.supylabel(y, fontsize=10)
    add_legend(canvas)
