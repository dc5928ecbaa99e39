"""The report of `analyze` and `predict`."""

from collections.abc import Sequence
from pathlib import Path

from vrlab.core.tables import write_table
from vrlab.report.figures.conditions import condition_figures
from vrlab.report.figures.errors import ERROR_LABELS, error_figures, heading_errors_differ
from vrlab.report.figures.panels import Source, sources_of
from vrlab.report.figures.paths import path_figures
from vrlab.report.figures.series import series_figures, time_label
from vrlab.report.figures.single_trials import single_trial_figures
from vrlab.report.labels import axis_label, banner_for, observed_name
from vrlab.report.page import (
    Block,
    Folded,
    Page,
    Picture,
    Row,
    Section,
    Table,
    remove_earlier_tables,
    write_page,
)
from vrlab.report.sections.common import caveat_blocks, files_section
from vrlab.report.sections.methods import methods_section
from vrlab.report.sections.quality import quality_section
from vrlab.report.sections.result import result_blocks
from vrlab.report.sections.statistics import statistics_section, statistics_tables
from vrlab.study.results import Analysis
from vrlab.study.statistics.summary import compute_statistics

_PREDICTION_BANNER = "These are models' predictions. Nobody walked."
_WEAK_PEAK = 0.5
_CROWD_TABLES = {
    "segments", "skipped_segments", "crowd_files", "crowd_density", "floor_map", "neighbour_map",
    "heading_by_distance", "heading_by_rank", "heading_distribution",
}  # fmt: skip
_RANKING = {
    "model": "Model", **ERROR_LABELS, "heading_mae": "Heading MAE (°)",
    "speed_mae": "Speed MAE (m/s)", "heading_r": "Heading r", "speed_r": "Speed r",
    "acceleration_r": "Acceleration r",
}  # fmt: skip


def write_analysis_report(analysis: Analysis, out: Path, pictures: Sequence[Picture] = ()) -> Path:
    """Write report.html, with its figures and statistics, beside the analysis's tables."""
    statistics = compute_statistics(analysis)
    tests = statistics_tables(statistics)
    for name, table in tests.items():
        if len(table):
            write_table(table, Path(out) / f"{name}.csv")
        else:  # an earlier analysis's tests would pass for this one's
            (Path(out) / f"{name}.csv").unlink(missing_ok=True)
    if "crowd_groups" not in analysis.crowd:
        (Path(out) / "crowd_groups.csv").unlink(missing_ok=True)
    remove_earlier_tables(Path(out) / "report.html", _CROWD_TABLES - analysis.crowd.keys())
    sources = sources_of(analysis.source, analysis.models)
    segments = analysis.kind == "trajectories"
    observed = analysis.kind != "prediction"
    means = [] if segments or analysis.conditions.empty else _means(analysis, sources)
    errors = _errors(analysis) if observed else []
    lead = [*result_blocks(analysis, statistics), *means, *errors, *caveat_blocks(analysis.caveats)]
    trials = single_trial_figures(
        analysis.example_walkers,
        analysis.example_neighbours,
        sources,
        time=time_label(analysis),
        segments=segments,
    )
    sections = [
        Section("Result", lead),
        Section("The participant's view", [Row(pictures)] if pictures else []),
        *_crowd_sections(analysis),
        Section("Time series", _series(analysis, sources)),
        Section("Paths", path_figures(analysis, sources)),
        *(
            [statistics_section(analysis, statistics), quality_section(analysis)]
            if observed
            else []
        ),
        Section(
            "Single segments" if segments else "Single trials",
            [*trials[:1], *(Folded(t.caption, [t]) for t in trials[1:])],
        ),
        methods_section(analysis, statistics),
        files_section(analysis.tables() | tests),
    ]
    page = Page(
        analysis.title,
        [section for section in sections if section.blocks],
        subtitle=f"Models against {observed_name(analysis.source)}" if observed else "Predictions",
        banner=banner_for(analysis.source) if observed else _PREDICTION_BANNER,
    )
    return write_page(page, Path(out) / "report.html")


def _means(analysis: Analysis, sources: Sequence[Source]) -> list[Block]:
    blocks: list[Block] = []
    for outcome in analysis.outcomes:
        blocks += condition_figures(analysis.conditions, outcome, analysis.factors, sources)
        rows = analysis.conditions[analysis.conditions["condition"].isin(outcome.conditions)]
        wide = rows.pivot(index="condition", columns="source", values=outcome.column)
        order = [name for name in analysis.design["condition"] if name in wide.index]
        headings = {"condition": "Condition"} | {each.name: each.label for each in sources}
        caption = f"{axis_label(outcome.label, outcome.unit)}. The file has the intervals too."
        table = Table("conditions", caption, wide.loc[order].reset_index(), headings, csv=False)
        blocks.append(Folded(f"{outcome.label} in numbers", [table]))
    return blocks


def _errors(analysis: Analysis) -> list[Block]:
    ranking = analysis.ranking.dropna(axis="columns", how="all")
    ranking = ranking.replace({"model": {"floor": "(noise floor)", "ceiling": "(doing nothing)"}})
    if not heading_errors_differ(analysis):
        ranking = ranking.drop(columns=list(ranking.filter(like="heading")))
    blocks: list[Block] = [*error_figures(analysis)]
    if len(ranking):
        caption = f"The models, by {analysis.outcomes[0].variable} RMSE."
        blocks.append(Table("ranking", caption, ranking, _RANKING, csv=False))
    coupling = analysis.coupling[~analysis.coupling["is_control"].astype(bool)]
    coupling = coupling.dropna(subset="delay")
    if len(coupling):
        by_source = coupling.groupby("source", sort=False, observed=True)
        headings = {
            "source": "Source", "count": "n", "mean": "Mean delay (s)", "median": "Median",
            "std": "SD", "peak": "Median peak r", "weak": "Weak peaks",
        }  # fmt: skip
        caption = (
            "Delay behind the leader: the peak of the cross-correlation of accelerations. A weak "
            f"peak, under r = {_WEAK_PEAK}, may lie at any lag, and is in the mean all the same."
        )
        rows = by_source["delay"].agg(["count", "mean", "median", "std"])
        rows["peak"] = by_source["delay_r"].median()
        rows["weak"] = by_source["delay_r"].agg(lambda r: (r < _WEAK_PEAK).sum()).astype(int)
        rows = rows.rename(observed_name).reset_index()
        blocks.append(Table("coupling", caption, rows, headings, csv=False))
    return blocks


def _series(analysis: Analysis, sources: Sequence[Source]) -> list[Block]:
    """The study's own variables first; the other one, in all conditions, folded away."""
    if analysis.kind == "trajectories":
        return []  # segments share no event to line them up by
    shown: list[Block] = []
    folded: list[Block] = []
    for variable in ("heading", "speed"):
        outcomes = [outcome for outcome in analysis.outcomes if outcome.variable == variable]
        names = [name for outcome in outcomes for name in outcome.conditions]
        figures = series_figures(
            analysis, variable, names or analysis.design["condition"].tolist(), sources
        )
        if outcomes:
            shown += figures
        elif figures:
            folded.append(Folded(f"{variable.capitalize()} over time", figures))
    return shown + folded


def _crowd_sections(analysis: Analysis) -> list[Section]:
    if not analysis.crowd:
        return []
    from vrlab.report.crowds import crowd_sections

    return crowd_sections(analysis.crowd)
