"""Many walkers' motions, indexed by when each was tracked."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vrlab.core.arrays import Array, IntArray
from vrlab.tracks.motion import Motion

_REAL_STRETCH = 0.5  # seconds; a stray timestamp must not stretch the whole recording


@dataclass(frozen=True)
class View:
    """Those who are present at some of a few times. NaN while one is absent."""

    walkers: IntArray  # (n,) indices into the crowd, rising
    position: Array  # (t, n, 2)
    velocity: Array  # (t, n, 2) the speed, along the heading
    heading: Array  # (t, n) carried across standstills; NaN for one who never walks here


class Crowd:
    def __init__(self, motions: Sequence[Motion]) -> None:
        self.motions = motions
        self.ids = [motion.id for motion in motions]
        self.rate = max(motion.rate for motion in motions)
        self.first = np.array([motion.time[0] for motion in motions])
        self.last = np.array([motion.time[-1] for motion in motions])
        stretches = np.array(
            [(w, *stretch) for w, motion in enumerate(motions) for stretch in motion.stretches()]
        )
        # Each stretch without a long gap: whose it is, and its first and last time.
        self.owner: IntArray = stretches[:, 0].astype(np.int64)
        self.starts: Array = stretches[:, 1]
        self.ends: Array = stretches[:, 2]
        real = self.ends - self.starts >= min(_REAL_STRETCH, (self.ends - self.starts).max())
        self.begin, self.end = float(self.starts[real].min()), float(self.ends[real].max())
        self._slack = 0.45 / self.rate

    def tracked(self, start: float, end: float) -> IntArray:
        """Those who are tracked all the way from `start` to `end`."""
        return self.owner[(self.starts <= start + self._slack) & (self.ends >= end - self._slack)]

    def seen(self, start: float, end: float) -> IntArray:
        """Those who are tracked at any time from `start` to `end`."""
        during = (self.starts <= end + self._slack) & (self.ends >= start - self._slack)
        return np.unique(self.owner[during])

    def share_unbroken(self, start: float, end: float) -> float:
        """Of those inside the recorded area at these times, the share never lost while there."""
        inside = (self.first <= end) & (self.last >= start)
        entry, exit = np.maximum(self.first, start), np.minimum(self.last, end)
        whole = (self.starts <= entry[self.owner]) & (self.ends >= exit[self.owner])
        return float((whole & inside[self.owner]).sum() / max(inside.sum(), 1))

    def view(self, times: Array) -> View:
        walkers = self.seen(times[0], times[-1])
        position, velocity = np.empty((2, len(times), len(walkers), 2))
        heading, speed = np.empty((2, len(times), len(walkers)))
        for place, walker in enumerate(walkers):
            motion = self.motions[walker].at(times)
            position[:, place], velocity[:, place] = motion.xy, motion.velocity
            heading[:, place], speed[:, place] = motion.heading, motion.speed
        present, walking = np.isfinite(speed), np.isfinite(heading)
        position[~present] = np.nan
        # As in the papers, a neighbour's direction comes from the smoother filter.
        along = np.stack((np.sin(heading), np.cos(heading)), axis=2) * speed[..., None]
        velocity = np.where(walking[..., None], along, velocity)
        for place in np.flatnonzero(
            walking.any(axis=0) & (present & ~walking).any(axis=0)
        ).tolist():
            known, there = walking[:, place], present[:, place]
            heading[there, place] = np.interp(times[there], times[known], heading[known, place])
        return View(walkers, position, velocity, heading)
