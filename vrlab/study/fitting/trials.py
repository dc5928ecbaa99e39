"""The trials that a fit uses, from sessions or from trajectory files."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from vrlab.core.errors import InputError
from vrlab.models.model import Model
from vrlab.protocol.analysis_settings import AnalysisSettings
from vrlab.study.exclusions import ExclusionRules
from vrlab.study.request import Request, names_sessions
from vrlab.study.screening import QUALITY_COLUMNS, Screening, kept_walks
from vrlab.study.selection import open_study
from vrlab.study.trajectories import open_trajectories
from vrlab.study.walks import Walk, thinned

_SAMPLES_A_CYCLE = 12  # at the higher cutoff


@dataclass(frozen=True, kw_only=True)
class FitTrials:
    title: str
    source: str
    walks: list[Walk]
    models: list[Model]
    settings: AnalysisSettings
    rules: ExclusionRules
    quality: pd.DataFrame
    notes: list[str]
    method: list[str]

    def fingerprint(self) -> str:
        digest = hashlib.sha256(self.settings.model_dump_json().encode("utf-8"))
        for walk in self.walks:
            scenario = walk.scenario
            digest.update(repr((walk.participant, walk.variables, scenario.leader)).encode("utf-8"))
            for values in (walk.observed, scenario.position, scenario.width):
                digest.update(np.ascontiguousarray(values).data)
        return digest.hexdigest()


def load_trials(paths: Sequence[Path], request: Request) -> FitTrials:
    load = _from_sessions if names_sessions(paths, request) else _from_trajectories
    trials = load(paths, request)
    if "measure" not in request.overrides.settings and not all(
        model.steers_heading for model in trials.models if model.parameters
    ):
        # Models are ranked on one score, and speed is all that these have in common.
        speed = [replace(w, variables=("speed",)) for w in trials.walks if "speed" in w.variables]
        trials = replace(trials, walks=speed or trials.walks)
    return trials


def _from_sessions(paths: Sequence[Path], request: Request) -> FitTrials:
    study = open_study(paths, request)
    models, notes = request.models.resolve_for_recording(study.settings.models)
    screening = Screening(study)
    walks = [
        _thinned(walk, study.settings)
        for screened in screening.participants("Reading participants")
        for walk in kept_walks(screened)
    ]
    quality = screening.quality()
    if not walks:
        reasons = ", ".join(f"{n} {rule}" for rule, n in quality["rule"].value_counts().items())
        raise InputError(
            f"no trial is left to fit ({reasons or 'none was walked'}). Record more trials, or "
            "see the reasons with vrlab analyze.",
            file=paths[0],
        )
    perturbed = [walk for walk in walks if not walk.control]
    method = ["Each model's output was passed through the same filters as the walkers' motion."]
    if 0 < len(perturbed) < len(walks):
        method.append(
            f"The {len(walks) - len(perturbed)} control trials, in which there is nothing to "
            "respond to, were not used."
        )
    return FitTrials(
        title=study.title,
        source=study.source,
        walks=perturbed or walks,
        models=models,
        settings=study.settings,
        rules=study.rules,
        quality=quality,
        notes=[*study.notes, *notes, *screening.notes()],
        method=method,
    )


def _from_trajectories(paths: Sequence[Path], request: Request) -> FitTrials:
    study = open_trajectories(paths, request)
    return FitTrials(
        title=study.title,
        source=study.source,
        walks=[_thinned(walk, study.settings) for walk in study.walks],
        models=study.models,
        settings=study.settings,
        rules=study.rules,
        quality=pd.DataFrame(columns=QUALITY_COLUMNS),
        notes=study.notes,
        method=list(study.segments.method),
    )


def _thinned(walk: Walk, settings: AnalysisSettings) -> Walk:
    rate = _SAMPLES_A_CYCLE * max(settings.heading_cutoff, settings.speed_cutoff, 1.0)
    return thinned(walk, every=max(1, int(1 / (rate * walk.step) + 1e-6)))
