"""The result, in a few sentences: what the walkers did, and which model did the same."""

import pandas as pd

from vrlab.core.wording import counted, listed
from vrlab.report.labels import UNITS, observed_name, with_unit
from vrlab.report.page import Block, Facts, Text, format_number
from vrlab.report.sections.statistics import DEPENDENT_WALKERS
from vrlab.study.results import Analysis, Outcome
from vrlab.study.statistics.bayes import describe_evidence
from vrlab.study.statistics.summary import Statistics


def result_blocks(analysis: Analysis, statistics: Statistics) -> list[Block]:
    sentences = []
    if analysis.kind == "sessions":
        who = observed_name(analysis.source)
        sentences += [_range(analysis, each, analysis.source, who) for each in analysis.outcomes]
    if analysis.kind == "prediction":
        first = analysis.outcomes[0]
        sentences += [_range(analysis, first, analysis.models[0], analysis.models[0])]
        sentences += [_largest_difference(analysis, first)]
    else:
        variables = dict.fromkeys(outcome.variable for outcome in analysis.outcomes)
        sentences += [
            _winner(analysis, statistics, variable) + _against_nothing(analysis, variable)
            for variable in variables
        ]
    said = [Text(sentence, "lead") for sentence in sentences if sentence]
    nothing = Text("No trial could be analysed; see Data quality for the reasons.", "warning")
    if analysis.kind == "trajectories" and len(statistics.model_tests):
        said.append(Text(DEPENDENT_WALKERS, "note"))
    return [*(said or [nothing]), Facts(_counts(analysis))]


def _range(analysis: Analysis, outcome: Outcome, source: str, who: str) -> str:
    rows = analysis.conditions
    rows = rows[(rows["source"] == source) & rows["condition"].isin(outcome.conditions)]
    means = rows.set_index("condition")[outcome.column].dropna()
    if means.empty:
        return ""
    low, high = (
        f"{with_unit(means[name], outcome.unit)} ({name})"
        for name in (means.idxmin(), means.idxmax())
    )
    span = f"was {low}" if len(means) == 1 else f"ranged from {low} to {high}"
    return f"For {who}, the mean {outcome.label.lower()} {span}."


def _largest_difference(analysis: Analysis, outcome: Outcome) -> str:
    pairs = analysis.differences
    pairs = pairs[(pairs[["model", "other"]] != "constant-velocity").all(axis="columns")]
    sizes = pairs[f"{outcome.variable}_difference"].abs().dropna()
    if sizes.empty:
        return ""
    pair = pairs.loc[sizes.idxmax()]
    who = "The baseline aside, models" if "constant-velocity" in analysis.models else "The models"
    return (
        f"{who} differ most at {pair['condition']}: {pair['model']} and {pair['other']} end "
        f"{with_unit(sizes.max(), outcome.unit)} apart."
    )


def _winner(analysis: Analysis, statistics: Statistics, variable: str) -> str:
    errors = analysis.ranking.set_index("model")[f"{variable}_rmse"].dropna()
    errors = errors[errors.index.isin(analysis.models)].sort_values()
    if errors.empty:
        return ""
    best, size = errors.index[0], with_unit(errors.iloc[0], UNITS[variable])
    if len(errors) == 1:
        return f"The {variable} error (RMSE) of {best} was {size}."
    second = errors.index[1]
    if len(tied := errors.index[errors - errors.iloc[0] < 1e-9].tolist()) > 1:
        return f"{listed(tied)} tied for the smallest {variable} error (RMSE), {size}."
    sentence = (
        f"The model with the smallest {variable} error (RMSE) was {best}, at {size}. Next came "
        f"{second}, at {with_unit(errors.iloc[1], UNITS[variable])}."
    )
    return sentence + _evidence(statistics.model_tests, f"{variable} RMSE", {best, second})


def _against_nothing(analysis: Analysis, variable: str) -> str:
    errors = analysis.ranking.set_index("model")[f"{variable}_rmse"].dropna()
    responding = errors[errors.index.isin(set(analysis.models) - {"constant-velocity"})]
    if responding.empty or "ceiling" not in errors or responding.min() < errors["ceiling"]:
        return ""
    size = with_unit(errors["ceiling"], UNITS[variable])
    return f" No model that responds to the neighbours beat doing nothing, at {size}."


def _evidence(tests: pd.DataFrame, error: str, pair: set[str]) -> str:
    for test in tests.itertuples():
        if test.error == error and {test.a, test.b} == pair and pd.notna(test.bf10):
            words = describe_evidence(test.bf10)
            return f" The evidence is {words} (BF₁₀ = {format_number(test.bf10)})."
    return " The difference could not be tested."


def _counts(analysis: Analysis) -> dict[str, str]:
    if analysis.kind == "prediction":
        return {
            "Conditions": str(len(analysis.design)),
            "Models": str(len(analysis.models)),
            "Trials for each model": str((analysis.trials["source"] == analysis.models[0]).sum()),
        }
    observed = analysis.trials[analysis.trials["source"] == analysis.source]
    kept = observed[observed["excluded"].fillna("") == ""]
    who, what = (
        ("Walkers", "Segments")
        if analysis.kind == "trajectories"
        else (
            "Simulated participants" if analysis.source == "simulated" else "Participants",
            "Trials",
        )
    )
    counts = {
        who: str(kept["participant"].nunique()),
        f"{what} analysed": str(len(kept)),
        "Excluded": str(
            int(analysis.completeness["excluded"].sum())
            + len(analysis.crowd.get("skipped_segments", ()))
        ),
        "Compared": counted(len(analysis.models), "model"),
    }
    if not_run := int(analysis.completeness["not_run"].sum()):
        counts["Trials not yet run"] = str(not_run)
    return counts
