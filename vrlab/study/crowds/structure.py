"""How real people stand to one another: density, occupancy and alignment."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vrlab.core.arrays import Array, IntArray
from vrlab.core.progress import progress
from vrlab.study.crowds import neighbourhoods as bins
from vrlab.study.crowds.density import compute_density
from vrlab.study.crowds.groups import compare_groups
from vrlab.study.crowds.recordings import Recording

RATE = 5  # moments a second; the filtered motion holds nothing above about 1 Hz
INTERVAL = 10  # seconds over which means are taken
FLOOR_CELL = 0.4  # metres, unless the floor is very large
_MOST_FLOOR_CELLS = 150  # along a side


@dataclass(frozen=True)
class CrowdStructure:
    """The tables, by name. Angles are degrees; `start` opens an interval of INTERVAL seconds.

    crowd_files: file, group, layout, people, seconds, speed, density, nearest_neighbour,
        heading_difference
    crowd_density: file, group, start, people, density, nearest_neighbour
    heading_by_distance: file, group, start, distance, heading_difference, seconds
    heading_by_rank: file, group, start, rank, heading_difference, seconds
    neighbour_map: group, right, ahead, seconds, occupancy (1/m²), heading_difference
    heading_distribution: group, heading_difference, share
    floor_map: file, x, y, cell, density
    crowd_groups: the tests of `compare_groups`, if there are several groups
    """

    tables: dict[str, pd.DataFrame]
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Moments:
    """Everybody at every moment at which anybody is there."""

    time: Array  # (m,)
    bounds: IntArray  # (m + 1,) into the rows below
    people: Array  # (n, 3): x, y, heading
    speed: Array  # (n,)


def describe_crowds(recordings: Sequence[Recording]) -> CrowdStructure:
    crowds = [recording for recording in recordings if recording.layout != "alone"]
    parts: dict[str, list[pd.DataFrame]] = {}
    around: dict[str, tuple[Array, Array]] = {}
    notes: list[str] = []
    with progress("Measuring crowds", total=len(crowds)) as advance:
        for recording in crowds:
            moments = _sample(recording)
            if len(moments.time):
                for name, table in _describe_file(recording, moments, notes).items():
                    parts.setdefault(name, []).append(table)
                empty = np.zeros((bins.CELLS, bins.CELLS, 3)), np.zeros(bins.DIFFERENCE_BINS)
                tallies = around.setdefault(recording.group, empty)
                bins.tally_around_centre(moments.bounds, moments.people, *tallies)
            advance(1)
    for group, (cells, differences) in around.items():
        parts.setdefault("neighbour_map", []).append(_neighbour_map(group, cells))
        parts.setdefault("heading_distribution", []).append(_distribution(group, differences))
    tables = {name: pd.concat(frames, ignore_index=True) for name, frames in parts.items()}
    if len(around) > 1:
        tables["crowd_groups"] = compare_groups(tables)
    return CrowdStructure(tables, tuple(notes))


def _sample(recording: Recording) -> _Moments:
    crowd = recording.crowd
    firsts = np.ceil((np.maximum(crowd.starts, crowd.begin) - crowd.begin) * RATE - 1e-6)
    lasts = np.floor((np.minimum(crowd.ends, crowd.end) - crowd.begin) * RATE + 1e-6)
    blocks = []
    for walker, first, last in zip(crowd.owner, firsts, lasts, strict=True):
        ticks = np.arange(first, max(last + 1, first))
        motion = crowd.motions[walker].at(crowd.begin + ticks / RATE)
        blocks.append(np.column_stack((ticks, motion.xy, motion.heading, motion.speed)))
    rows = np.concatenate(blocks)
    rows = rows[np.isfinite(rows[:, 4])]
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    ticks, first_rows = np.unique(rows[:, 0], return_index=True)
    bounds = np.append(first_rows, len(rows)).astype(np.int64)
    return _Moments(ticks / RATE, bounds, np.ascontiguousarray(rows[:, 1:4]), rows[:, 4])


def _describe_file(
    recording: Recording, moments: _Moments, notes: list[str]
) -> dict[str, pd.DataFrame]:
    starts, interval = np.unique(moments.time // INTERVAL * INTERVAL, return_inverse=True)
    starts = starts + recording.crowd.begin
    by_distance = np.zeros((len(starts), bins.DISTANCE_BINS, 2))
    by_rank = np.zeros((len(starts), bins.RANKS, 2))
    nearest = bins.tally_pairs(
        moments.bounds, interval.astype(np.int64), moments.people, by_distance, by_rank
    )
    present = np.diff(moments.bounds)
    each_moment = pd.DataFrame(
        {
            "start": starts[interval],
            "people": present,
            "density": _densities(recording, moments, notes),
            "nearest_neighbour": np.add.reduceat(nearest, moments.bounds[:-1]) / present,
        }
    )
    pairs, total = by_distance.sum(axis=(0, 1))
    summary = {
        "layout": recording.layout,
        "people": len(recording.motions),
        "seconds": len(moments.time) / RATE,
        "speed": moments.speed.mean(),
        **each_moment[["density", "nearest_neighbour"]].mean(),
        "heading_difference": total / pairs if pairs else np.nan,
    }
    distances = (np.arange(bins.DISTANCE_BINS) + 0.5) * bins.DISTANCE_BIN
    tables = {
        "crowd_files": pd.DataFrame([summary]),
        "crowd_density": each_moment.groupby("start", as_index=False).mean(),
        "heading_by_distance": _means(by_distance, starts, "distance", distances),
        "heading_by_rank": _means(by_rank, starts, "rank", np.arange(1, bins.RANKS + 1)),
        "floor_map": _floor_map(moments),
    }
    for table in tables.values():
        table.insert(0, "group", recording.group)
        table.insert(0, "file", recording.name)
    return tables


def _densities(recording: Recording, moments: _Moments, notes: list[str]) -> Array:
    """Once a second. A group's density needs everybody's position."""
    densities = np.full(len(moments.time), np.nan)
    if recording.layout in ("single file", "pair"):
        return densities
    present = np.diff(moments.bounds)
    needed = present.max() if recording.layout == "group" else 3
    if recording.layout == "group" and needed < len(recording.motions):
        notes.append(
            f"{recording.name}: at most {needed} of {len(recording.motions)} people are ever "
            "tracked at once; density is that of these."
        )
    for moment in np.flatnonzero(present >= needed)[::RATE]:
        first, end = moments.bounds[moment : moment + 2]
        densities[moment] = compute_density(moments.people[first:end, :2])
    return densities


def _means(tally: Array, starts: Array, name: str, levels: np.ndarray) -> pd.DataFrame:
    interval, level = np.nonzero(tally[..., 0])
    count, total = tally[interval, level].T
    return pd.DataFrame(
        {
            "start": starts[interval],
            name: levels[level],
            "heading_difference": total / count,
            "seconds": count / RATE,
        }
    )


def _floor_map(moments: _Moments) -> pd.DataFrame:
    """The mean number of people per square metre in each cell that anybody entered."""
    xy = moments.people[:, :2]
    cell = FLOOR_CELL * max(1, np.ceil(np.ptp(xy, axis=0).max() / FLOOR_CELL / _MOST_FLOOR_CELLS))
    cells, counts = np.unique(np.floor(xy / cell) @ np.array((1, 1j)), return_counts=True)
    return pd.DataFrame(
        {
            "x": (cells.real + 0.5) * cell,
            "y": (cells.imag + 0.5) * cell,
            "cell": cell,
            "density": counts / len(moments.time) / cell**2,
        }
    )


def _neighbour_map(group: str, cells: Array) -> pd.DataFrame:
    row, column = np.nonzero(cells[..., 0])
    count, headed, total = cells[row, column].T
    return pd.DataFrame(
        {
            "group": group,
            "right": np.round((column - bins.CELLS // 2) * bins.CELL, 6),
            "ahead": np.round((row - bins.CELLS // 2) * bins.CELL, 6),
            "seconds": count / RATE,
            "occupancy": count / max(count.sum(), 1) / bins.CELL**2,
            "heading_difference": total / np.where(headed > 0, headed, np.nan),
        }
    )


def _distribution(group: str, differences: Array) -> pd.DataFrame:
    middles = (np.arange(bins.DIFFERENCE_BINS) + 0.5) * bins.DIFFERENCE_BIN
    shares = differences / max(differences.sum(), 1)
    return pd.DataFrame({"group": group, "heading_difference": middles, "share": shares})
