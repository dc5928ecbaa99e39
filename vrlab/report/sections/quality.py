"""What was recorded, how well, and what was left out."""

from functools import partial

import pandas as pd
from matplotlib.figure import Figure as Canvas

from vrlab.core.wording import counted
from vrlab.report.figures.panels import WIDTH
from vrlab.report.page import Block, Bullets, Figure, Folded, Section, Table, Text
from vrlab.report.style import COLOURS
from vrlab.study.results import Analysis

_MEASURES = {
    "sample_rate": ("Sampling rate (Hz)", 1),
    "longest_gap": ("Longest gap (ms)", 1000),
    "dropped_frames": ("Dropped frames (%)", 100),
    "onset_error": ("Perturbation late by (ms)", 1000),
}


def exclusion_blocks(quality: pd.DataFrame) -> list[Block]:
    left_out = quality[quality["excluded"].fillna("") != ""]
    if left_out.empty:
        return [Text("Nothing was left out.")]
    rules = [f"{rule}: {count}" for rule, count in left_out["rule"].value_counts().items() if count]
    headings = {name: name.capitalize() for name in ("participant", "trial", "attempt")}
    table = Table(
        "quality", "Everything left out.", left_out, headings | {"excluded": "Reason"}, csv=False
    )
    return [
        Text(f"Left out: {len(left_out)} of {len(quality)} ({'; '.join(rules)})."),
        Folded("Each one, with its reason", [table]),
    ]


def quality_section(analysis: Analysis) -> Section:
    blocks = exclusion_blocks(analysis.quality)
    skipped = analysis.crowd.get("skipped_segments", pd.DataFrame())
    if len(skipped):
        table = Table("skipped_segments", "Segments that were left out.", skipped, csv=False)
        blocks = [Folded(f"Left out: {counted(len(skipped), 'segment')}", [table])]
    flags = analysis.trials.loc[analysis.trials["source"] == analysis.source, "flag"].fillna("")
    unit = "segment" if analysis.kind == "trajectories" else "trial"
    blocks += [
        Text(f"Kept but flagged, {counted(count, unit)}: {flag}", "warning")
        for flag, count in flags[flags != ""].value_counts().head(8).items()
        if count
    ]
    if analysis.kind == "sessions":
        caption = "Trials of each participant, without practice."
        blocks.append(Table("completeness", caption, analysis.completeness, csv=False))
        draw = partial(_draw_quality, quality=analysis.quality)
        blocks.append(Figure("quality", "Quality of every attempt.", draw, (WIDTH, 2.2)))
    if analysis.notes:
        blocks += [Text("Notes from reading the data:"), Bullets(analysis.notes)]
    return Section("Data quality", blocks)


def _draw_quality(canvas: Canvas, *, quality: pd.DataFrame) -> None:
    grid = canvas.subplots(1, len(_MEASURES))
    for axes, (column, (label, scale)) in zip(grid, _MEASURES.items(), strict=True):
        values = quality[column].dropna().astype(float) * scale
        values = values[values.abs() < float("inf")]
        if len(values):
            span = (min(0, values.min()), max(1, 1.1 * values.max()))
            axes.hist(values, bins=30, range=span, color=COLOURS[0], histtype="stepfilled")
        axes.set_xlabel(label)
    grid[0].set_ylabel("Attempts")
