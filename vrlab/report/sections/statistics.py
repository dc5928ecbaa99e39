"""The tables of tests."""

from collections.abc import Mapping

import pandas as pd

from vrlab.report.page import Block, Folded, Section, Table, Text
from vrlab.study.results import Analysis
from vrlab.study.statistics.summary import Statistics

DEPENDENT_WALKERS = (
    "Walkers in one recording affect one another, so tests across them overstate certainty."
)
_ANOVA = {
    "effect": "Effect", "df1": "df₁", "df2": "df₂",
    "F": "F", "epsilon": "ε", "p_corrected": "p, corrected", "partial_eta2": "partial η²",
    "generalized_eta2": "generalised η²",
}  # fmt: skip
_PAIRS = {
    "factor": "Factor", "a": "A", "b": "B",
    "difference": "A − B", "low": "95% from", "high": "to", "t": "t", "df": "df",
    "p_holm": "p, Holm", "dz": "dz", "bf10": "BF₁₀", "evidence": "Evidence",
}  # fmt: skip
_MIXED = {
    "effect": "Effect", "estimate": "Slope", "chi2": "χ²", "df": "df",
    "p": "p", "random": "Random by participant", "note": "",
}  # fmt: skip


def statistics_tables(statistics: Statistics) -> dict[str, pd.DataFrame]:
    return {
        name: table for name, table in vars(statistics).items() if isinstance(table, pd.DataFrame)
    }


def statistics_section(analysis: Analysis, statistics: Statistics) -> Section:
    anova = "Repeated-measures ANOVA, with Greenhouse and Geisser's correction."
    paired = "Paired t-tests with Holm's correction, and JZS Bayes factors."
    mixed = "Mixed-effects model: a likelihood-ratio test of each term."
    shown = [
        *_by_subject("anova", anova, statistics.anova, _ANOVA),
        *_by_subject("mixed_models", mixed, statistics.mixed_models, _MIXED),
        *_by_subject("model_tests", f"Between models. {paired}", statistics.model_tests, _PAIRS),
    ]
    folded = {
        "Pairs of levels": _by_subject("pairs", paired, statistics.pairs, _PAIRS),
        "ANOVA of the models' errors": _by_subject(
            "model_anova", anova, statistics.model_anova, _ANOVA
        ),
    }
    blocks: list[Block] = [Text(reason, "warning") for reason in statistics.explanations]
    if analysis.kind == "trajectories":
        blocks.append(Text(DEPENDENT_WALKERS, "note"))
    blocks += [*shown, *(Folded(title, tables) for title, tables in folded.items() if tables)]
    return Section("Statistics", blocks)


def _by_subject(
    name: str, caption: str, rows: pd.DataFrame, headings: Mapping[str, str]
) -> list[Table]:
    """A table for each thing tested, which the first column names."""
    if rows.empty:
        return []
    return [
        Table(name, f"{caption} Tested: {subject}.", part, headings, csv=False)
        for subject, part in rows.groupby(rows.columns[0], sort=False)
    ]
