"""The tables of tests."""

from dataclasses import replace

from vrlab.report.page import Block, Folded, Section, Table, Text
from vrlab.study.results import Analysis
from vrlab.study.statistics.summary import Statistics

_ANOVA = {
    "outcome": "Outcome", "error": "Error", "effect": "Effect", "df1": "df₁", "df2": "df₂",
    "F": "F", "epsilon": "ε", "p_corrected": "p, corrected", "partial_eta2": "partial η²",
    "generalized_eta2": "generalised η²",
}  # fmt: skip
_PAIRS = {
    "outcome": "Outcome", "error": "Error", "factor": "Factor", "a": "A", "b": "B",
    "difference": "A − B", "low": "95% from", "high": "to", "t": "t", "df": "df",
    "p_holm": "p, Holm", "dz": "dz", "bf10": "BF₁₀", "evidence": "Evidence",
}  # fmt: skip
_MIXED = {
    "outcome": "Outcome", "effect": "Effect", "estimate": "Slope", "chi2": "χ²", "df": "df",
    "p": "p", "random": "Random by participant", "note": "",
}  # fmt: skip


def statistics_section(analysis: Analysis, statistics: Statistics) -> Section:
    anova = "Repeated-measures ANOVA, with Greenhouse and Geisser's correction."
    paired = "Paired t-tests with Holm's correction, and JZS Bayes factors."
    mixed = "Mixed-effects model: a likelihood-ratio test of each term."
    shown = [
        Table("anova", anova, statistics.anova, _ANOVA),
        Table("mixed_models", mixed, statistics.mixed_models, _MIXED),
        Table("model_tests", f"Between models. {paired}", statistics.model_tests, _PAIRS),
    ]
    folded = {
        "Pairs of levels": Table("pairs", paired, statistics.pairs, _PAIRS),
        "ANOVA of the models' errors": Table("model_anova", anova, statistics.model_anova, _ANOVA),
    }
    blocks: list[Block] = [Text(reason, "warning") for reason in statistics.explanations]
    if analysis.kind == "trajectories":
        caveat = "Walkers in one recording affect one another, so these tests overstate certainty."
        blocks.append(Text(caveat, "note"))
    blocks += [_tidied(table) for table in shown if len(table.rows)]
    blocks += [
        Folded(title, [_tidied(table)]) for title, table in folded.items() if len(table.rows)
    ]
    return Section("Statistics", blocks)


def _tidied(table: Table) -> Table:
    """What is tested goes in the caption, when every row tests the same thing."""
    subject = table.rows.columns[0]
    if table.rows[subject].nunique() > 1:
        return table
    headings = {name: text for name, text in table.headings.items() if name != subject}
    caption = f"{table.caption} Tested: {table.rows[subject].iloc[0]}."
    return replace(table, headings=headings, caption=caption)
