"""Every test that an analysis supports, and the reason for each that it does not."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import pandas as pd

from vrlab.study.results import Analysis, Outcome
from vrlab.study.statistics.anova import compute_anova
from vrlab.study.statistics.checks import NotTestable
from vrlab.study.statistics.mixed import compute_mixed_model
from vrlab.study.statistics.paired import compare_levels


@dataclass(frozen=True)
class Statistics:
    """Tables of tests. One that nothing could fill is empty, and `explanations` says why."""

    anova: pd.DataFrame  # of each outcome
    pairs: pd.DataFrame  # of each factor's levels
    mixed_models: pd.DataFrame
    model_tests: pd.DataFrame  # paired tests of the models' errors
    model_anova: pd.DataFrame  # their errors by model, and by group of files
    explanations: tuple[str, ...]


class _Collector:
    def __init__(self) -> None:
        self.found: dict[str, list[pd.DataFrame]] = {}
        self.explanations: list[str] = []

    def add(self, name: str, what: str, test: Callable[[], pd.DataFrame], **labels: str) -> None:
        try:
            rows = test()
        except NotTestable as reason:
            self.explanations.append(f"No {what}: {reason}")
            return
        self.found.setdefault(name, []).append(rows.assign(**labels)[[*labels, *rows.columns]])

    def table(self, name: str) -> pd.DataFrame:
        found = self.found.get(name)
        return pd.concat(found, ignore_index=True) if found else pd.DataFrame()


def compute_statistics(analysis: Analysis) -> Statistics:
    tests = _Collector()
    if analysis.kind == "prediction":
        tests.explanations.append("A prediction has no participants, so nothing is tested.")
    else:
        if analysis.kind == "sessions":
            for outcome in analysis.outcomes:
                _test_outcome(analysis, outcome, tests)
        _test_models(analysis, tests)
    names = ("anova", "pairs", "mixed_models", "model_tests", "model_anova")
    tables = {name: tests.table(name) for name in names}
    return Statistics(**tables, explanations=tuple(dict.fromkeys(tests.explanations)))


def crossed_design(design: pd.DataFrame, factors: Sequence[str]) -> tuple[list[str], list[str]]:
    """The conditions to test together, and the factors that vary among them.

    Control conditions stay in if they are part of the crossing, and are left out if they stand
    beside it.
    """
    for rows in (design, design[~design["is_control"].astype(bool)]):
        varying = [name for name in factors if rows[name].nunique() > 1]
        rows = rows.dropna(subset=varying)
        if len(rows) == math.prod(rows[name].nunique() for name in varying):
            return rows["condition"].tolist(), varying
    return design["condition"].tolist(), [name for name in factors if design[name].nunique() > 1]


def _test_outcome(analysis: Analysis, outcome: Outcome, tests: _Collector) -> None:
    design = analysis.design[analysis.design["condition"].isin(outcome.conditions)]
    conditions, factors = crossed_design(design, analysis.factors)
    means = analysis.participants
    means = means[(means["source"] == analysis.source) & means["condition"].isin(conditions)]
    between = [name for name in factors if name in analysis.between]
    within = [name for name in factors if name not in between]
    value, label = outcome.column, outcome.label.lower()
    anova = partial(compute_anova, means, value=value, within=within, between=between)
    tests.add("anova", f"ANOVA of {label}", anova, outcome=label)
    for name in within:
        others = [other for other in within if other != name]
        pairs = partial(compare_levels, means, value=value, factor=name, across=others)
        tests.add("pairs", f"paired tests of {label}", pairs, outcome=label, factor=name)
    mixed = partial(compute_mixed_model, means, value=value, factors=factors)
    tests.add("mixed_models", f"mixed-effects model of {label}", mixed, outcome=label)


def _test_models(analysis: Analysis, tests: _Collector) -> None:
    if len(analysis.models) < 2:
        return
    errors = analysis.participant_errors[analysis.participant_errors["model"].isin(analysis.models)]
    groups = [name for name in analysis.between if analysis.errors[name].nunique() > 1]
    members = analysis.errors[["participant", *groups]].drop_duplicates("participant")
    errors = errors.merge(members, on="participant")
    for variable in dict.fromkeys(outcome.variable for outcome in analysis.outcomes):
        value, label = f"{variable}_rmse", f"{variable} RMSE"
        pairs = partial(compare_levels, errors, value=value, factor="model")
        tests.add("model_tests", "tests between models", pairs, error=label)
        anova = partial(compute_anova, errors, value=value, within=["model"], between=groups)
        tests.add("model_anova", f"ANOVA of {label}", anova, error=label)
