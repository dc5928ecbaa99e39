"""Repeated-measures ANOVA, with any number of factors within and between subjects."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import chdtrc, fdtrc

from vrlab.core.arrays import Array
from vrlab.study.statistics.checks import NotTestable, is_rounding_error, require_subjects
from vrlab.study.statistics.coding import crossed, effect_basis, level_columns, subsets, term_name


def compute_anova(
    data: pd.DataFrame,
    *,
    value: str,
    within: Sequence[str],
    subject: str = "participant",
    between: Sequence[str] = (),
) -> pd.DataFrame:
    """One row an effect. Repeats of a cell are averaged; sums of squares are of type III.

    `p_corrected` has both degrees of freedom scaled by Greenhouse and Geisser's `epsilon`.
    """
    data = data.dropna(subset=[value, *within, *between])
    cells, groups = _cell_means(data, value, within, subject, between)
    terms = {
        term: crossed([level_columns(groups[name]) for name in term], rows=len(groups))
        for term in subsets(between)
    }
    design = np.hstack(list(terms.values()))
    if np.linalg.matrix_rank(design) < design.shape[1]:
        raise NotTestable(f"a combination of {' and '.join(between)} has no {subject}.")
    require_subjects(len(groups), subject=subject, fewest=design.shape[1] + 2)
    error_df = len(groups) - design.shape[1]

    rows, all_error = [], 0.0
    for axes in subsets(range(len(within))):
        scores = _contrast_scores(cells, axes)
        residuals = _residuals(scores, design)
        scatter = residuals.T @ residuals
        error, size = float(np.trace(scatter)), len(scatter)
        all_error += error
        for term, columns in terms.items():
            if not term and not axes:
                continue
            name = term_name([*term, *(within[axis] for axis in axes)])
            if is_rounding_error(np.sqrt(error / error_df), values=cells):
                raise NotTestable(f"every {subject} shows exactly the same effect of {name}.")
            others = [np.empty((len(groups), 0)), *(c for t, c in terms.items() if t != term)]
            effect = float(np.sum(_residuals(scores, np.hstack(others)) ** 2)) - error
            df1, df2 = size * columns.shape[1], size * error_df
            f, epsilon = max(effect, 0.0) / df1 / (error / df2), _epsilon(scatter)
            rows.append(
                {
                    "effect": name,
                    "df1": df1,
                    "df2": df2,
                    "F": f,
                    "p": fdtrc(df1, df2, f),
                    "p_sphericity": _mauchly_p(scatter, error_df),
                    "epsilon": epsilon,
                    "p_corrected": fdtrc(epsilon * df1, epsilon * df2, f),
                    "partial_eta2": effect / (effect + error),
                    "sum_of_squares": effect,
                }
            )
    table = pd.DataFrame(rows)
    squares = table.pop("sum_of_squares")
    return table.assign(generalized_eta2=squares / (squares + all_error))


def _cell_means(
    data: pd.DataFrame, value: str, within: Sequence[str], subject: str, between: Sequence[str]
) -> tuple[Array, pd.DataFrame]:
    """Means of shape (subjects, levels...), and each subject's groups."""
    groups = data.drop_duplicates(subject).set_index(subject)[list(between)]
    require_subjects(len(groups), subject=subject)
    if not within and not between:
        raise NotTestable("the design has only one condition.")
    for name in (*within, *between):
        if data[name].nunique() < 2:
            raise NotTestable(f"{name} has only one level.")
    keys = [subject, *within]
    places, levels = zip(*(pd.factorize(data[name]) for name in keys), strict=True)
    shape = tuple(len(distinct) for distinct in levels)
    if np.prod(shape, dtype=float) > 1e7:
        raise NotTestable("the factors are not crossed, so most cells are empty.")
    counts, sums = np.zeros(shape), np.zeros(shape)
    np.add.at(counts, places, 1)
    np.add.at(sums, places, data[value].to_numpy(dtype=float))
    empty = np.argwhere(counts == 0)
    if len(empty):
        who, *cell = (distinct[at] for distinct, at in zip(levels, empty[0], strict=True))
        where = ", ".join(f"{name} = {level}" for name, level in zip(within, cell, strict=True))
        raise NotTestable(
            f"it needs every {subject} in every cell, but {subject} {who} has nothing usable "
            f"at {where} ({len(empty)} of {counts.size} cells are empty). It can be run once "
            "they are complete, or left out with --exclude."
        )
    return sums / counts, groups


def _contrast_scores(cells: Array, axes: Sequence[int]) -> Array:
    """Each subject's cells projected on an orthonormal basis of one effect."""
    return np.asarray(cells.reshape(len(cells), -1) @ effect_basis(cells.shape[1:], axes).T)


def _residuals(scores: Array, design: Array) -> Array:
    return np.asarray(scores - design @ np.linalg.lstsq(design, scores)[0])


def _epsilon(scatter: Array) -> float:
    """tr(S)² / (k tr(S²)): 1 under sphericity, 1/k at worst."""
    return float(np.trace(scatter) ** 2 / (len(scatter) * np.sum(scatter**2)))


def _mauchly_p(scatter: Array, error_df: int) -> float:
    """Mauchly's test, to second order. It needs more subjects than contrasts."""
    k = len(scatter)
    if k < 2 or error_df < k:
        return np.nan
    log_w = np.linalg.slogdet(scatter * k / np.trace(scatter))[1]
    size, df = error_df - (2 * k**2 + k + 2) / (6 * k), k * (k + 1) / 2 - 1
    first, second = chdtrc([df, df + 4], -size * log_w)
    weight = (k + 2) * (k - 1) * (k - 2) * (2 * k**3 + 6 * k**2 + 3 * k + 2) / 288 / (k * size) ** 2
    return float(np.clip(first + weight * (second - first), 0, 1))
