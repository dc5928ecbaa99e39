"""Linear mixed-effects models, with a likelihood-ratio test of each term."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from vrlab.core.arrays import Array, IntArray
from vrlab.study.statistics.checks import NotTestable, is_rounding_error, require_subjects
from vrlab.study.statistics.coding import crossed, level_columns, subsets, term_name
from vrlab.study.statistics.likelihood import fit_mixed

FEWEST_FOR_RANDOM_EFFECTS = 5


def compute_mixed_model(
    data: pd.DataFrame, *, value: str, factors: Sequence[str], subject: str = "participant"
) -> pd.DataFrame:
    """One row for each main effect and two-way interaction, fitted by maximum likelihood.

    The observations are each subject's condition means, so empty cells do no harm. Numeric
    factors are centred linear predictors; `estimate` is their slope. The model with every term
    is compared with the model without one. Both have a random intercept and a random slope for
    that term: leaving the slope out would make the test far too liberal.
    """
    means = data.groupby([subject, *factors], observed=True)[value].mean().dropna().reset_index()
    subjects = pd.factorize(means[subject])[0]
    require_subjects(len(set(subjects)), subject=subject, fewest=FEWEST_FOR_RANDOM_EFFECTS)
    values = means[value].to_numpy(dtype=float)
    if not factors:
        raise NotTestable("the design has only one condition.")
    if is_rounding_error(values.std(), values=values):
        raise NotTestable("the values do not vary.")
    columns = {name: _predictor(means[name]) for name in factors}
    terms = {
        term: crossed([columns[name] for name in term], rows=len(means))
        for term in subsets(factors, largest=2)
    }
    design = np.hstack(list(terms.values()))
    if np.linalg.matrix_rank(design) < design.shape[1]:
        raise NotTestable("the factors are not crossed, so their effects cannot be told apart.")
    within = {name for name in factors if means.groupby(subject)[name].nunique().max() > 1}
    if not within:
        raise NotTestable(f"each {subject} has only one condition, so nothing is random.")

    rows = []
    for term, tested in list(terms.items())[1:]:
        slopes = crossed([columns[name] for name in term if name in within], rows=len(means))
        # With no more observations than random effects, a slope is the residual over again.
        sloped = bool(within & set(term)) and np.bincount(subjects).max() > 1 + slopes.shape[1]
        random = np.hstack([terms[()], slopes]) if sloped else terms[()]
        others = np.hstack([other for name, other in terms.items() if name != term])
        row = _test_term(values, others, tested, random, subjects)
        if not all(_is_numeric(means[name]) for name in term):
            row["estimate"] = np.nan
        random_part = "intercept and slope" if sloped else "intercept"
        rows.append({"effect": term_name(term), "random": random_part, **row})
    return pd.DataFrame(rows, columns=["effect", "estimate", "chi2", "df", "p", "random", "note"])


def _is_numeric(levels: pd.Series) -> bool:
    return bool(pd.api.types.is_numeric_dtype(levels) and not pd.api.types.is_bool_dtype(levels))


def _predictor(levels: pd.Series) -> Array:
    if _is_numeric(levels):
        return np.asarray(levels - levels.mean(), dtype=float)[:, None]
    return level_columns(levels)


def _test_term(
    values: Array, others: Array, tested: Array, random: Array, subjects: IntArray
) -> dict[str, object]:
    fit = partial(fit_mixed, values - values.mean(), random=random, subjects=subjects)
    try:
        reduced, full = fit(fixed=others), fit(fixed=np.hstack([others, tested]))
        converged = reduced.converged and full.converged
    except np.linalg.LinAlgError:
        converged = False
    if not converged:
        return {"note": "not tested: the fit did not converge"}
    chi2, df = max(reduced.deviance - full.deviance, 0.0), tested.shape[1]
    estimate = full.fixed_effects[-1]
    return {"estimate": estimate, "chi2": chi2, "df": df, "p": chdtrc(df, chi2), "note": ""}
