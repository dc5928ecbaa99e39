"""The report of a swarm sweep, and the tables beside it."""

import math
from pathlib import Path

import pandas as pd

from vrlab.core.tables import write_table
from vrlab.report.page import (
    Block,
    Bullets,
    Facts,
    Files,
    Folded,
    Page,
    Row,
    Section,
    Table,
    Text,
    remove_earlier_tables,
    write_page,
)
from vrlab.report.swarm_examples import animation, paths_figure
from vrlab.report.swarm_labels import DEFINITIONS, describe_levels, label
from vrlab.report.swarm_maps import dot_plots, heat_maps, varied_axes
from vrlab.swarm.running import SwarmResult, paths_table
from vrlab.swarm.sweep import Condition, Grid

CONFIG_COPY = "config-used.yaml"
_MOST_CASES_DRAWN = 24


def write_swarm_report(result: SwarmResult, out: Path) -> Path:
    out.mkdir(parents=True, exist_ok=True)
    (out / CONFIG_COPY).write_bytes(result.sweep.source)
    write_table(result.runs, out / "runs.csv")
    files = ["runs.csv", "conditions.csv", CONFIG_COPY]
    sections = [Section("Result", _result(result))]
    if result.examples:
        write_table(paths_table(result.examples), out / "paths.csv")
        files.append("paths.csv")
        sections += _examples(result)
    else:
        remove_earlier_tables(out / "report.html", ["paths"])
    sections.append(Section("Method", [*_method(result), Files(files)]))
    page = Page(
        title=result.sweep.config.title or result.sweep.name,
        subtitle=result.sweep.config.description,
        banner="Every agent here is simulated. This shows what a model does, not what people do.",
        sections=sections,
    )
    return write_page(page, out / "report.html")


def divergence_note(result: SwarmResult) -> str:
    """Empty if every run went well."""
    count = int(result.runs["diverged"].sum())
    if count == 0:
        return ""
    return (
        f"{count:,} of {len(result.runs):,} runs diverged. They are marked in runs.csv and left "
        "out of every mean. A shorter step or weaker parameters may cure it."
    )


def _result(result: SwarmResult) -> list[Block]:
    counts = {
        "Conditions": len(result.conditions),
        "Runs": len(result.runs),
        "Diverged": int(result.runs["diverged"].sum()),
    }
    blocks: list[Block] = [Facts({name: f"{count:,}" for name, count in counts.items()})]
    if note := divergence_note(result):
        blocks.append(Text(note, "warning"))
    unit = result.sweep.config.unit
    headings = {name: label(name, unit) for name in result.conditions if not name.endswith("_sem")}
    table = Table("conditions", "Means over the runs.", result.conditions, headings)
    shown = table if len(result.conditions) <= 12 else Folded("All conditions", [table])
    return [*blocks, *_maps(result), shown]


def _maps(result: SwarmResult) -> list[Block]:
    grids, unit = result.sweep.grids, result.sweep.config.unit
    blocks: list[Block] = []
    unswept = [grid for grid in grids if not varied_axes(grid)]
    if len(unswept) > 1:
        names = [grid.case for grid in unswept]
        runs = result.runs[result.runs["case"].isin(names)]
        measures = list(dict.fromkeys(m for grid in unswept for m in _measures(result, grid)))
        blocks.append(dot_plots(runs, names, measures, axis="", unit=unit, name="cases"))
    swept = [grid for grid in grids if varied_axes(grid)]
    for number, grid in enumerate(swept[:_MOST_CASES_DRAWN], start=1):
        if grid.case:
            blocks.append(Text(grid.case, "lead"))
        axes, measures = varied_axes(grid), _measures(result, grid)
        if len(axes) == 1:
            ((axis, levels),) = axes.items()
            runs, name = _of_case(result.runs, grid), f"sweep-{number}"
            blocks.append(dot_plots(runs, levels, measures, axis=axis, unit=unit, name=name))
            continue
        rows = _of_case(result.conditions, grid)
        maps = [heat_maps(grid, rows, m, unit=unit, name=f"map-{number}-{m}") for m in measures]
        blocks += maps if math.prod(map(len, list(axes.values())[:-2])) > 1 else [Row(maps)]
    if len(swept) > _MOST_CASES_DRAWN:
        blocks.append(Text("The other cases are in conditions.csv.", "note"))
    return blocks


def _measures(result: SwarmResult, grid: Grid) -> list[str]:
    wanted = [name for name in dict.fromkeys(grid.measures or ()) if name in result.measures]
    return wanted or list(result.measures)


def _of_case(table: pd.DataFrame, grid: Grid) -> pd.DataFrame:
    return table[table["case"] == grid.case] if grid.case else table


def _examples(result: SwarmResult) -> list[Section]:
    unit, numbered = result.sweep.config.unit, list(enumerate(result.examples, start=1))
    films = [animation(example, number=number, unit=unit) for number, example in numbered]
    paths = [paths_figure(example, number=number, unit=unit) for number, example in numbered]
    note = Text("The first run of each of these conditions; of a long run, the end.", "note")
    return [Section("Animations", [note, Row(films)]), Section("Paths", paths)]


def _method(result: SwarmResult) -> list[Block]:
    sweep = result.sweep
    firsts: dict[tuple[str, str], Condition] = {}
    for condition in sweep.conditions:
        firsts.setdefault((condition.case, condition.model.name), condition)
    lines = []
    for (case, name), condition in list(firsts.items())[:_MOST_CASES_DRAWN]:
        settings = condition.settings.model_dump(exclude={"model", "parameters"}, exclude_none=True)
        settings["field_of_view"] = condition.settings.view_for(condition.model)
        fixed = {
            key: f"{value:g}" if isinstance(value, float) else value
            for key, value in (settings | condition.model.values).items()
            if key not in condition.levels
        }
        lines.append(f"{case + ', ' if case else ''}{name}: {describe_levels(fixed)}.")
    caveats = dict.fromkeys(text for c in firsts.values() for text in c.model.caveats)
    return [
        Text(
            f"All agents follow the same model and are updated together. Each condition was run "
            f"{sweep.config.runs:,} times from seed {sweep.config.seed}, and every model got the "
            "same starts. Measures are taken at the last moment, or averaged over every step from "
            "measure_from on. Bodies do not collide: they pass through each other."
        ),
        Bullets([f"{label(m, sweep.config.unit)}: {DEFINITIONS[m]}." for m in result.measures]),
        *(Text(caveat, "note") for caveat in caveats),
        Folded("Settings that were not swept", [Bullets(lines)]),
    ]
