"""Condition means: the observed ones with their 95% band, against each model."""

from collections.abc import Sequence
from functools import partial

import pandas as pd
from matplotlib.axes import Axes

from vrlab.report.figures.panels import Panel, Source, panel_figures
from vrlab.report.labels import axis_label, level_text, levels_text
from vrlab.report.page import Figure
from vrlab.study.results import Outcome


def condition_figures(
    conditions: pd.DataFrame, outcome: Outcome, factors: Sequence[str], sources: Sequence[Source]
) -> list[Figure]:
    rows = conditions[conditions["condition"].isin(outcome.conditions)]
    if rows[outcome.column].isna().all():
        return []
    varying = [name for name in factors if rows[name].nunique(dropna=False) > 1]
    # The numeric factor with most levels makes the most telling curve.
    along = max(
        varying, key=lambda name: (_is_scale(rows[name]), rows[name].nunique()), default="condition"
    )
    others = sorted((name for name in varying if name != along), key=lambda n: rows[n].nunique())
    order = pd.DataFrame(
        {name: pd.factorize(rows[name], use_na_sentinel=False)[0] for name in others}
    )
    rows = rows.iloc[order.sort_values(others, kind="stable").index] if others else rows
    text = rows[along].map(level_text)
    if _is_scale(rows[along]):
        rows = rows.assign(_place=rows[along].astype(float))
    else:
        rows = rows.assign(_place=pd.factorize(text)[0])
    ticks = dict(zip(rows["_place"], text, strict=True))
    draw = partial(_draw_means, column=outcome.column, sources=sources, ticks=ticks)
    groups = rows.groupby(others, dropna=False, sort=False) if others else [((), rows)]
    panels = [
        Panel(levels_text(dict(zip(others, levels, strict=True))), partial(draw, rows=group))
        for levels, group in groups
    ]
    caption = f"{outcome.label} in each condition."
    if sources[0].observed:
        caption += f" The band is the 95% interval of the mean of the {sources[0].label}."
    y = axis_label(outcome.label, outcome.unit)
    columns = 3 if others and rows[others[-1]].nunique() == 3 else 4
    name = f"means-{outcome.column}"
    return panel_figures(name, caption, panels, x=along, y=y, most_columns=columns, aspect=0.65)


def _is_scale(levels: pd.Series) -> bool:
    return pd.api.types.infer_dtype(levels) in ("integer", "floating", "mixed-integer-float") and (
        not levels.isna().any()
    )


def _draw_means(
    axes: Axes,
    *,
    rows: pd.DataFrame,
    column: str,
    sources: Sequence[Source],
    ticks: dict[float, str],
) -> None:
    axes.set_xticks(list(ticks), list(ticks.values()))
    axes.margins(x=0.1)
    for source in sources:
        means = rows[rows["source"] == source.name].sort_values("_place")
        line, place = source.line, means["_place"]
        axes.plot(
            place,
            means[column],
            color=line.colour,
            marker=line.marker,
            linestyle=line.dashes,
            label=source.label,
            linewidth=2.2 if source.observed else 1.4,
            zorder=3 if source.observed else 2,
        )
        if source.observed:
            low, high = (means[f"{column}_{end}"].astype(float) for end in ("low", "high"))
            axes.fill_between(place, low, high, color=line.colour, alpha=0.12, linewidth=0)
            axes.vlines(place, low, high, color=line.colour, linewidth=1)
