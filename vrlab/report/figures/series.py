"""Paths, and mean heading and speed over time."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure as Canvas

from vrlab.report.figures.panels import WIDTH, Panel, Source, add_legend, panel_figures
from vrlab.report.labels import UNITS, axis_label
from vrlab.report.page import Figure
from vrlab.report.style import GREY
from vrlab.study.results import Analysis

_MOST_PATHS = 400


def time_label(analysis: Analysis) -> str:
    start = "the segment's start" if analysis.kind == "trajectories" else "the perturbation"
    return f"Time from {start} (s)"


def series_figures(
    analysis: Analysis, variable: str, conditions: Sequence[str], sources: Sequence[Source]
) -> list[Figure]:
    series = dict(iter(analysis.condition_series.groupby("condition", observed=True)))
    panels = [
        Panel(name, partial(_draw_series, rows=series[name], variable=variable, sources=sources))
        for name in analysis.design["condition"]
        if name in conditions and name in series
    ]
    caption = f"Mean {variable} over time in each condition."
    if sources[0].observed:
        caption += f" The band is the 95% interval of the mean of the {sources[0].label}."
    y = axis_label(variable, UNITS[variable])
    return panel_figures(f"series-{variable}", caption, panels, x=time_label(analysis), y=y)


def _draw_series(
    axes: Axes, *, rows: pd.DataFrame, variable: str, sources: Sequence[Source]
) -> None:
    axes.axvline(0, color=GREY, linewidth=0.6)
    for source in sources:
        means = rows[rows["source"] == source.name]
        draw_line(axes, means["time"], means[variable], source)
        if source.observed:
            low, high = (means[f"{variable}_{end}"].astype(float) for end in ("low", "high"))
            axes.fill_between(
                means["time"], low, high, color=source.line.colour, alpha=0.14, linewidth=0
            )


def draw_line(axes: Axes, x: pd.Series, y: pd.Series, source: Source) -> None:
    axes.plot(
        x.to_numpy(),
        y.to_numpy(),
        color=source.line.colour,
        linestyle=source.line.dashes,
        label=source.label,
        linewidth=1.8 if source.observed else 1.3,
        zorder=3 if source.observed else 2,
    )


def path_figures(analysis: Analysis, sources: Sequence[Source]) -> list[Figure]:
    """The observed paths; in a prediction, each model's."""
    shown = [source for source in sources if source.observed] or list(sources)
    paths = {source: _paths_of(analysis.paths, source.name) for source in shown}
    count = max(len(found) for found in paths.values())
    if not count:
        return []
    caption = "Paths from above, not mirrored. The sideways axis is stretched."
    if count > _MOST_PATHS:
        caption += f" An even sample of {_MOST_PATHS} of the {count} is drawn."
    size = (min(WIDTH, 3 + 2.5 * len(shown)), 4.6)
    return [Figure("paths", caption, partial(_draw_paths, paths=paths), size)]


def _paths_of(paths: pd.DataFrame, source: str) -> list[np.ndarray]:
    rows = paths[paths["source"] == source]
    points = rows[["x", "y"]].to_numpy()
    trials = rows.groupby(["participant", "trial"], observed=True).indices
    return [points[places] for places in trials.values()]


def _draw_paths(canvas: Canvas, *, paths: dict[Source, list[np.ndarray]]) -> None:
    grid = canvas.subplots(1, len(paths), sharex=True, sharey=True, squeeze=False)[0]
    for axes, (source, found) in zip(grid, paths.items(), strict=True):
        picks = np.linspace(0, len(found) - 1, min(len(found), _MOST_PATHS)).astype(int)
        strength = float(np.clip(3 / np.sqrt(len(picks) + 1), 0.15, 0.9))
        lines = [found[pick] for pick in picks]
        axes.add_collection(
            LineCollection(lines, colors=source.line.colour, alpha=strength, linewidths=0.8)
        )
        axes.autoscale()
        axes.set(title=source.label, xlabel="Right (m)")
    grid[0].set_ylabel("Forward (m)")
    add_legend(canvas)
