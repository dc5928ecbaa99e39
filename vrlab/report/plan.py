"""The report of `plan`."""

from functools import partial
from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes

from vrlab import __version__
from vrlab.core.wording import listed
from vrlab.report.figures.conditions import condition_figures
from vrlab.report.figures.panels import Panel, panel_figures, sources_of
from vrlab.report.page import Block, Bullets, Page, Section, Table, Text, write_page
from vrlab.report.sections.common import caveat_blocks, files_section
from vrlab.report.style import GREY, Line, lines_for
from vrlab.study.results import Plan

_BANNER = (
    "Every study on this page is simulated. The numbers hold only as far as the models and the "
    "assumed noise resemble your participants."
)
_ENOUGH = 0.8


def write_plan_report(plan: Plan, out: Path) -> Path:
    sources = sources_of("", plan.models)
    predictions = [
        figure
        for outcome in plan.outcomes
        for figure in condition_figures(plan.conditions, outcome, plan.factors, sources)
    ]
    sections = [
        Section("Result", _result(plan)),
        Section("Power", _power(plan)),
        Section("Telling the models apart", _recovery(plan)),
        Section("Where the models differ", [*_differences(plan), *predictions]),
        Section("Assumptions", _assumptions(plan)),
        files_section(plan.tables()),
    ]
    shown = [section for section in sections if section.blocks]
    page = Page(plan.title, shown, subtitle="Study plan", banner=_BANNER)
    return write_page(page, Path(out) / "report.html")


def _result(plan: Plan) -> list[Block]:
    blocks: list[Block] = []
    right = plan.recovery[plan.recovery["picked"] == plan.recovery["true_model"]]
    if len(plan.models) > 1 and len(right):
        shares = right.pivot(index="participants", columns="true_model", values="share")
        shares = shares.reindex(columns=plan.recovery["true_model"].unique()).fillna(0)
        enough = shares.index[shares.min(axis="columns") >= _ENOUGH]
        if len(enough):
            sentence = (
                f"With {enough.min()} participants, each true model is picked in at least "
                f"{shares.loc[enough.min()].min():.0%} of studies."
            )
        else:
            missed = shares.columns[shares.iloc[-1] < _ENOUGH].tolist()
            sentence = (
                f"Even with {shares.index[-1]} participants, this design picks the true model in "
                f"under {_ENOUGH:.0%} of studies when it is {listed(missed, 'or')}."
            )
        blocks.append(Text(sentence, "lead"))
    if len(plan.sample_sizes):
        most = plan.power["participants"].max()
        needed = plan.sample_sizes.assign(
            needed=[
                f"over {most}" if pd.isna(count) else f"{count:g}"
                for count in plan.sample_sizes["participants"]
            ]
        )
        wide = needed.set_index(["outcome", "effect", "true_model"])["needed"].unstack(sort=False)
        caption = f"Participants needed for {_ENOUGH:.0%} power, if each model were the true one."
        blocks.append(Table("sample_sizes", caption, wide.reset_index(), csv=False))
    return [*blocks, *caveat_blocks(plan.caveats)]


def _power(plan: Plan) -> list[Block]:
    draw = partial(_draw_shares, by="true_model", share="power", lines=lines_for(plan.models))
    panels = [
        Panel(f"{outcome}: {effect}", partial(draw, rows=rows))
        for (outcome, effect), rows in plan.power.groupby(["outcome", "effect"], sort=False)
    ]
    caption = f"Share of studies that find each effect at α = {plan.alpha:g}, by true model."
    return [*panel_figures("power", caption, panels, x="Participants", y="Power", most_columns=4)]


def _recovery(plan: Plan) -> list[Block]:
    lines = lines_for(dict.fromkeys([*plan.models, *plan.recovery["picked"]]))
    draw = partial(_draw_shares, by="picked", share="share", lines=lines)
    panels = [
        Panel(f"true model: {model}", partial(draw, rows=rows))
        for model, rows in plan.recovery.groupby("true_model", sort=False)
    ]
    caption = "Share of studies in which each model has the smallest error."
    return [
        *panel_figures("recovery", caption, panels, x="Participants", y="Picked", most_columns=4)
    ]


def _draw_shares(
    axes: Axes, *, rows: pd.DataFrame, by: str, share: str, lines: dict[str, Line]
) -> None:
    axes.axhline(_ENOUGH, color=GREY, linewidth=0.6)
    for name, curve in rows.groupby(by, sort=False):
        line = lines[name]
        axes.plot(
            curve["participants"], curve[share], color=line.colour, marker=line.marker,
            linestyle=line.dashes, label=name, markersize=3.5,
        )  # fmt: skip
    axes.set_ylim(-0.03, 1.03)


def _differences(plan: Plan) -> list[Block]:
    if plan.differences.empty:
        return []
    headings = {
        "condition": "Condition", "model": "Model", "other": "Against",
        "heading_difference": "Final heading differs by (°)",
        "speed_difference": "Final speed differs by (m/s)",
        "separation": "Separation",
    }  # fmt: skip
    caption = "The largest differences. Separation is in standard deviations between participants."
    # That any model differs from doing nothing says little about the design.
    rows = plan.differences
    with_baseline = (rows[["model", "other"]] == "constant-velocity").any(axis="columns")
    if with_baseline.any() and not with_baseline.all():
        rows = rows.iloc[with_baseline.argsort(kind="stable")]
        caption += " Differences from constant-velocity come last."
    return [Table("differences", caption, rows, headings, csv=False, most_rows=12)]


def _assumptions(plan: Plan) -> list[Block]:
    method = (
        f"With vrlab {__version__} and seed {plan.seed}, {plan.pool} participants were simulated "
        f"for each true model, and {plan.studies} studies at each size. Effects "
        "were tested by repeated-measures ANOVA with Greenhouse and Geisser's correction."
    )
    table = Table("assumptions", "Noise and individual differences.", plan.assumptions, csv=False)
    return [
        Text(" ".join([method, *plan.method])),
        table,
        *([Bullets(plan.notes)] if plan.notes else []),
    ]
