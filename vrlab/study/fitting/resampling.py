"""The training sets and bootstrap samples of a fit, as weights on its trials."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vrlab.core.arrays import Array, BoolArray
from vrlab.core.parallel import task_rng

HELD_OUT_SHARE = 0.25
FEWEST_TRIALS = 4
FEWEST_TO_RESAMPLE_PARTICIPANTS = 6


@dataclass(frozen=True)
class Fold:
    scheme: str  # split, participant or bootstrap
    name: str
    weights: Array  # they add up to 1

    @property
    def held_out(self) -> BoolArray:
        return np.asarray(self.weights == 0)


def make_folds(
    participants: Sequence[str], *, splits: int, resamples: int, seed: int
) -> list[Fold]:
    """`participants` has an entry for each trial. Every model gets the same folds."""
    count = len(participants)
    if count < FEWEST_TRIALS:
        return []
    names, owner = np.unique(participants, return_inverse=True)
    counts: list[tuple[str, str, np.ndarray]] = []
    for number in range(1, splits + 1):
        order = task_rng(seed, "split", number).permutation(count)
        counts.append(("split", str(number), order >= round(HELD_OUT_SHARE * count)))
    if len(names) > 1:
        counts += [("participant", str(name), owner != k) for k, name in enumerate(names)]
    unit = owner if resamples_participants(participants) else np.arange(count)
    units = int(unit.max()) + 1
    for number in range(1, resamples + 1):
        drawn = task_rng(seed, "bootstrap", number).integers(units, size=units)
        counts.append(("bootstrap", str(number), np.bincount(drawn, minlength=units)[unit]))
    return [Fold(scheme, name, times / times.sum()) for scheme, name, times in counts]


def resamples_participants(participants: Sequence[str]) -> bool:
    return len(set(participants)) >= FEWEST_TO_RESAMPLE_PARTICIPANTS
