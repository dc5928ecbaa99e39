"""The pieces of a fit that can run anywhere: one model's estimate, and batches of its refits."""

from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from vrlab.core.arrays import Array
from vrlab.core.parallel import task_rng
from vrlab.study.fitting.descent import Descent, Surface
from vrlab.study.fitting.resampling import Fold
from vrlab.study.fitting.scoring import Scorer
from vrlab.study.fitting.space import Space
from vrlab.study.fitting.trials import FitTrials
from vrlab.study.results import Objective

# The step of the differences, and the roughness of the mean loss (about 1 for doing nothing).
# A crowd model's loss has small jumps where a neighbour slips out of view; wide steps span them.
_SMOOTH, _ROUGH = (0.02, 1e-6), (0.12, 2e-5)
_SCANNED_A_PARAMETER = 8
_PROFILE_REACH, _PROFILE_POINTS = 1.0, 11


@dataclass(frozen=True)
class Work:
    trials: FitTrials
    spaces: list[Space]
    objective: Objective
    folds: list[Fold]
    estimates: list[dict[str, Any]] = field(default_factory=list)  # from `estimate`, by model

    def descent(self, model: int) -> Descent:
        space = self.spaces[model]
        scorer = Scorer(self.trials, space.model, self.objective)
        grain = _SMOOTH if space.model.follows_leader else _ROUGH
        return Descent(lambda at: scorer.losses(space.model_at(at)), space.low, space.high, *grain)


def estimate(work: Work, model: int) -> dict[str, Any]:
    """The surface about the best point for all trials, and what the refits need of it."""
    space, descent = work.spaces[model], work.descent(model)
    start_loss = descent.losses(space.start)
    count = len(start_loss)
    if not space.parameters:
        surface = Surface(space.start, start_loss, np.empty((count, 0)), np.empty((count, 0, 0)))
        return {"surface": asdict(surface), "start_loss": start_loss.mean(), "profiles": []}
    even = np.full(count, 1 / count)
    best = descent.minimise(space.start, even)
    for start in _other_starts(descent, space, to_beat=float(start_loss.mean())):
        found = descent.minimise(start, even)
        if found.loss.mean() < best.loss.mean() - 10 * descent.roughness:
            best = found
    promised = np.array([descent.propose(best, fold.weights)[1] for fold in work.folds])
    # A refit has converged once what is left to gain is small beside what refits usually gain.
    tolerance = max(0.02 * float(np.median(promised)), descent.roughness) if work.folds else 0.0
    return {
        "surface": asdict(best),
        "start_loss": start_loss.mean(),
        "profiles": [_profile(descent, best.point, axis) for axis in range(len(best.point))],
        "tolerance": tolerance,
    }


def refit(work: Work, task: list[int]) -> list[dict[str, Any]]:
    """Folds `first` to `end` of one model. Held-out losses always come from a simulation."""
    model, first, end = task
    found, descent = work.estimates[model], work.descent(model)
    surface = Surface(**found["surface"])
    results = []
    for fold in work.folds[first:end]:
        point, loss = surface.point, surface.loss
        if len(point):
            point = descent.propose(surface, fold.weights)[0]
            if fold.scheme != "bootstrap" or not descent.is_near(point, surface.point):
                point, loss = descent.refit(surface, fold.weights, tolerance=found["tolerance"])
        results.append({"point": point})
        if fold.scheme != "bootstrap":
            results[-1] |= {"training": fold.weights @ loss, "held_out": loss[fold.held_out].mean()}
    return results


def _other_starts(descent: Descent, space: Space, *, to_beat: float) -> list[Array]:
    """The best of points spread over the whole range, lest the first minimum be a local one."""
    size = len(space.parameters)
    count = _SCANNED_A_PARAMETER * size
    strata = [task_rng(0, "scan", axis).permutation(count) for axis in range(size)]
    spread = (np.transpose(strata) + 0.5) / count  # a Latin hypercube
    points = space.low + spread * (space.high - space.low)
    losses = np.array([descent.losses(point).mean() for point in points])
    order = np.argsort(losses)
    # Laws of distance oscillate and have several minima; they are also the cheapest to run.
    tries = size if space.model.follows_leader else int(losses[order[0]] < to_beat)
    return list(points[order[:tries]])


def _profile(descent: Descent, point: Array, axis: int) -> dict[str, Array]:
    offsets = np.linspace(-_PROFILE_REACH, _PROFILE_REACH, _PROFILE_POINTS)
    along = np.unique(np.clip(point[axis] + offsets, descent.low[axis], descent.high[axis]))
    points = np.where(np.arange(len(point)) == axis, along[:, None], point)
    return {"points": points, "loss": np.array([descent.losses(each).mean() for each in points])}
