"""A result in a few lines, for the terminal."""

import textwrap

import pandas as pd

from vrlab.core.wording import counted
from vrlab.report.fit import fit_units
from vrlab.study.results import Analysis, Fit, Plan

_MOST_ROWS = 30
_ERRORS = {
    "heading_rmse": "heading RMSE (°)",
    "speed_rmse": "speed RMSE (m/s)",
    "position_error": "position error (m)",
}


def summarise(result: Analysis | Fit | Plan) -> str:
    if isinstance(result, Fit):
        parts = _fit(result)
    elif isinstance(result, Plan):
        parts = _plan(result)
    else:
        parts = _prediction(result) if result.kind == "prediction" else _analysis(result)
    notes = "\n".join(
        textwrap.fill(f"Note: {note}", 100, subsequent_indent="  ", break_on_hyphens=False)
        for note in result.notes
    )
    return "\n\n".join(part for part in (*parts, notes) if part)


def _analysis(analysis: Analysis) -> list[str]:
    observed = analysis.trials[analysis.trials["source"] == analysis.source]
    kept = observed[observed["excluded"] == ""]
    who, what = f"{analysis.source} participant", "trial"
    if analysis.kind == "trajectories":
        who, what = f"{analysis.source} walker", "segment"
    people = counted(kept["participant"].nunique(), who)
    heading = f"{analysis.title}: {counted(len(kept), what)} of {people}."
    if len(analysis.quality) and (analysis.quality["rule"] == "practice").all():
        heading += " So far only practice has been walked, which is not analysed."
    variables = (*(outcome.variable for outcome in analysis.outcomes), "position")
    shown = [name for name in _ERRORS if name.startswith(variables)]
    errors = analysis.ranking[["model", *shown]].rename(columns=_ERRORS)
    errors = errors.replace({"model": {"floor": "(noise floor)", "ceiling": "(doing nothing)"}})
    return [heading + _left_out(analysis.quality), _formatted(errors)]


def _prediction(analysis: Analysis) -> list[str]:
    parts = []
    for outcome in analysis.outcomes:
        rows = analysis.conditions[analysis.conditions["condition"].isin(outcome.conditions)]
        wide = rows.set_index(["condition", "source"])[outcome.column].unstack(sort=False)
        parts += [
            f"{analysis.title}: predicted {outcome.label.lower()} ({outcome.unit}).",
            _formatted(wide.reset_index(), decimals=2),
        ]
    return parts


def _fit(fit: Fit) -> list[str]:
    scores = {
        "start_score": "before",
        "fitted_score": "fitted",
        "split_score": "held-out trials",
        "participant_score": "held-out participant",
    }
    estimates = {"estimate": "estimate", "estimate_low": "95% from", "estimate_high": "to"}
    unit, who = fit_units(fit)
    people = counted(fit.participant_count, f"{fit.source} {who}")
    doubts = fit.parameters[~fit.parameters["identified"]]
    return [
        f"{fit.title}: {counted(fit.trial_count, unit)} of {people}."
        f"{_left_out(fit.quality)}\nScores are the {fit.score_label}.",
        _formatted(fit.ranking[["model", *scores]].rename(columns=scores), decimals=4),
        _formatted(
            fit.parameters[["model", "parameter", "start", *estimates]].rename(columns=estimates)
        ),
        "\n".join(
            f"Warning: {row.parameter} of {row.model} is not identified: {row.warning}"
            for row in doubts.itertuples()
        ),
    ]


def _plan(plan: Plan) -> list[str]:
    most = plan.power["participants"].max() if len(plan.power) else 0
    needed = plan.sample_sizes.set_index(["outcome", "effect", "true_model"])["participants"]
    needed = needed.map(lambda count: f"over {most}" if pd.isna(count) else f"{count:g}")
    right = plan.recovery[plan.recovery["picked"] == plan.recovery["true_model"]]
    shares = right.set_index(["participants", "true_model"])["share"]
    parts = [f"{plan.title}: {plan.studies} simulated studies of each size and true model."]
    if len(needed):
        parts.append("Participants for 80% power, by true model:")
        parts.append(_formatted(needed.unstack(sort=False).reset_index()))
    if len(plan.models) > 1:
        parts.append("Share of studies that pick the true model:")
        parts.append(_formatted(shares.unstack(sort=False).reset_index(), decimals=2))
    return parts


def _left_out(quality: pd.DataFrame) -> str:
    rules = quality.loc[~quality["rule"].isin(("", "practice")), "rule"].value_counts()
    reasons = ", ".join(f"{count} {rule}" for rule, count in rules.items())
    return f" Left out: {reasons}; see quality.csv." if reasons else ""


def _formatted(table: pd.DataFrame, *, decimals: int = 3) -> str:
    if table.empty:
        return ""
    columns = []
    for place, name in enumerate(table.columns):
        values = table.iloc[:_MOST_ROWS, place]
        is_number = pd.api.types.is_float_dtype(values)
        cells = [
            "" if pd.isna(value) else f"{value:z.{decimals}f}" if is_number else str(value)
            for value in values
        ]
        width = max(map(len, (str(name), *cells)))
        columns.append([f"{cell:{'>' if is_number else '<'}{width}}" for cell in (name, *cells)])
    lines = ["  " + "  ".join(row).rstrip() for row in zip(*columns, strict=True)]
    if len(table) > _MOST_ROWS:
        lines.append(f"  and {len(table) - _MOST_ROWS} more rows")
    return "\n".join(lines)
