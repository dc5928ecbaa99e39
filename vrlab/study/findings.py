"""Gathers what is measured batch by batch into the tables of an `Analysis`."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from vrlab.core.wording import counted, listed
from vrlab.models.model import Model
from vrlab.protocol.analysis_settings import AnalysisSettings
from vrlab.study import summaries
from vrlab.study.comparison import DIVERGED, RAN_AWAY, SERIES_RATE, Comparison
from vrlab.study.design import Design
from vrlab.study.examples import NEIGHBOUR_COLUMNS, caption, optical_table, spread_over_conditions
from vrlab.study.model_choice import caveats_of, parameter_table
from vrlab.study.replays import fed_variable, only_following, replay
from vrlab.study.results import Outcome
from vrlab.study.walks import Walk

_SERIES = ("time", "x", "y", "heading", "speed")
_SIZES = ("heading_rmse", "speed_rmse", "heading_mae", "speed_mae")
_LABELS = ("participant", "source", "condition", "model", "bound", "example", "neighbour")
_COLUMNS = {
    "series": ("participant", "source", "condition", *_SERIES),
    "paths": ("participant", "trial", "source", "condition", "time", "x", "y"),
    "errors": ("model", "participant", "condition", "is_control", "trials", *summaries.ERRORS),
    "bounds": ("bound", "participant", "condition", *_SIZES),
    "coupling": ("participant", "trial", "source", "condition", "is_control", "delay", "delay_r"),
    "example_walkers": ("example", "participant", "trial", "source", "condition", *_SERIES),
    "example_neighbours": ("example", *NEIGHBOUR_COLUMNS),
}


class Findings:
    """Keeps only tables, so that memory does not grow with the trials' crowds."""

    def __init__(
        self, design: Design, models: Sequence[Model], *, source: str, examples: int
    ) -> None:
        self._design, self._models, self._source = design, models, source
        self._examples_wanted = examples
        self._parts: dict[str, list[pd.DataFrame]] = defaultdict(list)
        self._leads: list[float] = []
        self._early_windows = 0
        self._fed: dict[str, dict[str, None]] = defaultdict(dict)

    def add(self, walks: Sequence[Walk], *, paths: bool = True) -> None:
        """`walks` share a time step and hold all the kept trials of their participants."""
        if not walks:
            return
        comparison = Comparison(walks, self._models, source=self._source)
        parts = self._parts
        parts["trials"].append(comparison.trials(list(self._design.factors)))
        parts["series"].append(comparison.series())
        if paths:
            parts["paths"].append(comparison.paths())
        if self._source:
            parts["errors"].append(comparison.errors())
            parts["bounds"].append(comparison.bounds())
        if any(walk.leader_speed is not None for walk in walks):
            parts["coupling"].append(comparison.coupling())
        self._add_examples(comparison)
        self._leads += [-float(w.scenario.time[0]) for w in walks if w.segment is None]
        self._early_windows += sum(
            max(w.final_window[0], w.time[0]) < w.scenario.time[0] - w.step for w in walks
        )
        following = only_following(self._models)
        for model in self._models:
            for variable in {fed_variable(model, walk, following=following) for walk in walks}:
                self._fed[variable or ""][model.name] = None

    def add_excluded(self, rows: pd.DataFrame) -> None:
        self._parts["trials"].append(rows)

    def tables(self, outcomes: Sequence[Outcome], *, mirror: bool = True) -> dict[str, Any]:
        """Arguments for `Analysis`."""
        design = self._design.table()
        names = tuple(model.name for model in self._models)
        trials = self._trials()
        finals = summaries.mirrored_finals(trials, design, mirror=mirror)
        participants = summaries.participant_means(finals)
        conditions = summaries.condition_means(finals, participants)
        series, errors, bounds = (self._joined(name) for name in ("series", "errors", "bounds"))
        mean_series = summaries.condition_series(series)
        participant_errors = summaries.participant_errors(errors, bounds, design)
        differences = summaries.model_differences(mean_series, conditions, names)
        return {
            "models": names,
            "caveats": caveats_of(self._models),
            "model_parameters": parameter_table(self._models),
            "source": self._source,
            "factors": tuple(self._design.factors),
            "between": self._design.between,
            "outcomes": tuple(outcomes),
            "design": design,
            "trials": trials,
            "participants": self._with_factors(participants, design),
            "conditions": self._with_factors(conditions, design),
            "participant_series": series,
            "condition_series": self._in_order(mean_series.sort_values("time"), design),
            "errors": self._with_factors(errors, design),
            "bounds": self._with_factors(bounds, design),
            "participant_errors": participant_errors,
            "ranking": summaries.ranking(participant_errors, outcomes[0]),
            "differences": self._with_factors(differences, design),
            **{
                name: self._joined(name)
                for name in ("paths", "coupling", "example_walkers", "example_neighbours")
            },
        }

    def notes(self) -> list[str]:
        trials = self._trials()
        diverged = trials.loc[trials["excluded"] == DIVERGED, "source"].value_counts()
        modelled = trials[(trials["source"] != self._source) & (trials["final_heading"].abs() > 90)]
        strayed = modelled["source"].value_counts() if self._leads else {}
        ran_away = trials.loc[trials["flag"].astype(str).str.endswith(RAN_AWAY), "source"]
        early = (
            f"In {counted(self._early_windows, 'trial')} the final window opens before the models "
            "start, so their final values cover less time than the walker's. Shorten --last or "
            "--window, or raise --model-lead."
        )
        return [
            *([early] if self._early_windows and self._source else []),
            *(
                f"{name} ends over 90° off course in {counted(count, 'trial')}, kept all the same. "
                "A model with no damping goes on turning once nobody is in view; see alone_damping "
                "in vrlab models."
                for name, count in strayed.items()
            ),
            *(
                f"{name} moves faster than anybody walks in {counted(count, 'trial')}, flagged in "
                "trials.csv and kept. A few such runs can make up most of its mean error."
                for name, count in ran_away.value_counts().items()
            ),
            *(
                f"{name} diverged in {counted(count, 'trial')}, marked in trials.csv and left out "
                "of that model's means and errors, which flatters it."
                for name, count in diverged.items()
            ),
        ]

    def method(self, settings: AnalysisSettings) -> list[str]:
        sentences = []
        if late := [lead for lead in self._leads if lead < settings.model_lead - 0.05]:
            sentences.append(
                f"In {len(late)} of {len(self._leads)} trials the models started later, "
                f"{max(late):z.1f} to {min(late):z.1f} s before the perturbation, so that the "
                "crowd was up to speed and the dropped start of the trial was over."
            )
        if names := self._fed["speed"]:
            sentences.append(
                "In trials that test heading, the recorded speed was given to "
                f"{listed(list(names))}; speed errors come from a second run without it."
            )
        if names := self._fed["heading"]:
            sentences.append(
                f"Having no heading law, {listed(list(names))} ran along the walker's recorded "
                "path; heading errors are those of keeping the starting heading."
            )
        return sentences

    def _add_examples(self, comparison: Comparison) -> None:
        wanted = self._examples_wanted - len(self._parts["example_walkers"])
        if wanted <= 0:
            return
        conditions = self._design.table()["condition"].tolist()
        for index in spread_over_conditions(comparison.walks, conditions, wanted):
            walk = comparison.walks[index]
            tables = {"example_walkers": comparison.walkers(index)}
            viewer: np.ndarray | None
            if walk.observed is not None:
                viewer = walk.observed[:, walk.replayed]
            else:
                viewer = replay(self._models[0], [walk], following=False)[0]
            if viewer is not None:
                every = max(1, round(1 / (SERIES_RATE * walk.step)))
                tables["example_neighbours"] = optical_table(walk, viewer, every=every)
            for name, table in tables.items():
                table.insert(0, "example", caption(walk))
                self._parts[name].append(table)

    def _trials(self) -> pd.DataFrame:
        if not self._parts["trials"]:
            return _empty(trial_columns(list(self._design.factors))).astype({"excluded": str})
        trials = pd.concat(self._parts["trials"], ignore_index=True)
        return trials.iloc[
            np.lexsort(
                (
                    trials["attempt"],
                    trials["trial"],
                    pd.factorize(trials["participant"])[0],
                    self._source_order(trials["source"]),
                )
            )
        ].reset_index(drop=True)

    def _joined(self, name: str) -> pd.DataFrame:
        parts = self._parts[name]
        return pd.concat(parts, ignore_index=True) if parts else _empty(_COLUMNS[name])

    def _with_factors(self, table: pd.DataFrame, design: pd.DataFrame) -> pd.DataFrame:
        table = self._in_order(table, design)
        levels = design.set_index("condition").loc[table["condition"]]
        for offset, name in enumerate(self._design.factors, start=1):
            place = table.columns.get_loc("condition") + offset
            table.insert(place, name, levels[name].array)
        return table

    def _in_order(self, table: pd.DataFrame, design: pd.DataFrame) -> pd.DataFrame:
        keys = [pd.Index(design["condition"]).get_indexer(table["condition"])]
        if "participant" in table:
            keys.append(pd.factorize(table["participant"])[0])
        keys += [self._source_order(table[n]) for n in ("source", "model") if n in table]
        return table.iloc[np.lexsort(keys)].reset_index(drop=True)

    def _source_order(self, names: pd.Series) -> np.ndarray:
        """The observed source is not among the models, so it comes first, at -1."""
        return np.asarray(pd.Index([model.name for model in self._models]).get_indexer(names))


def trial_columns(factors: Sequence[str]) -> list[str]:
    return [
        *("participant", "trial", "source", *factors, "final_heading", "final_speed", "excluded"),
        *("mirrored_heading", "mirrored_speed", "speed_change", "mirrored_speed_change"),
        *("condition", "attempt", "onset_time", "flag"),
    ]


def _empty(columns: Sequence[str]) -> pd.DataFrame:
    return pd.DataFrame(
        {name: pd.Series(dtype=str if name in _LABELS else float) for name in columns}
    )
