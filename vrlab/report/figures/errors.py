"""Each model's error, between the noise floor and the error of doing nothing."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import MaxNLocator

from vrlab.report.figures.panels import WIDTH, add_legend
from vrlab.report.page import Figure
from vrlab.report.style import INK, lines_for
from vrlab.study.results import Analysis

ERROR_LABELS = {
    "heading_rmse": "Heading RMSE (°)",
    "speed_rmse": "Speed RMSE (m/s)",
    "position_error": "Position error (m)",
}
_BOUNDS = {"floor": ("noise floor", "--"), "ceiling": ("doing nothing", ":")}
_MOST_DOTS = 200


def error_figures(analysis: Analysis) -> list[Figure]:
    columns = [name for name in ERROR_LABELS if analysis.ranking[name].notna().any()]
    if not heading_errors_differ(analysis):
        columns = [name for name in columns if name != "heading_rmse"]
    if not columns:
        return []
    unit = "walker" if analysis.kind == "trajectories" else "participant"
    caption = f"Mean error of each model with its 95% interval; each dot is a {unit}."
    bounds = set(analysis.ranking["model"])
    if analysis.kind == "trajectories":
        caption += " Doing nothing is keeping the segment's first heading and speed."
    elif "ceiling" in bounds:
        caption += " Doing nothing is walking straight on at the crowd's first speed."
    if "floor" in bounds:
        caption += " The noise floor is the error of walking straight on in control trials."
    draw = partial(_draw, analysis=analysis, columns=columns)
    return [Figure("errors", caption, draw, (WIDTH, 1.3 + 0.42 * len(analysis.models)))]


def heading_errors_differ(analysis: Analysis) -> bool:
    """Following models do not steer: all have the error of keeping their first heading."""
    errors = analysis.ranking.loc[analysis.ranking["model"].isin(analysis.models), "heading_rmse"]
    is_outcome = any(outcome.variable == "heading" for outcome in analysis.outcomes)
    return is_outcome or bool(errors.max() - errors.min() > 1e-6)


def _draw(canvas: Canvas, *, analysis: Analysis, columns: Sequence[str]) -> None:
    grid = canvas.subplots(1, len(columns), sharey=True, squeeze=False)[0]
    models = [name for name in analysis.ranking["model"] if name in analysis.models]
    for axes, column in zip(grid, columns, strict=True):
        _draw_error(axes, analysis, models, column)
    grid[0].set_yticks(range(len(models)), models)
    grid[0].invert_yaxis()
    add_legend(canvas)


def _draw_error(axes: Axes, analysis: Analysis, models: Sequence[str], column: str) -> None:
    means = analysis.ranking.set_index("model").astype(float)
    each = analysis.participant_errors
    lines = lines_for(analysis.models)
    for place, name in enumerate(models):
        mean = means.loc[name]
        axes.barh(place, mean[column], height=0.66, color=lines[name].colour, alpha=0.55)
        axes.hlines(place, mean[f"{column}_low"], mean[f"{column}_high"], color=INK, zorder=3)
        dots = each.loc[each["model"] == name, column].to_numpy()[:_MOST_DOTS]
        spread = np.linspace(-0.25, 0.25, len(dots) + 2)[1:-1]
        strength = 0.45 if len(dots) <= 30 else 0.15  # a swarm of dots would hide the interval
        axes.plot(dots, place + spread, ".", color=INK, alpha=strength, markersize=3.5)
    for bound, (label, dashes) in _BOUNDS.items():
        if bound in means.index and np.isfinite(means.loc[bound, column]):
            axes.axvline(means.loc[bound, column], color=INK, linestyle=dashes, lw=1, label=label)
    axes.set_xlabel(ERROR_LABELS[column])
    axes.set_xlim(left=0)
    axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
