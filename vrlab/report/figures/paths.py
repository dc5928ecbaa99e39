"""Paths from above."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from vrlab.report.figures.panels import Panel, Source, panel_figures
from vrlab.report.labels import levels_text
from vrlab.report.page import Figure
from vrlab.report.style import COLOURS
from vrlab.study.results import Analysis

_MOST_PATHS = 250  # in one panel


def path_figures(analysis: Analysis, sources: Sequence[Source]) -> list[Figure]:
    """The observed paths, a panel for each level of one factor; in a prediction, each model's."""
    if analysis.paths.empty:
        return []
    keys = ["participant", "trial", "source"]
    factor = next(iter((*analysis.settings.mirror, *analysis.factors)), None)
    paths, panels = analysis.paths, []
    if analysis.kind == "prediction":
        for source in sources:
            rows = paths[paths["source"] == source.name]
            panels.append(Panel(source.label, partial(_draw, rows=rows, colour=source.line.colour)))
    else:
        paths = paths[paths["source"] == analysis.source]
        groups = [("", paths)]
        if factor and 1 < analysis.trials[factor].nunique(dropna=False) <= 6:
            levels = analysis.trials[[*keys, factor]].drop_duplicates(keys)
            by_level = paths.merge(levels, on=keys).groupby(factor, dropna=False, observed=True)
            groups = [(levels_text({factor: level}), rows) for level, rows in by_level]
        draw = partial(_draw, colour=COLOURS[0], to_scale=analysis.kind == "trajectories")
        panels = [Panel(name, partial(draw, rows=rows)) for name, rows in groups]
    if analysis.kind == "trajectories":
        caption = f"The segments' paths from above; at most {_MOST_PATHS} in a panel."
        return panel_figures("paths", caption, panels, x="x (m)", y="y (m)", aspect=1.5)
    caption = (
        f"Paths from above, not mirrored; at most {_MOST_PATHS} in a panel. The two axes have "
        "different scales."
    )
    return panel_figures("paths", caption, panels, x="Right (m)", y="Forward (m)", aspect=1.5)


def _draw(axes: Axes, *, rows: pd.DataFrame, colour: str, to_scale: bool = False) -> None:
    points = rows[["x", "y"]].to_numpy()
    trials = list(rows.groupby(["participant", "trial"], observed=True).indices.values())
    picks = np.linspace(0, len(trials) - 1, min(len(trials), _MOST_PATHS)).astype(int)
    strength = float(np.clip(3 / np.sqrt(len(picks) + 1), 0.15, 0.9))
    lines = [points[trials[pick]] for pick in picks]
    axes.add_collection(LineCollection(lines, colors=colour, alpha=strength, linewidths=0.8))
    axes.autoscale()
    if to_scale:
        # Panels that share both axes cannot each widen their limits.
        axes.set_aspect("equal", adjustable="box" if len(axes.figure.axes) > 1 else "datalim")
