"""When, in a recording, the segments lie."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from vrlab.core.arrays import Array, IntArray
from vrlab.study.crowds.recordings import Recording
from vrlab.study.crowds.settings import CrowdSettings

USUAL_DURATION = 10.0
SHORTEST_DURATION = 2.0
# People need a while to get going; in a flow they arrive walking.
USUAL_SKIP = {"single file": 10.0, "group": 2.0, "pair": 1.5, "alone": 1.5, "flow": 0.5}
_HIGHEST_RATE = 100


@dataclass(frozen=True)
class Window:
    start: float
    walkers: IntArray  # who may be focal: they are tracked throughout
    problem: str = ""  # why it cannot be used


@dataclass(frozen=True)
class Timing:
    skip: float
    duration: float
    step: float  # between a segment's samples

    def times(self, start: float) -> Array:
        return start + np.arange(int(self.duration / self.step + 1e-6) + 1) * self.step


def choose_timing(recording: Recording, settings: CrowdSettings) -> Timing:
    """Ten seconds, unless three in four people are not there so long."""
    crowd, skip = recording.crowd, settings.skip
    stay = crowd.end - crowd.begin
    if recording.layout == "flow":
        stay = float(np.quantile(crowd.last - crowd.first, 0.25))
    if skip is None:
        skip = USUAL_SKIP[recording.layout]
        if recording.layout == "single file" and stay < 2 * skip:
            skip = USUAL_SKIP["group"]
    available = math.floor(stay - skip + 1e-6)
    duration = settings.duration or min(max(available, SHORTEST_DURATION), USUAL_DURATION)
    step = math.ceil(crowd.rate / _HIGHEST_RATE) / crowd.rate
    return Timing(skip, max(duration, 2 * step), step)


def shared_windows(recording: Recording, timing: Timing, min_tracked: float) -> Iterator[Window]:
    """One after another. Where tracking is poor, the next starts as soon as it is good again."""
    crowd = recording.crowd
    returns = np.unique(crowd.starts)
    start = crowd.begin + round(timing.skip * crowd.rate) / crowd.rate
    failing = False
    while (end := timing.times(start)[-1]) <= crowd.end + 0.45 / crowd.rate:
        walkers = crowd.tracked(start, end)
        share = len(walkers) / len(crowd.ids)
        if recording.layout == "flow" and len(walkers):
            share = crowd.share_unbroken(start, end)
        if share >= min_tracked and len(walkers):
            yield Window(start, walkers)
            start, failing = end, False
            continue
        if not failing:
            yield Window(start, walkers, _too_few(share))
        later = int(np.searchsorted(returns, start, side="right"))
        if later == len(returns):
            return
        start, failing = float(returns[later]), True


def own_windows(recording: Recording, timing: Timing, min_tracked: float) -> Iterator[Window]:
    """In a flow: each walker's own, from when they come in."""
    crowd = recording.crowd
    skip = round(timing.skip * crowd.rate) / crowd.rate
    length = float(timing.times(0)[-1])
    counts = np.floor((crowd.ends - crowd.starts - skip) / length + 1e-6).clip(0).astype(np.int64)
    for walker, first, count in zip(crowd.owner, crowd.starts, counts, strict=True):
        if not count:
            yield Window(first, np.array([walker]), "tracked for less than a segment's length")
        for start in first + skip + length * np.arange(count):
            share = crowd.share_unbroken(start, start + length)
            yield Window(start, np.array([walker]), "" if share >= min_tracked else _too_few(share))


def _too_few(share: float) -> str:
    return f"only {share:.0%} of the people are tracked throughout"
