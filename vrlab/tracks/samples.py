"""All walkers' samples in one block, so that thousands of short tracks cost no more than one."""

from dataclasses import dataclass, replace

import numpy as np

from vrlab.core.arrays import Array, BoolArray, IntArray
from vrlab.tracks.compiling import compiled


@dataclass(frozen=True)
class Samples:
    """Sorted by walker, then time."""

    names: list[str]
    walker: IntArray  # (n,) index into `names`
    time: Array  # (n,)
    position: Array  # (n, 2) or (n, 3)

    def bounds(self) -> IntArray:
        """Walker k has the rows from bounds[k] up to bounds[k + 1]."""
        return np.searchsorted(self.walker, np.arange(len(self.names) + 1)).astype(np.int64)

    def intervals(self) -> Array:
        """Between each walker's successive samples."""
        return _intervals(self.walker, np.ascontiguousarray(self.time))

    def where(self, kept: BoolArray) -> "Samples":
        return self if kept.all() else self.take(np.flatnonzero(kept))

    def take(self, rows: IntArray) -> "Samples":
        return replace(
            self,
            walker=self.walker[rows],
            time=self.time[rows],
            position=self.position.T.take(rows, axis=1).T,
        )

    def probe_rows(self, margin: int) -> IntArray:
        """A few hundred rows, evenly spread, whose walker has `margin` more after them."""
        rows = np.arange(0, len(self.time) - margin, len(self.time) // 400 | 1, dtype=np.int64)
        return rows[self.walker[rows] == self.walker[rows + margin]]

    def brisk_speed(self, rate: float) -> float:
        """The upper quartile of speed over half a second, which spikes and sway hardly move."""
        for lag in (max(round(rate / 2), 1), max(round(rate / 10), 1), 1):
            rows = self.probe_rows(lag)
            seconds = self.time[rows + lag] - self.time[rows]
            rows, seconds = rows[seconds > 0], seconds[seconds > 0]
            if len(rows):
                steps = np.linalg.norm(self.position[rows + lag] - self.position[rows], axis=1)
                speeds = np.sort(steps / seconds)
                return float(speeds[len(speeds) * 3 // 4])
        return 0.0


@compiled
def _intervals(walker: IntArray, time: Array) -> Array:
    intervals, count = np.empty(len(time)), 0
    for row in range(len(time) - 1):
        intervals[np.uintp(count)] = time[row + 1] - time[row]
        count += walker[row + 1] == walker[row]
    return intervals[:count]
