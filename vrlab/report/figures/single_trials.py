"""One trial in full: the plan, the walker against the models, and what there was to see."""

from collections.abc import Sequence
from functools import partial

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure as Canvas

from vrlab.report.figures.panels import WIDTH, Source, add_legend
from vrlab.report.figures.series import draw_line
from vrlab.report.labels import UNITS, axis_label
from vrlab.report.page import Figure
from vrlab.report.style import GREY

_OPTICS = {
    "angular_velocity": "Angular velocity (°/s)",
    "expansion_rate": "Expansion (°/s)",
    "visibility": "Visible share",
    "visual_angle": "Visual angle (°)",
}
_NEIGHBOUR_COLOURS = {False: GREY, True: "#7b3294"}
_LEAST_SPAN = {"heading": 2.0, "speed": 0.1}  # so that a constant does not look like a response


def single_trial_figures(
    walkers: pd.DataFrame,
    neighbours: pd.DataFrame | None,
    sources: Sequence[Source],
    *,
    time: str,
    segments: bool = False,
) -> list[Figure]:
    """In `segments` of real recordings nobody is perturbed, and the plan has the file's axes."""
    figures = []
    for number, (caption, rows) in enumerate(walkers.groupby("example", sort=False), start=1):
        crowd = None if neighbours is None else neighbours[neighbours["example"] == caption]
        draw = partial(
            _draw, walkers=rows, crowd=crowd, sources=sources, time=time, segments=segments
        )
        height = 3.2 if crowd is None else 6.0
        figures.append(Figure(f"trial-{number}", str(caption), draw, (WIDTH, height)))
    return figures


def _draw(
    canvas: Canvas,
    *,
    walkers: pd.DataFrame,
    crowd: pd.DataFrame | None,
    sources: Sequence[Source],
    time: str,
    segments: bool,
) -> None:
    names = [["heading", "speed"]]
    if crowd is not None:
        names += [list(_OPTICS)[:2], list(_OPTICS)[2:]]
    grid = canvas.subplot_mosaic([["plan", *row] for row in names])
    for source in sources:
        rows = walkers[walkers["source"] == source.name]
        draw_line(grid["plan"], rows["x"], rows["y"], source)
        for variable, unit in UNITS.items():
            draw_line(grid[variable], rows["time"], rows[variable], source)
            grid[variable].set_ylabel(axis_label(variable, unit))
    for variable, span in _LEAST_SPAN.items():
        low, high = grid[variable].get_ylim()
        spare = max(0.0, span - (high - low)) / 2
        grid[variable].set_ylim(low - spare, high + spare)
    if crowd is not None:
        marked = "leader" if segments else "perturbed neighbours"
        _draw_neighbours(grid["plan"], crowd, "x", "y", marked)
        last = crowd.dropna(subset="x").groupby("neighbour", observed=True).last()
        colours = [_NEIGHBOUR_COLOURS[bool(perturbed)] for perturbed in last["perturbed"]]
        grid["plan"].scatter(last["x"], last["y"], s=14, c=colours)
        for column, label in _OPTICS.items():
            # Rates behind the walker would swamp those of the neighbours in view.
            values = crowd[column].where((crowd["visibility"] > 0) | (column == "visibility"))
            _draw_neighbours(grid[column], crowd.assign(seen=values), "time", "seen", marked)
            grid[column].set_ylabel(label)
            grid[column].sharex(grid["heading"])
    x, y = ("x", "y") if segments else ("Right", "Forward")
    grid["plan"].set(xlabel=f"{x} (m)", ylabel=f"{y} (m)")
    grid["plan"].set_aspect("equal", adjustable="datalim")
    for name in names[-1]:
        grid[name].set_xlabel(time)
    add_legend(canvas)


def _draw_neighbours(axes: Axes, crowd: pd.DataFrame, x: str, y: str, marked: str) -> None:
    others = "other neighbours" if crowd["perturbed"].any() else "neighbours"
    for perturbed, rows in crowd.groupby("perturbed"):
        points = rows[[x, y]].to_numpy(dtype=float)
        places = rows.groupby("neighbour", observed=True).indices.values()
        label, colour = marked if perturbed else others, _NEIGHBOUR_COLOURS[bool(perturbed)]
        lines = [points[each] for each in places]
        axes.add_collection(LineCollection(lines, colors=colour, linewidths=0.7, label=label))
    axes.autoscale()
