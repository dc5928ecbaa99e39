"""Whole studies, drawn from what a pool of simulated participants shows, and their tests."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from vrlab.core.arrays import Array, IntArray
from vrlab.study.statistics.coding import effect_basis, subsets, term_name
from vrlab.study.statistics.summary import crossed_design

_VALUES_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class Crossing:
    """An outcome's conditions, laid out by the factors that vary among them."""

    between: dict[str, int]  # each factor's number of levels
    within: dict[str, int]
    places: IntArray  # (groups, cells): each condition's row in the design

    @classmethod
    def of(
        cls, design: pd.DataFrame, factors: Sequence[str], between: Sequence[str]
    ) -> "Crossing | None":
        """None if the conditions cannot be tested together. `design` keeps its row numbers."""
        conditions, varying = crossed_design(design, factors)
        rows = design[design["condition"].isin(conditions)]
        varying = sorted(varying, key=lambda name: name not in between)
        levels = {name: rows[name].nunique() for name in varying}
        if len(rows) < 2 or math.prod(levels.values()) != len(rows):
            return None
        order = np.lexsort([pd.factorize(rows[name])[0] for name in reversed(varying)])
        groups = {name: count for name, count in levels.items() if name in between}
        cells = {name: count for name, count in levels.items() if name not in between}
        places = rows.index.to_numpy()[order].reshape(math.prod(groups.values()), -1)
        return cls(groups, cells, places)

    def test(self, studies: Array) -> dict[str, tuple[Array, Array]]:
        """Each effect's Greenhouse-Geisser p and partial eta squared, in many studies at once.

        `studies` is (studies, groups, participants in a group, cells).
        """
        count, groups, size, _ = studies.shape
        error_df = groups * (size - 1)
        found = {}
        for within, basis in _bases(self.within):
            scores = studies @ basis.T
            means = scores.mean(axis=2)
            residuals = (scores - means[:, :, None]).reshape(count, groups * size, -1)
            scatter = residuals.transpose(0, 2, 1) @ residuals
            error = np.maximum(np.trace(scatter, axis1=1, axis2=2), 1e-100)
            effective = error**2 / np.maximum(np.sum(scatter**2, axis=(1, 2)), 1e-200)
            for between, contrasts in _bases(self.between):
                if within or between:
                    effect = size * np.sum((contrasts @ means) ** 2, axis=(1, 2))
                    f = effect / len(contrasts) / (error / error_df)
                    p = fdtrc(effective * len(contrasts), effective * error_df, f)
                    found[term_name([*between, *within])] = p, effect / (effect + error)
        return found


def draw_studies(
    crossing: Crossing,
    *,
    centre: Array,
    pool: Array,
    size: int,
    count: int,
    random: np.random.Generator,
) -> Iterator[Array]:
    """Batches of studies with `size` new participants in each group.

    Participants are normal about the noise-free `centre`, with the covariance of `pool`, which
    is (participants, conditions). Drawing the pool's own members would turn its sampling error
    into effects that every study then finds.
    """
    spread = np.nan_to_num(pool - np.nanmean(pool, axis=0)) / math.sqrt(len(pool) - 1)
    spread = spread[:, crossing.places].transpose(1, 0, 2)
    groups, cells = crossing.places.shape
    batch = max(1, _VALUES_AT_ONCE // (groups * max(size, cells) * max(cells, len(pool))))
    for done in range(0, count, batch):
        weights = random.standard_normal((min(batch, count - done), groups, size, len(pool)))
        yield centre[crossing.places][:, None] + weights @ spread


def picked_shares(errors: Array, *, size: int, count: int, random: np.random.Generator) -> Array:
    """How often each model has the least mean error. `errors` is (pool, models).

    Each study weights the pool anew (a Bayesian bootstrap), so that a narrow lead in a small pool
    does not pass for a sure one. Models that tie share the study.
    """
    weights = random.dirichlet(np.ones(len(errors)), size=count)
    means = random.multinomial(size, weights) @ np.nan_to_num(errors, nan=1e9) / size
    best = means <= means.min(axis=1, keepdims=True) + 1e-9
    return np.asarray((best / best.sum(axis=1, keepdims=True)).mean(axis=0))


def _bases(levels: dict[str, int]) -> Iterator[tuple[tuple[str, ...], Array]]:
    """Orthonormal contrasts of the cells for every combination of factors, none included."""
    names, counts = list(levels), list(levels.values())
    for axes in subsets(range(len(names))):
        yield tuple(names[axis] for axis in axes), effect_basis(counts, axes)
