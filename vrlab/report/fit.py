"""The report of `fit`."""

import math
from functools import partial
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure as Canvas

from vrlab import __version__
from vrlab.core.wording import counted
from vrlab.report.figures.panels import WIDTH, add_legend, sources_of
from vrlab.report.figures.single_trials import single_trial_figures
from vrlab.report.labels import banner_for, observed_name
from vrlab.report.page import (
    Block,
    Bullets,
    Facts,
    Figure,
    Page,
    Section,
    Table,
    Text,
    format_number,
    write_page,
)
from vrlab.report.sections.common import caveat_blocks, files_section
from vrlab.report.sections.methods import filter_sentence
from vrlab.report.sections.quality import exclusion_blocks
from vrlab.report.style import COLOURS, GREY, INK
from vrlab.study.results import Fit

_PARAMETERS = {
    "model": "Model", "parameter": "Parameter", "unit": "Unit", "start": "Start",
    "estimate": "Estimate", "estimate_low": "95% from", "estimate_high": "to",
    "identified": "Identified",
}  # fmt: skip
_SCORES = {
    "start_score": "Before fitting",
    "fitted_score": "Fitted",
    "split_score": "Held-out trials",
    "participant_score": "Held-out participant",
}


def write_fit_report(fit: Fit, out: Path) -> Path:
    notes: list[Block] = [Bullets(fit.notes)] if fit.notes else []
    sources = sources_of(fit.source, fit.example_walkers["source"].unique())
    sources = [each for each in sources if each.observed or each.name != fit.source]
    unit = fit_units(fit)[0]
    quality = exclusion_blocks(fit.quality) if len(fit.quality) else []
    sections = [
        Section("Result", _result(fit)),
        Section("Parameters", _parameters(fit)),
        Section(
            f"Single {unit}s",
            single_trial_figures(
                fit.example_walkers, None, sources, time="Time (s)", segments=unit == "segment"
            ),
        ),
        Section("Data quality", [*quality, *notes]),
        Section("Methods", [Text(_methods(fit))]),
        files_section(fit.tables()),
    ]
    page = Page(
        fit.title,
        [section for section in sections if section.blocks],
        subtitle=f"Models fitted to {observed_name(fit.source)}",
        banner=banner_for(fit.source),
    )
    return write_page(page, Path(out) / "report.html")


def fit_units(fit: Fit) -> tuple[str, str]:
    """The words for what was fitted, and whose it was. Only sessions have rows of quality."""
    return ("trial", "participant") if len(fit.quality) else ("segment", "walker")


def _result(fit: Fit) -> list[Block]:
    unit, who = fit_units(fit)
    best = fit.ranking.iloc[0]
    if pd.notna(best["split_score"]):
        score = f"{format_number(best['split_score'])} on held-out {unit}s"
    else:
        score = f"{format_number(best['fitted_score'])} on the {unit}s fitted; none was held out"
    unidentified = fit.parameters[~fit.parameters["identified"].astype(bool)]
    headings = {"model": "Model", "free_parameters": "Free parameters", **_SCORES}
    draw = partial(_draw_scores, ranking=fit.ranking, label=fit.score_label)
    caption = "Each model's score. The held-out ones are those to report."
    scored = f"Scores: {fit.score_label}, of single {unit}s."
    if unit == "trial":
        scored += " The errors of vrlab analyze are of mean time series, which are less noisy."
    return [
        Text(f"{best['model']} did best: its {fit.score_label} was {score}.", "lead"),
        Facts(
            {
                f"{who.title()}s": str(fit.participant_count),
                f"{unit.title()}s": str(fit.trial_count),
            }
        ),
        *(
            Text(f"{row.model}: {row.parameter} is not identified: {row.warning}", "warning")
            for row in unidentified.itertuples()
        ),
        Figure("scores", caption, draw, (8.0, 1.4 + 0.36 * len(fit.ranking))),
        Table("ranking", scored, fit.ranking, headings, csv=False),
        *caveat_blocks(fit.caveats),
    ]


def _parameters(fit: Fit) -> list[Block]:
    intervals = fit.parameters["estimate_low"].notna().any()
    caption = (
        "Estimates with bootstrap intervals." if intervals else "Estimates, with no intervals."
    )
    blocks: list[Block] = [Table("parameters", caption, fit.parameters, _PARAMETERS, csv=False)]
    if count := len(fit.parameters):
        caption = (
            f"The {fit.score_label} along each parameter, with the others at their estimates. "
            "The line is the estimate and the band its interval; a flat curve fixes nothing."
        )
        size = (min(WIDTH, 2 + 2.8 * count), 0.5 + 2.1 * math.ceil(count / 4))
        blocks.append(Figure("profiles", caption, partial(_draw_profiles, fit=fit), size))
    return blocks


def _draw_scores(canvas: Canvas, *, ranking: pd.DataFrame, label: str) -> None:
    axes = canvas.subplots()
    places = range(len(ranking))
    for (column, name), marker, colour in zip(
        _SCORES.items(), "x|oD", (GREY, INK, *COLOURS), strict=False
    ):
        if ranking[column].notna().any():
            axes.plot(ranking[column], places, marker, color=colour, label=name, ms=7, mfc="none")
    axes.set_yticks(places, ranking["model"])
    axes.set(xlabel=label[:1].upper() + label[1:], ylim=(len(ranking) - 0.5, -0.5))
    axes.grid(axis="y", color="#e6e9ed")
    add_legend(canvas)


def _draw_profiles(canvas: Canvas, *, fit: Fit) -> None:
    count = len(fit.parameters)
    profiles = fit.profiles
    for place, row in enumerate(fit.parameters.itertuples(), start=1):
        axes = canvas.add_subplot(math.ceil(count / 4), min(count, 4), place)
        curve = profiles[
            (profiles["model"] == row.model) & (profiles["parameter"] == row.parameter)
        ]
        axes.plot(curve["value"], curve["score"])
        axes.axvline(row.estimate, color=INK, linewidth=1)
        if pd.notna(row.estimate_low):
            axes.axvspan(row.estimate_low, row.estimate_high, color=INK, alpha=0.12, linewidth=0)
        axes.set(title=row.model, xlabel=row.parameter + (f" ({row.unit})" if row.unit else ""))
    canvas.supylabel(fit.score_label, fontsize=10)


def _methods(fit: Fit) -> str:
    unit, who = fit_units(fit)
    aim = "maximise" if fit.objective == "correlation" else "minimise"
    sentences = [
        filter_sentence(fit.settings),
        f"With vrlab {__version__}, parameters were fitted to {aim} the {fit.score_label} over "
        f"{counted(fit.trial_count, unit)} of {counted(fit.participant_count, who)}.",
    ]
    schemes = set(fit.folds["scheme"])
    if "split" in schemes:
        sentences.append(f"Held-out scores are means over {fit.splits} random 75/25 splits.")
    if "participant" in schemes:
        sentences.append(f"Each {who} was also left out in turn.")
    if fit.resamples:
        sentences.append(f"Intervals come from {fit.resamples} bootstrap samples.")
    return " ".join([*sentences, *fit.method, f"The random seed was {fit.seed}."])
