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
_NEIGHBOURS = {False: ("other neighbours", GREY), True: ("perturbed neighbours", "#7b3294")}


def single_trial_figures(
    walkers: pd.DataFrame, neighbours: pd.DataFrame | None, sources: Sequence[Source], *, time: str
) -> list[Figure]:
    figures = []
    for number, (caption, rows) in enumerate(walkers.groupby("example", sort=False), start=1):
        crowd = None if neighbours is None else neighbours[neighbours["example"] == caption]
        draw = partial(_draw, walkers=rows, crowd=crowd, sources=sources, time=time)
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
    if crowd is not None:
        _draw_neighbours(grid["plan"], crowd, "x", "y")
        last = crowd.dropna(subset="x").groupby("neighbour", observed=True).last()
        colours = [_NEIGHBOURS[bool(perturbed)][1] for perturbed in last["perturbed"]]
        grid["plan"].scatter(last["x"], last["y"], s=14, c=colours)
        for column, label in _OPTICS.items():
            # Rates behind the walker would swamp those of the neighbours in view.
            values = crowd[column].where((crowd["visibility"] > 0) | (column == "visibility"))
            _draw_neighbours(grid[column], crowd.assign(seen=values), "time", "seen")
            grid[column].set_ylabel(label)
            grid[column].sharex(grid["heading"])
    grid["plan"].set(xlabel="Right (m)", ylabel="Forward (m)")
    grid["plan"].set_aspect("equal", adjustable="datalim")
    for name in names[-1]:
        grid[name].set_xlabel(time)
    add_legend(canvas)


def _draw_neighbours(axes: Axes, crowd: pd.DataFrame, x: str, y: str) -> None:
    for perturbed, rows in crowd.groupby("perturbed"):
        points = rows[[x, y]].to_numpy(dtype=float)
        places = rows.groupby("neighbour", observed=True).indices.values()
        label, colour = _NEIGHBOURS[bool(perturbed)]
        if not crowd["perturbed"].any():
            label = "neighbours"
        lines = [points[each] for each in places]
        axes.add_collection(LineCollection(lines, colors=colour, linewidths=0.7, label=label))
    axes.autoscale()
