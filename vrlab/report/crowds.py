"""The sections on real crowds: density, occupancy and alignment."""

from collections.abc import Mapping
from functools import partial

import matplotlib.figure
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.special import stdtrit

from vrlab.report.page import Block, Figure, Section, Table, Text
from vrlab.report.style import INK, Line, lines_for
from vrlab.study.crowds import neighbourhoods as bins
from vrlab.study.crowds.structure import INTERVAL

_MOST_PANELS = 6
_PANELS_IN_A_ROW = 3
# Wirth et al. (2023) show cells with 500 samples at 60 Hz; short recordings have few of those.
_CELL_SECONDS = (500 / 60, 2.0, 0.0)
_RAREST_BIN = 0.005  # of the fullest; a rarer one is a few people passing close by
_DIFFERENCE = "Heading difference (°)"


def crowd_sections(tables: Mapping[str, pd.DataFrame]) -> list[Section]:
    """From the tables of `describe_crowds`, which the caller writes as CSV."""
    if "crowd_files" not in tables:
        return []
    sections = [Section("Density and occupancy", _density_blocks(tables))]
    if len(tables["heading_by_rank"]):
        sections.append(Section("Alignment", _alignment_blocks(tables)))
    if "crowd_groups" in tables:
        caption = (
            "Each file counts once, as its intervals and pairs are not independent. Mixed models "
            "have a random effect of file and are compared by likelihood ratio."
        )
        table = Table("crowd_groups", caption, tables["crowd_groups"].fillna({"df": ""}), csv=False)
        sections.append(Section("Groups of files", [table]))
    return sections


def _density_blocks(tables: Mapping[str, pd.DataFrame]) -> list[Block]:
    headings = {
        **{name: name for name in ("file", "group", "layout", "people", "seconds")},
        "speed": "speed (m/s)",
        "density": "density (1/m²)",
        "nearest_neighbour": "nearest neighbour (m)",
        "heading_difference": "heading difference (°)",
    }
    floor, around = tables["floor_map"], tables["neighbour_map"]
    blocks: list[Block] = [
        Table(
            "crowd_files",
            "Means of each recording. Density is people over the area of the concave hull round "
            "their heads, which is smaller than the floor they use; a pair or a single file "
            "encloses no such area.",
            tables["crowd_files"],
            headings,
            csv=False,
        ),
        Figure(
            "crowd-density",
            f"Spacing over time, as means of {INTERVAL} s intervals. Each line is a file.",
            partial(_draw_spacing, tables["crowd_density"]),
            (9.0, 3.0),
        ),
        Figure(
            "floor-map",
            "Density on the floor: the mean number of people per square metre in each cell."
            + _shown(floor["file"], "floor_map"),
            partial(_draw_floors, floor),
            _size(floor["file"]),
        ),
    ]
    if len(around):
        blocks.append(
            Figure(
                "occupancy-map",
                f"Occupancy: where neighbours are, in {bins.CELL:g} m cells about the most central "
                "walker (the triangle), who faces up." + _shown(around["group"], "neighbour_map"),
                partial(_draw_around, around, "occupancy", "Probability density (1/m²)"),
                _size(around["group"]),
            )
        )
    return blocks


def _alignment_blocks(tables: Mapping[str, pd.DataFrame]) -> list[Block]:
    blocks: list[Block] = [
        Figure(
            "heading-difference",
            "Mean absolute heading difference of all pairs, by distance and by rank, without "
            f"differences over {bins.LARGEST_DIFFERENCE:g}°. Bars are 95% intervals over "
            f"{INTERVAL} s intervals; they describe these recordings only. Right: all differences "
            "from the most central walker.",
            partial(_draw_differences, tables),
            (9.0, 3.2),
        )
    ]
    around = tables["neighbour_map"].dropna()
    if len(around):
        seconds = around["seconds"]
        least = next(s for s in _CELL_SECONDS if seconds[seconds >= s].sum() >= seconds.sum() / 2)
        cells = f", in cells with at least {least:.3g} s of data" if least else ""
        blocks.append(
            Figure(
                "alignment-map",
                f"Mean absolute heading difference from the most central walker{cells}.",
                partial(_draw_around, around[seconds >= least], "heading_difference", _DIFFERENCE),
                _size(around["group"]),
            )
        )
    if (tables["crowd_files"]["layout"] == "single file").any():
        text = "In single file, heading differences mostly show how the track bends."
        blocks.append(Text(text, "note"))
    return blocks


def _shown(labels: pd.Series, table: str) -> str:
    more = labels.nunique() > _MOST_PANELS
    return f" The first {_MOST_PANELS} are shown; {table}.csv has all." if more else ""


def _size(labels: pd.Series) -> tuple[float, float]:
    panels = min(labels.nunique(), _MOST_PANELS)
    rows = -(-panels // _PANELS_IN_A_ROW)
    return (5.5, 4.0) if panels == 1 else (9.0, rows * (3.9 if panels == 2 else 3.0))


def _draw_maps(
    figure: matplotlib.figure.Figure, cells: pd.DataFrame, value: str, label: str
) -> list[Axes]:
    """`cells` has `panel`, `x`, `y`, `cell` and the value. All panels share one colour scale."""
    panels = list(cells.groupby("panel", sort=False))[:_MOST_PANELS]
    columns = min(len(panels), _PANELS_IN_A_ROW)
    top = float(cells[value].quantile(0.99)) or 1.0
    axes = []
    for place, (title, rows) in enumerate(panels, start=1):
        ax = figure.add_subplot(-(-len(panels) // columns), columns, place)
        cell, x, y = rows["cell"].iloc[0], rows["x"].to_numpy(), rows["y"].to_numpy()
        across, up = (np.round((values - values.min()) / cell).astype(int) for values in (x, y))
        grid = np.full((up.max() + 1, across.max() + 1), np.nan)
        grid[up, across] = rows[value]
        extent = (x.min() - cell / 2, x.max() + cell / 2, y.min() - cell / 2, y.max() + cell / 2)
        image = ax.imshow(
            grid, origin="lower", extent=extent, vmin=0, vmax=top, interpolation="none"
        )
        ax.set_title(str(title) if len(panels) > 1 else "")
        axes.append(ax)
    figure.colorbar(image, ax=axes, label=label, extend="max", shrink=0.8)
    return axes


def _draw_floors(floor: pd.DataFrame, figure: matplotlib.figure.Figure) -> None:
    for ax in _draw_maps(figure, floor.assign(panel=floor["file"]), "density", "People per m²"):
        ax.set(xlabel="x (m)", ylabel="y (m)")


def _draw_around(
    around: pd.DataFrame, value: str, label: str, figure: matplotlib.figure.Figure
) -> None:
    cells = around.rename(columns={"group": "panel", "right": "x", "ahead": "y"})
    reach = float(cells[["x", "y"]].abs().to_numpy().max()) + 2 * bins.CELL
    for ax in _draw_maps(figure, cells.assign(cell=bins.CELL), value, label):
        ax.plot(0, 0, marker="^", color="white", markeredgecolor=INK, markersize=7)
        ax.set(xlim=(-reach, reach), ylim=(-reach, reach), xlabel="Right (m)", ylabel="Ahead (m)")


def _style(line: Line) -> dict[str, str]:
    return {"color": line.colour, "marker": line.marker, "linestyle": line.dashes}


def _draw_spacing(density: pd.DataFrame, figure: matplotlib.figure.Figure) -> None:
    measures = {"density": "Density (1/m²)", "nearest_neighbour": "Nearest neighbour (m)"}
    shown = [name for name in measures if density[name].notna().any()] or ["nearest_neighbour"]
    lines = lines_for(density["group"].unique())
    for ax, name in zip(figure.subplots(1, len(shown), squeeze=False)[0], shown, strict=True):
        for group, files in density.groupby("group", sort=False):
            for place, (_, rows) in enumerate(files.groupby("file")):
                time = rows["start"] - rows["start"].min() + INTERVAL / 2
                label = None if place else group
                ax.plot(time, rows[name], label=label, **_style(lines[str(group)]))
        ax.set(xlabel="Time (s)", ylabel=measures[name], ylim=(0, None))
    if len(lines) > 1:
        figure.axes[-1].legend()


def _draw_differences(tables: Mapping[str, pd.DataFrame], figure: matplotlib.figure.Figure) -> None:
    lines = lines_for(tables["crowd_files"]["group"].unique())
    by_distance, by_rank, spread = figure.subplots(1, 3)
    for ax, by, label in ((by_distance, "distance", "Distance (m)"), (by_rank, "rank", "Rank")):
        for group, rows in tables[f"heading_by_{by}"].groupby("group", sort=False):
            seconds = rows.groupby(by)["seconds"].transform("sum")
            rows = rows[seconds >= seconds.max() * _RAREST_BIN]
            means = rows.groupby(by)["heading_difference"].agg(["mean", "sem", "count"])
            half = means["sem"] * stdtrit((means["count"] - 1).clip(lower=1), 0.975)
            half = half.where(means["count"] > 2)
            ax.errorbar(means.index, means["mean"], half, elinewidth=0.8, **_style(lines[group]))
        ax.set(xlabel=label, ylabel=_DIFFERENCE, ylim=(0, None), xlim=(0, None))
    shares = tables["heading_distribution"]
    widest = np.fmax(
        shares.loc[shares["share"] > 0, "heading_difference"].max(), bins.LARGEST_DIFFERENCE
    )
    for group, rows in shares.groupby("group", sort=False):
        rows = rows[rows["heading_difference"] <= widest]
        style = _style(lines[group]) | {"marker": ""}
        spread.plot(rows["heading_difference"], 100 * rows["share"], label=group, **style)
    spread.set(xlabel=_DIFFERENCE, ylabel=f"Share per {bins.DIFFERENCE_BIN:g}° (%)", ylim=(0, None))
    if len(lines) > 1:
        spread.legend()
