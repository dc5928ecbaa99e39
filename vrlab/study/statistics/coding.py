"""Turning factors into the columns of a linear model."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import TypeVar

import numpy as np
import pandas as pd
from scipy.linalg import helmert

from vrlab.core.arrays import Array

Item = TypeVar("Item")


def subsets(items: Sequence[Item], *, largest: int | None = None) -> Iterator[tuple[Item, ...]]:
    """The empty set, then single items, then pairs and so on."""
    for size in range((len(items) if largest is None else largest) + 1):
        yield from combinations(items, size)


def level_columns(levels: pd.Series) -> Array:
    """Orthonormal contrasts that sum to zero over the levels; a row for each observation."""
    codes, distinct = pd.factorize(levels)
    return np.asarray(helmert(len(distinct)).T[codes])


def crossed(columns: Sequence[Array], *, rows: int) -> Array:
    """The columns of an interaction; of nothing at all, the intercept."""
    product = np.ones((rows, 1))
    for factor in columns:
        product = (product[:, :, None] * factor[:, None, :]).reshape(rows, -1)
    return product


def term_name(factors: Sequence[str]) -> str:
    return " × ".join(factors)


def effect_basis(levels: Sequence[int], axes: Sequence[int]) -> Array:
    """Orthonormal contrasts of fully crossed cells, for the effect of the factors at `axes`."""
    basis: Array = np.ones((1, 1))
    for axis, count in enumerate(levels):
        part = helmert(count) if axis in axes else np.full((1, count), count**-0.5)
        basis = np.asarray(np.kron(basis, part), dtype=float)
    return basis
