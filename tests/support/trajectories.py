"""Small trajectory files of simulated walkers whose motion is known exactly."""

import math

import numpy as np
import pytest

from vrlab.tracks.kinematics import compute_motions
from vrlab.tracks.tracks import Track, Tracks

RATE = 50
TIME = np.arange(2 * RATE) / RATE
SPEEDS = {"ann": 1.2, "bo": 0.9}
HEADINGS = {"ann": 30.0, "bo": -110.0}


def walk(name, time=TIME):
    """(n, 3) in the lab frame."""
    heading = math.radians(HEADINGS[name])
    direction = np.array((math.sin(heading), math.cos(heading), 0))
    return np.outer(time * SPEEDS[name], direction) + np.array((len(name), -3.0, 1.7))


def rows(*columns, delimiter=","):
    """Lines of text from arrays, and from constants that stand on every line."""
    count = next(len(column) for column in columns if isinstance(column, np.ndarray))
    cells = []
    for column in columns:
        if isinstance(column, np.ndarray):
            cells += [[f"{value:.10g}" for value in axis] for axis in column.reshape(count, -1).T]
        else:
            cells.append([str(column)] * count)
    return "".join(delimiter.join(line) + "\n" for line in zip(*cells, strict=True))


def assert_known_walks(tracks, names):
    """`names` gives each track's id, and which of the known walks it must be."""
    assert [track.id for track in tracks] == list(names)
    assert tracks.rate == pytest.approx(RATE)
    for track, motion in zip(tracks, compute_motions(tracks), strict=True):
        name = names[track.id]
        assert track.xy == pytest.approx(walk(name)[:, :2], abs=1e-4)
        assert track.z is None or track.z == pytest.approx(1.7, abs=1e-4)
        assert motion.speed == pytest.approx(SPEEDS[name], abs=1e-3)
        assert np.degrees(motion.heading) == pytest.approx(HEADINGS[name], abs=0.05)


def as_tracks(paths, time, rate):
    """`paths` has each walker's (n, 2) positions, NaN while they are lost."""
    seen = {name: np.isfinite(xy[:, 0]) for name, xy in paths.items()}
    return Tracks(tuple(Track(n, time[seen[n]], xy[seen[n]]) for n, xy in paths.items()), rate)
