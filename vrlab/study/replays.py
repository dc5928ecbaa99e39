"""Running a model in a walker's place."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vrlab.core.arrays import Array
from vrlab.models.model import Model
from vrlab.models.scenario import Prediction, Scenario
from vrlab.models.simulation import simulate_many
from vrlab.study.walks import HEADING, ROW, SPEED, Walk, X, Y

BASELINE = "constant-velocity"


def only_following(models: Sequence[Model]) -> bool:
    """Whether the comparison is about speed along the follower's own path."""
    return any(m.follows_leader for m in models) and not any(m.steers_heading for m in models)


def fed_variable(model: Model, walk: Walk, *, following: bool) -> str | None:
    """The recorded variable, if any, that a model is given while it predicts the other."""
    if walk.observed is None:
        return None
    if not model.steers_heading and (model.follows_leader or following):
        return "heading"
    if model.wants_given_speed and walk.variables == ("heading",):
        return "speed"
    return None


def scenario_for(model: Model, walk: Walk, fed: str | None = None) -> Scenario:
    """Where size and depth conflict, visual models go by size and the others by depth."""
    scenario = walk.drawn if walk.drawn and model.uses_depth else walk.scenario
    if fed is None or walk.observed is None:
        return scenario
    recorded = walk.observed[ROW[fed], walk.replayed]
    if fed == "speed":
        return replace(scenario, given_speed=recorded)
    return walk.straightened or replace(scenario, given_heading=recorded)


def replay(model: Model, walks: Sequence[Walk], *, following: bool) -> list[Array | None]:
    """The model's (4, t) series over each walk's replayed part; None where it diverged.

    A fed variable is never passed off as a prediction: its row holds what the model does with
    it when left to itself.
    """
    fed = [fed_variable(model, walk, following=following) for walk in walks]
    runs = simulate_many(
        model, [scenario_for(model, *each) for each in zip(walks, fed, strict=True)]
    )
    unfed = [
        scenario_for(model, walk) for walk, name in zip(walks, fed, strict=True) if name == "speed"
    ]
    free_runs = iter(simulate_many(model, unfed) if unfed else ())
    found: list[Array | None] = []
    for walk, name, run in zip(walks, fed, runs, strict=True):
        series = np.stack([*run.xy.T, run.heading, run.speed])
        if name == "speed":
            series[SPEED] = next(free_runs).speed
        elif name == "heading":
            series[HEADING] = walk.scenario.start.heading
            if walk.straightened is not None:
                series[[X, Y]] = _along_recorded_path(walk, run)
        found.append(series if np.isfinite(series).all() and not run.diverged else None)
    return found


def _along_recorded_path(walk: Walk, run: Prediction) -> Array:
    """Where on the walker's own path a run along a straight line has got to."""
    assert walk.observed is not None
    path = walk.observed[[X, Y], walk.replayed]
    length = np.append(0.0, np.cumsum(np.hypot(*np.diff(path))))
    travelled = run.xy[:, 1] - run.xy[0, 1]
    heading = walk.observed[HEADING, walk.replayed]
    known = heading[np.isfinite(heading)]
    ends = known[[0, -1]] if len(known) else np.zeros(2)
    beyond = travelled - np.clip(travelled, 0, length[-1])
    onward = np.where(beyond < 0, ends[0], ends[1])
    within = np.stack([np.interp(travelled, length, row) for row in path])
    return np.asarray(within + beyond * np.stack([np.sin(onward), np.cos(onward)]))
