"""A whole fit: estimates, refits, and the tables made of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, get_args

import numpy as np
import pandas as pd

from vrlab.core.errors import InputError, suggest
from vrlab.core.parallel import Compute, Store, run_tasks
from vrlab.core.wording import counted
from vrlab.models.catalogue import get_model
from vrlab.models.model import Model
from vrlab.study import measures
from vrlab.study.comparison import Comparison
from vrlab.study.examples import caption
from vrlab.study.fitting import resampling, tasks
from vrlab.study.fitting.descent import Surface
from vrlab.study.fitting.identification import approximate_resamples, doubts
from vrlab.study.fitting.scoring import DIVERGED_LOSS, Scorer, scored_variables
from vrlab.study.fitting.space import Space, choose_spaces
from vrlab.study.fitting.trials import FitTrials
from vrlab.study.model_choice import caveats_of
from vrlab.study.replays import BASELINE, only_following, replay
from vrlab.study.results import Fit, Objective
from vrlab.study.walks import HEADING, SPEED, Walk

MOST_REFITS = 10_000
_FOLDS_A_TASK = 20
_EXAMPLES = 4


@dataclass(frozen=True, kw_only=True)
class FitOptions:
    objective: Objective = "rmse"
    free: tuple[str, ...] = ()  # none: each model's usual ones
    splits: int = 100
    resamples: int = 200
    seed: int = 1

    def __post_init__(self) -> None:
        if self.objective not in (allowed := get_args(Objective)):
            raise InputError(
                f'--objective is "{self.objective}". {suggest(self.objective, allowed)}'
            )
        for flag, count, fewest in (("splits", self.splits, 1), ("resamples", self.resamples, 20)):
            if count != 0 and not fewest <= count <= MOST_REFITS:
                raise InputError(
                    f"--{flag} is {count}; give {fewest} to {MOST_REFITS}, or 0 for none."
                )


def fit_models(
    trials: FitTrials, options: FitOptions, *, compute: Compute, store: Path | None = None
) -> Fit:
    """Finished work is kept in the file `store`, and found there again."""
    spaces = choose_spaces(
        trials.models, free=options.free, variables=scored_variables(trials.walks)
    )
    if BASELINE not in (space.model.name for space in spaces):
        spaces.append(Space.of(get_model(BASELINE), ()))
    owners = [walk.participant for walk in trials.walks]
    folds = resampling.make_folds(
        owners, splits=options.splits, resamples=options.resamples, seed=options.seed
    )
    work = tasks.Work(trials, spaces, options.objective, folds)
    laws = [space.model.fingerprint for space in spaces]
    kept = Store(store, repr((trials.fingerprint(), laws, options))) if store else None
    places = list(range(len(spaces)))
    estimates = run_tasks(
        tasks.estimate, places, shared=work, compute=compute, store=kept, description="Fitting"
    )
    work = replace(work, estimates=estimates)
    batches = [
        [k, at, at + _FOLDS_A_TASK] for k in places for at in range(0, len(folds), _FOLDS_A_TASK)
    ]
    done = run_tasks(
        tasks.refit, batches, shared=work, compute=compute, store=kept, description="Refitting"
    )
    refits: list[list[dict[str, Any]]] = [[] for _ in spaces]
    for (place, *_), results in zip(batches, done, strict=True):
        refits[place] += results
    return _assemble(work, refits, options)


def _assemble(work: tasks.Work, refits: list[list[dict[str, Any]]], options: FitOptions) -> Fit:
    trials = work.trials
    scorer = Scorer(trials, get_model(BASELINE), options.objective)
    each = [
        _ModelFit(space, found, list(zip(work.folds, own, strict=True)), scorer)
        for space, found, own in zip(work.spaces, work.estimates, refits, strict=True)
    ]
    fitted = [one.model for one in each]
    following = only_following(fitted)
    ranking = pd.DataFrame(
        [one.scores() | _errors(one.model, trials.walks, following) for one in each]
    )
    judged = (
        ranking["split_score"].fillna(ranking["participant_score"]).fillna(ranking["fitted_score"])
    )
    ranks = judged.round(9).rank(method="min", ascending=options.objective == "rmse")
    ranking.insert(1, "rank", ranks.astype(int))
    ranking = ranking.sort_values("rank", kind="stable", ignore_index=True)
    best = sorted(fitted, key=lambda model: ranking["model"].tolist().index(model.name))[:4]
    owners = [walk.participant for walk in trials.walks]
    return Fit(
        title=trials.title,
        models=tuple(model.name for model in fitted),
        notes=(*trials.notes, *_notes(each, owners, options)),
        method=(*trials.method, *_method(owners, options)),
        caveats=caveats_of(fitted),
        source=trials.source,
        objective=options.objective,
        score_label=scorer.label,
        settings=trials.settings,
        exclusion_rules=trials.rules,
        trial_count=len(owners),
        participant_count=len(set(owners)),
        splits=options.splits if work.folds else 0,
        resamples=options.resamples if work.folds else 0,
        seed=options.seed,
        parameters=_table([row for one in each for row in one.parameters()], _PARAMETERS),
        ranking=ranking,
        folds=_table([row for one in each for row in one.folds()], _FOLDS),
        estimates=_table([row for one in each for row in one.estimates()], _ESTIMATES),
        profiles=_table([row for one in each for row in one.profiles()], _PROFILES),
        quality=trials.quality,
        example_walkers=_examples(trials, best),
        fitted=tuple(model for model in fitted if model.parameters),
    )


_PARAMETERS = "model parameter unit start estimate estimate_low estimate_high identified warning"
_FOLDS = "model scheme fold training_score held_out_score"
_ESTIMATES = "model scheme fold parameter value"
_PROFILES = "model parameter value score"


def _table(rows: list[tuple], columns: str) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=columns.split())


@dataclass(frozen=True)
class _ModelFit:
    """One model's rows of each table."""

    space: Space
    found: dict[str, Any]
    refits: list[tuple[resampling.Fold, dict[str, Any]]]
    scorer: Scorer

    @property
    def model(self) -> Model:
        return self.space.model_at(self.found["surface"]["point"])

    def scores(self) -> dict[str, Any]:
        split, participant = (
            pd.Series([r["held_out"] for f, r in self.refits if f.scheme == scheme], dtype=float)
            for scheme in ("split", "participant")
        )
        return {
            "model": self.model.name,
            "free_parameters": len(self.space.parameters),
            "start_score": self._score(self.found["start_loss"]),
            "fitted_score": self._score(self.found["surface"]["loss"].mean()),
            "split_score": self._score(split.mean()),
            "split_sd": split.map(self._score).std(),
            "participant_score": self._score(participant.mean()),
        }

    def parameters(self) -> list[tuple]:
        space, surface = self.space, self.found["surface"]
        if not space.parameters:
            return []
        resampled = np.array(
            [space.values(r["point"]) for fold, r in self.refits if fold.scheme == "bootstrap"]
        )
        warnings = doubts(
            space,
            point=surface["point"],
            slopes=surface["slope"],
            profiles=[profile["loss"] for profile in self.found["profiles"]],
            resampled=(
                resampled if len(resampled) else approximate_resamples(space, Surface(**surface))
            ),
        )
        intervals = np.full((len(warnings), 2), np.nan)
        if len(resampled):
            intervals = np.percentile(resampled, (2.5, 97.5), axis=0).T
        model, start = self.model, space.model.values
        return [
            (model.name, p.name, p.unit, start[p.name], model.values[p.name], *ends, not why, why)
            for p, ends, why in zip(space.parameters, intervals, warnings, strict=True)
        ]

    def folds(self) -> list[tuple]:
        name = self.space.model.name
        return [
            (name, fold.scheme, fold.name, self._score(r["training"]), self._score(r["held_out"]))
            for fold, r in self.refits
            if fold.scheme != "bootstrap"
        ]

    def estimates(self) -> list[tuple]:
        space = self.space
        return [
            (space.model.name, fold.scheme, fold.name, parameter.name, value)
            for fold, refit in self.refits
            for parameter, value in zip(space.parameters, space.values(refit["point"]), strict=True)
        ]

    def profiles(self) -> list[tuple]:
        space = self.space
        return [
            (
                space.model.name,
                space.parameters[axis].name,
                space.values(point)[axis],
                self._score(loss),
            )
            for axis, profile in enumerate(self.found["profiles"])
            for point, loss in zip(profile["points"], profile["loss"], strict=True)
        ]

    def _score(self, loss: float) -> float:
        return float(self.scorer.score(loss))


def _errors(model: Model, walks: Sequence[Walk], following: bool) -> dict[str, float]:
    """Means over single trials, unfiltered, as `analyze` would replay them."""
    rows = []
    for walk, series in zip(walks, replay(model, walks, following=following), strict=True):
        if series is not None and walk.observed is not None:
            turned = (np.degrees(series[HEADING] - walk.observed[HEADING]) + 180) % 360 - 180
            speeds = series[SPEED], walk.observed[SPEED]
            r = measures.correlate(*map(np.diff, speeds))
            rmse = map(measures.root_mean_square, (turned, speeds[0] - speeds[1]))
            rows.append((*rmse, measures.fisher_z(r)))
    heading, speed, z = measures.known_mean(np.reshape(rows, (-1, 3)), axis=0)
    return {"heading_rmse": heading, "speed_rmse": speed, "acceleration_r": np.tanh(z)}


def _examples(trials: FitTrials, models: Sequence[Model]) -> pd.DataFrame:
    count = min(_EXAMPLES, len(trials.walks))
    tables = []
    for k in range(count):
        walk = trials.walks[(2 * k + 1) * len(trials.walks) // (2 * count)]
        tables.append(Comparison([walk], models, source=trials.source).walkers(0))
        tables[-1].insert(0, "example", caption(walk))
    return pd.concat(tables, ignore_index=True)


def _notes(each: Sequence[_ModelFit], owners: Sequence[str], options: FitOptions) -> list[str]:
    notes = [
        f"{one.model.name} diverges in {counted(count, 'trial')} even as fitted; each counts as "
        "a very large error."
        for one in each
        if (count := int((one.found["surface"]["loss"] >= DIVERGED_LOSS).sum()))
    ]
    notes += [
        f"{one.model.name} keeps its starting values, as none nearby fit measurably better. That "
        "does not confirm their digits: see the intervals, or start elsewhere with --set."
        for one in each
        if one.space.parameters and np.array_equal(one.found["surface"]["point"], one.space.start)
    ]
    if len(owners) < resampling.FEWEST_TRIALS:
        return [*notes, "There are too few trials to hold any out, or for intervals."]
    if len(set(owners)) == 1:
        notes.append("With one participant, nobody can be left out.")
    if options.resamples and not resampling.resamples_participants(owners):
        notes.append(
            f"With under {resampling.FEWEST_TO_RESAMPLE_PARTICIPANTS} participants the bootstrap "
            "draws trials, so its intervals hold for these participants, not for people at large."
        )
    return notes


def _method(owners: Sequence[str], options: FitOptions) -> list[str]:
    if not options.resamples or len(owners) < resampling.FEWEST_TRIALS:
        return []
    unit = "participants" if resampling.resamples_participants(owners) else "trials"
    return [f"The bootstrap drew whole {unit}, and its intervals are percentiles."]
