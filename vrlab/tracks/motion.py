"""A walker's filtered position, speed and heading."""

import math
from dataclasses import dataclass

import numpy as np

from vrlab.core.arrays import Array
from vrlab.tracks.compiling import compiled


@dataclass(frozen=True, slots=True)
class Motion:
    """Evenly sampled, but for long gaps, which are left out."""

    id: str
    time: Array  # (n,)
    xy: Array  # (n, 2) filtered at the speed cutoff
    speed: Array  # (n,)
    heading: Array  # (n,) radians, unwrapped; NaN at a standstill
    velocity: Array  # (n, 2) the rate of change of xy
    rate: float

    @classmethod
    def from_rows(cls, id: str, time: Array, rows: Array, rate: float) -> "Motion":
        """`rows` is (6, n): x, y, speed, heading, and the velocity's x and y."""
        return cls(id, time, rows[:2].T, rows[2], rows[3], rows[4:].T, rate)

    def at(self, times: Array) -> "Motion":
        """The motion at other times: NaN before, after and in the gaps of this one."""
        times = np.ascontiguousarray(times, dtype=np.float64)
        low, high = 0, 0
        if len(times):
            low = max(int(np.searchsorted(self.time, times.min())) - 1, 0)
            high = int(np.searchsorted(self.time, times.max())) + 1
        rows = np.empty((6, len(self.time[low:high])))
        rows[:2], rows[4:] = self.xy[low:high].T, self.velocity[low:high].T
        rows[2], rows[3] = self.speed[low:high], self.heading[low:high]
        known = np.ascontiguousarray(self.time[low:high])
        rate = (len(times) - 1) / span if len(times) and (span := times[-1] - times[0]) else 0.0
        sampled = _interpolate(known, rows, times, 1 / self.rate)
        return Motion.from_rows(self.id, times, sampled, rate if rate > 0 else self.rate)

    def steady_heading(self) -> Array:
        """The heading, carried across standstills; 0 for somebody who never walks."""
        known = np.isfinite(self.heading)
        if not known.any():
            return np.zeros(len(self.time))
        return np.asarray(np.interp(self.time, self.time[known], self.heading[known]))

    def stretches(self) -> list[tuple[float, float]]:
        """The first and last time of each stretch without a long gap."""
        if not len(self.time):
            return []
        breaks = np.flatnonzero(np.diff(self.time) > 1.5 / self.rate)
        firsts, lasts = self.time[np.append(0, breaks + 1)], self.time[np.append(breaks, -1)]
        return list(zip(firsts.tolist(), lasts.tolist(), strict=True))


def wrap_angle(angle: Array) -> Array:
    """The same direction, in (-π, π]."""
    return np.asarray(math.pi - (math.pi - angle) % math.tau)


@compiled
def _interpolate(known: Array, rows: Array, times: Array, step: float) -> Array:
    sampled = np.full((len(rows), len(times)), np.nan)
    count, after = len(known), 0
    for i in range(len(times) if count else 0):
        time = times[i]
        if i and time < times[i - 1]:
            after = 0
        while after < count - 1 and known[after] < time:
            after += 1
        before = max(after - 1, 0)
        nearest = before if time - known[before] < known[after] - time else after
        distance, width = abs(time - known[nearest]), known[after] - known[before]
        if known[before] < time < known[after] and width < 1.5 * step and distance > 1e-6 * step:
            share = (time - known[before]) / width
            for row in range(len(rows)):
                sampled[row, i] = rows[row, before] * (1 - share) + rows[row, after] * share
        elif distance < 0.5 * step:  # on a sample, or just beyond the end of a stretch
            for row in range(len(rows)):
                sampled[row, i] = rows[row, nearest]
    return sampled
