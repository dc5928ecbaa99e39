"""Paired t-tests between all levels of a factor, or all models."""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from vrlab.core.arrays import Array
from vrlab.study.statistics.bayes import describe_evidence, jzs_bayes_factor
from vrlab.study.statistics.checks import (
    FEWEST_SUBJECTS,
    NotTestable,
    is_rounding_error,
    require_subjects,
)


def compare_levels(
    data: pd.DataFrame,
    *,
    value: str,
    factor: str,
    subject: str = "participant",
    across: Sequence[str] = (),
) -> pd.DataFrame:
    """One row a pair of levels: the mean of a - b, its 95% interval, t, Holm's p and BF10.

    Each subject's rows at a level are averaged first, over the cells of the factors `across` that
    both levels have. A subject who lacks one is left out of that pair, as their mean would carry
    those factors' effects. A pair that cannot be tested has the reason in `evidence`, and no
    numbers.
    """
    cells = data.groupby([subject, *across, factor], sort=False, observed=True)
    means = cells[value].mean().dropna()
    require_subjects(means.index.get_level_values(0).nunique(), subject=subject)
    wide = means.unstack()
    if wide.shape[1] < 2:
        raise NotTestable(f"there is only one {factor}.")
    if pd.api.types.is_numeric_dtype(wide.columns):
        wide = wide.sort_index(axis="columns")
    rows = []
    for (first, a), (second, b) in combinations(enumerate(wide.columns), 2):
        pairs = _complete_means(wide.iloc[:, [first, second]].dropna())
        row = {"a": a, "b": b, **_test_pair(pairs.to_numpy(dtype=float), subject)}
        if across and len(pairs) < FEWEST_SUBJECTS:
            row["evidence"] = (
                f"not tested: under {FEWEST_SUBJECTS} {subject}s have both levels at every "
                + " and ".join(across)
            )
        rows.append(row)
    columns = ["a", "b", "n", "difference", "low", "high", "t", "df", "p", "p_holm", "dz", "bf10"]
    table = pd.DataFrame(rows, columns=[*columns, "evidence"])
    return table.assign(p_holm=holm(table["p"].to_numpy(dtype=float)))


def holm(p: Array) -> Array:
    """Holm's step-down correction over the p-values that are not NaN."""
    order = np.argsort(p)[: np.count_nonzero(~np.isnan(p))]
    corrected = np.full(len(p), np.nan)
    corrected[order] = np.maximum.accumulate(p[order] * np.arange(len(order), 0, -1)).clip(max=1)
    return corrected


def _complete_means(cells: pd.DataFrame) -> pd.DataFrame:
    """Of the subjects who have every cell. `cells` is indexed by subject, then by any factors."""
    count = cells.index.droplevel(0).nunique() if cells.index.nlevels > 1 else 1
    subjects = cells.groupby(level=0)
    return subjects.mean()[subjects.size() == count]


def _test_pair(pairs: Array, subject: str) -> dict[str, object]:
    n = len(pairs)
    try:
        require_subjects(n, subject=subject)
    except NotTestable as reason:
        return {"n": n, "evidence": f"not tested: {reason}"}
    differences = pairs[:, 0] - pairs[:, 1]
    mean, spread = differences.mean(), differences.std(ddof=1)
    if is_rounding_error(spread, values=pairs):
        same = f"not tested: the difference is the same for every {subject}"
        return {"n": n, "difference": mean, "evidence": same}
    error = spread / math.sqrt(n)
    t, margin = mean / error, stdtrit(n - 1, 0.975) * error
    bf10 = jzs_bayes_factor(t=t, n=n)
    return {
        "n": n,
        "difference": mean,
        "low": mean - margin,
        "high": mean + margin,
        "t": t,
        "df": n - 1,
        "p": 2 * stdtr(n - 1, -abs(t)),
        "dz": mean / spread,
        "bf10": bf10,
        "evidence": describe_evidence(bf10),
    }
