"""The public Python API. Import its names from `vrlab` itself.

Each function does what the command of its name does, returns pandas tables and writes nothing
unless it is given a folder. Bad input raises `InputError`.
"""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from vrlab.core.errors import InputError, suggest
from vrlab.core.parallel import Compute
from vrlab.protocol.loading import load_protocol
from vrlab.study.analysis import analyze_paths
from vrlab.study.crowds.settings import CrowdSettings
from vrlab.study.fitting.fit import FitOptions, fit_models
from vrlab.study.fitting.trials import load_trials
from vrlab.study.model_choice import ModelChoice
from vrlab.study.overrides import Overrides, changed
from vrlab.study.planning.participants import Noise
from vrlab.study.planning.plan import PlanOptions, plan_study
from vrlab.study.prediction import predict_protocol
from vrlab.study.request import Request
from vrlab.study.results import Analysis, Fit, Objective, Plan
from vrlab.study.sessions import session_optics
from vrlab.study.statistics.summary import Statistics, compute_statistics
from vrlab.tracks import motion_tables
from vrlab.tracks.kinematics import compute_motions
from vrlab.tracks.options import Processing, ReadOptions
from vrlab.tracks.reading import read_tracks

__all__ = [
    "Analysis",
    "Fit",
    "InputError",
    "Plan",
    "Statistics",
    "analyze",
    "fit",
    "kinematics",
    "optical_variables",
    "plan",
    "predict",
    "simulate",
    "statistics",
    "write_report",
]

File = str | PathLike[str]
Names = str | Sequence[str]
Values = Mapping[str, Any]
Options = TypeVar("Options", ReadOptions, CrowdSettings)
_EXAMPLES = {
    "columns": 'a column for each role, as in {"x": "East", "y": 4}',
    "merge": 'each head and its markers, as in {"ann": ["LFHD", "RFHD"]}',
    "pairs": 'a list of leaders with their followers, as in [("3", "4")]',
    "groups": 'each group and its files, as in {"dense": "*_20_*"}',
}


def analyze(
    paths: File | Sequence[File],
    *,
    models: Names | None = None,
    parameters: Values | File | None = None,
    settings: Values | None = None,
    exclusions: Values | None = None,
    source: str | None = None,
    pool: bool = False,
    reading: Values | None = None,
    crowd: Values | None = None,
    examples: int = 6,
) -> Analysis:
    """Compare sessions or trajectory files with models.

    `parameters` is a parameter file, or values such as `{"metric.b": 1}`. `settings`,
    `exclusions`, `reading` and `crowd` hold the command's options, as `{"max_gap": 0.5}`.
    """
    request = _request(models, parameters, settings, exclusions, source, pool, reading, crowd)
    return analyze_paths(_paths(paths), dataclasses.replace(request, examples=examples))


def predict(
    protocol: File,
    *,
    models: Names | None = None,
    parameters: Values | File | None = None,
    settings: Values | None = None,
    layouts: int | None = None,
    examples: int = 6,
) -> Analysis:
    """What each model does in a protocol, with no participant."""
    request = dataclasses.replace(_request(models, parameters, settings), examples=examples)
    return predict_protocol(load_protocol(str(protocol)), request, layouts=layouts)


def fit(
    paths: File | Sequence[File],
    *,
    models: Names | None = None,
    objective: Objective = "rmse",
    free: Names = (),
    splits: int = FitOptions.splits,
    resamples: int = FitOptions.resamples,
    seed: int = 1,
    parameters: Values | File | None = None,
    settings: Values | None = None,
    exclusions: Values | None = None,
    source: str | None = None,
    pool: bool = False,
    reading: Values | None = None,
    crowd: Values | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Fit:
    """Fit models' parameters, with cross-validation and bootstrap intervals."""
    options = FitOptions(
        objective=objective, free=_names(free), splits=splits, resamples=resamples, seed=seed
    )
    request = _request(models, parameters, settings, exclusions, source, pool, reading, crowd)
    compute = Compute(workers, scheduler)
    return fit_models(load_trials(_paths(paths), request), options, compute=compute)


def plan(
    protocol: File,
    *,
    models: Names | None = None,
    participants: int | Sequence[int] = PlanOptions.participants,
    noise: Values | None = None,
    studies: int = PlanOptions.studies,
    walkers: int = PlanOptions.pool,
    alpha: float = PlanOptions.alpha,
    seed: int = 1,
    parameters: Values | File | None = None,
    settings: Values | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Plan:
    """Power and model recovery, from many simulated studies."""
    options = PlanOptions(
        participants=tuple(map(int, np.ravel(participants))),
        noise=changed(Noise(), noise or {}, flag="noise"),
        studies=studies,
        pool=walkers,
        alpha=alpha,
        seed=seed,
    )
    request, compute = _request(models, parameters, settings), Compute(workers, scheduler)
    return plan_study(load_protocol(str(protocol)), request, options, compute=compute)


def statistics(analysis: Analysis) -> Statistics:
    """The ANOVAs, paired tests, mixed models and Bayes factors of an analysis."""
    return compute_statistics(analysis)


def kinematics(
    path: File,
    *,
    heading_cutoff: float = 0.6,
    speed_cutoff: float = 1.0,
    reading: Values | None = None,
) -> pd.DataFrame:
    """`id, time, x, y, speed, heading` of a trajectory file. `attrs["notes"]` tells of repairs."""
    tracks = read_tracks(Path(path), options=_built(ReadOptions, reading, "reading"))
    motions = compute_motions(tracks, processing=Processing(None, heading_cutoff, speed_cutoff))
    values = np.concatenate([motion_tables.motion_values(motion) for motion in motions])
    table = pd.DataFrame(values, columns=motion_tables.COLUMNS[1:])
    table.insert(0, "id", np.repeat([m.id for m in motions], [len(m.time) for m in motions]))
    table.attrs["notes"] = (*tracks.notes, *motion_tables.describe_speeding(motions))
    return table


def optical_variables(
    paths: File | Sequence[File],
    *,
    trials: Sequence[int] | None = None,
    settings: Values | None = None,
) -> pd.DataFrame:
    """Each neighbour as the participant saw it, 30 times a second, in the sessions' kept trials."""
    return session_optics(_paths(paths), _request(settings=settings), trials=trials)


def simulate(
    protocol: File,
    *,
    out: File,
    participants: int = 1,
    model: str = "visual",
    parameters: Values | File | None = None,
) -> list[Path]:
    """Record whole sessions of simulated participants S01, S02...; their folders under `out`."""
    from vrlab.workflows.run import run_simulated

    loaded = load_protocol(str(protocol))
    chosen = _request(model, parameters).models.resolve(())
    if len(chosen) > 1:
        raise InputError(f'one model drives a participant, but "{model}" names {len(chosen)}.')
    return [
        run_simulated(loaded, participant=f"S{number:02}", out=Path(out), model=chosen[0]).folder
        for number in range(1, participants + 1)
    ]


def write_report(result: Analysis | Fit | Plan, out: File) -> Path:
    """Write the tables, figures and report.html to a folder; the report's path."""
    from vrlab.workflows.results import write_result

    return write_result(result, Path(out))


def _request(
    models: Names | None = None,
    parameters: Values | File | None = None,
    settings: Values | None = None,
    exclusions: Values | None = None,
    source: str | None = None,
    pool: bool = False,
    reading: Values | None = None,
    crowd: Values | None = None,
) -> Request:
    if isinstance(parameters, Mapping):
        choice = ModelChoice(models, [f"{name}={value}" for name, value in parameters.items()])
    else:
        choice = ModelChoice(models, None, None if parameters is None else Path(parameters))
    rules = dict(exclusions or {})
    if isinstance(rules.get("exclude"), str):
        rules["exclude"] = [rules["exclude"]]
    return Request(
        models=choice,
        overrides=Overrides(settings or {}, rules),
        source=source,
        pool=pool,
        read=_built(ReadOptions, reading, "reading"),
        crowd=_built(CrowdSettings, crowd, "crowd"),
    )


def _built(kind: type[Options], given: Values | None, argument: str) -> Options:
    known = [field.name for field in dataclasses.fields(kind) if field.name != "flag_prefix"]
    values = dict(given or {})
    for name, value in values.items():
        if name not in known:
            raise InputError(f'`{argument}` has no option "{name}". {suggest(name, known)}')
        try:
            values[name] = _as_option(name, value)
        except (TypeError, ValueError, AttributeError):
            example = _EXAMPLES.get(name, "a number")
            raise InputError(f'`{argument}` has "{name}": {value!r}; give {example}.') from None
    return kind(**values)


def _as_option(name: str, value: Any) -> Any:
    if name in ("focal", "walkers"):
        return _names(value)
    if name == "columns":
        return {role: str(column) for role, column in value.items()}
    if name == "merge":
        return {str(head): _names(markers) for head, markers in value.items()}
    if name in ("pairs", "groups"):
        pairs = list(value.items() if isinstance(value, Mapping) else value)
        if any(isinstance(pair, str) for pair in pairs):  # "12" would unpack as 1 and 2
            raise ValueError(pairs)
        return tuple((str(first), second) for first, others in pairs for second in _names(others))
    if value is None and name not in ("min_tracked", "field_of_view"):
        return None
    return str(value) if name in ("unit", "up", "handedness", "time_unit") else float(value)


def _names(given: Names | int) -> tuple[str, ...]:
    parts = given if isinstance(given, Iterable) and not isinstance(given, str) else None
    names = (str(part).strip() for part in (str(given).split(",") if parts is None else parts))
    return tuple(filter(None, names))


def _paths(given: File | Sequence[File]) -> list[Path]:
    return [Path(given)] if isinstance(given, str | PathLike) else [Path(path) for path in given]
