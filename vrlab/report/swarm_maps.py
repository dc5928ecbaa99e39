"""A measure over a sweep: heat maps for two swept values or more, dots for fewer."""

import itertools
import math
from collections.abc import Sequence
from functools import partial

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axis import Axis
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure as Canvas

from vrlab.core.arrays import Array
from vrlab.report.page import Figure
from vrlab.report.style import COLOURS, SEQUENTIAL
from vrlab.report.swarm_labels import describe_levels, label
from vrlab.swarm.sweep import Grid, Level

_MOST_PANELS = 20
_MOST_TICKS = 11
_SHARES = ("polarisation", "milling", "milling_either_way")
_DISTANCES = ("nearest_neighbour", "minimum_distance", "extent", "vertical_extent")


def varied_axes(grid: Grid) -> dict[str, list[Level]]:
    return {key: levels for key, levels in grid.axes.items() if len(levels) > 1}


def heat_maps(grid: Grid, rows: pd.DataFrame, measure: str, *, unit: str, name: str) -> Figure:
    """The last two swept values span each map; the others make the panels."""
    *outer, y, x = varied_axes(grid).items()
    shape = (-1, len(y[1]), len(x[1]))
    values = rows[measure].to_numpy(float).reshape(shape)
    diverged = rows["diverged"].to_numpy().reshape(shape) > 0
    keys = [key for key, _ in outer]
    combinations = itertools.islice(itertools.product(*(v for _, v in outer)), _MOST_PANELS)
    titles = [describe_levels(dict(zip(keys, levels, strict=True))) for levels in combinations]
    down = math.ceil(len(titles) / 5)
    across = math.ceil(len(titles) / down)

    def draw(canvas: Canvas) -> None:
        panels = canvas.subplots(down, across, squeeze=False, sharey=True).ravel()
        norm = _scale(measure, values)
        colours = mpl.colormaps[SEQUENTIAL].with_extremes(bad="#d5d8dc")
        for axes, title, cells, marks in zip(panels, titles, values, diverged, strict=False):
            image = axes.imshow(
                cells, colours, norm, aspect="auto", interpolation="nearest", origin="lower"
            )
            axes.plot(*np.nonzero(marks)[::-1], "X", color="white", markeredgecolor="black")
            axes.set_title(title)
            _mark_levels(axes.xaxis, x[1], upright=across > 2)
            _mark_levels(axes.yaxis, y[1], upright=False)
        for axes in panels[len(titles) :]:
            axes.set_visible(False)
        canvas.supxlabel(label(x[0], unit), fontsize="medium")
        canvas.supylabel(label(y[0], unit), fontsize="medium")
        bar = canvas.colorbar(image, ax=panels.tolist(), label=label(measure, unit), format="%g")
        bar.minorticks_off()

    caption = f"{label(measure, unit)}: the mean over runs."
    if diverged.any():
        caption += " A cross marks a cell with diverged runs, which are left out; grey, all did."
    if len(values) > len(titles):
        caption += f" {len(values) - len(titles)} more panels' values are in conditions.csv."
    return Figure(name, caption, draw, (min(10, 0.8 + 3 * across), 0.7 + 2.2 * down))


def dot_plots(
    runs: pd.DataFrame,
    levels: Sequence[Level],
    measures: Sequence[str],
    *,
    axis: str,
    unit: str,
    name: str,
) -> Figure:
    """A panel for each measure. `runs` holds the same number of runs for each level, in order."""
    down = math.ceil(len(measures) / 3)
    across = math.ceil(len(measures) / down)
    draw = partial(_draw_dots, runs, levels, measures, (down, across), axis, unit)
    caption = "Small dots are runs, large dots their means. Diverged runs are left out."
    return Figure(name, caption, draw, (min(10, 1.5 + 3.5 * across), 1.0 + 2.2 * down))


def _draw_dots(
    runs: pd.DataFrame,
    levels: Sequence[Level],
    measures: Sequence[str],
    shape: tuple[int, int],
    axis: str,
    unit: str,
    canvas: Canvas,
) -> None:
    panels = canvas.subplots(*shape, squeeze=False, sharex=True).ravel()
    place = np.repeat(np.arange(len(levels)), len(runs) // len(levels))
    worded = any(isinstance(level, str) for level in levels)
    for axes, measure in zip(panels, measures, strict=False):
        values = runs[measure].reset_index(drop=True)
        axes.plot(place, values, ".", color=COLOURS[5], alpha=0.7, rasterized=len(runs) > 2000)
        axes.plot(values.groupby(place).mean(), "o" if worded else "o-", color=COLOURS[0])
        axes.set_ylabel(label(measure, unit))
        axes.set_xlim(-0.5, len(levels) - 0.5)
        if measure in _SHARES:
            axes.set_ylim(-0.03, 1.03)
        _mark_levels(axes.xaxis, levels, upright=worded)
    for axes in panels[len(measures) :]:
        axes.set_visible(False)
    if axis:
        canvas.supxlabel(label(axis, unit), fontsize="medium")


def _scale(measure: str, values: Array) -> Normalize:
    known = values[np.isfinite(values)]
    if measure in _SHARES or known.size == 0:
        return Normalize(0, 1)
    # A swarm that has flown apart would otherwise leave all the rest in one colour.
    if measure in _DISTANCES and 0 < 30 * known.min() < known.max():
        return LogNorm(known.min(), known.max())
    return Normalize(min(known.min(), 0), known.max() if known.any() else 1)


def _mark_levels(axis: Axis, levels: Sequence[Level], *, upright: bool) -> None:
    worded = any(isinstance(level, str) for level in levels)
    places = range(0, len(levels), math.ceil(len(levels) / (_MOST_TICKS * (1 + worded))))
    texts = [str(levels[place]) for place in places]
    crowded = upright and sum(map(len, texts)) > 14
    axis.set_ticks(places, texts, rotation=90 if crowded else 0, fontsize="small")
