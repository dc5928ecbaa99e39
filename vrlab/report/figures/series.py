"""Mean heading and speed over time."""

from collections.abc import Sequence
from functools import partial

import pandas as pd
from matplotlib.axes import Axes

from vrlab.report.figures.panels import Panel, Source, panel_figures
from vrlab.report.labels import UNITS, axis_label
from vrlab.report.page import Figure
from vrlab.report.style import GREY
from vrlab.study.results import Analysis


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
