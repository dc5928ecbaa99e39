"""How badly a model, with given parameter values, does in each trial."""

import math
from collections.abc import Sequence

import numpy as np

from vrlab.core.arrays import Array
from vrlab.models.model import Model
from vrlab.models.simulation import pack_scenarios, simulate_packed
from vrlab.study import measures
from vrlab.study.fitting.trials import FitTrials
from vrlab.study.replays import fed_variable, scenario_for
from vrlab.study.results import Objective
from vrlab.study.walks import ROW, Walk

VARIABLES = ("heading", "speed")
# The loss of a trial in which the model diverges, in units of doing nothing or of Fisher's z.
DIVERGED_LOSS = 20.0


class Scorer:
    """A trial's loss is its RMSE as a share of doing nothing's mean, or minus Fisher's z."""

    def __init__(self, trials: FitTrials, model: Model, objective: Objective) -> None:
        self._walks, self._objective = trials.walks, objective
        self._pack = pack_scenarios(
            scenario_for(model, walk, _fed(model, walk)) for walk in self._walks
        )
        lengths = np.diff(self._pack.offsets)
        # Rows of equal length; a short trial's last sample is held.
        columns = np.minimum(np.arange(lengths.max()), lengths[:, None] - 1)
        self._places = self._pack.offsets[:-1, None] + columns

        self._observed, self._weights, self.units = {}, {}, {}
        for name in VARIABLES:
            tested = np.array([name in walk.variables for walk in self._walks])
            if not tested.any():
                continue
            observed = np.full((len(lengths), lengths.max()), np.nan)
            for row, walk in enumerate(self._walks):
                assert walk.observed is not None
                observed[row, : lengths[row]] = walk.observed[ROW[name]]
            starts = np.array([getattr(walk.scenario.start, name) for walk in self._walks])
            nothing = _rmse(name, starts[:, None] - observed)
            self._observed[name] = observed
            self._weights[name] = tested / np.array([len(w.variables) for w in self._walks])
            self.units[name] = max(float(measures.known_mean(nothing, where=tested)), 1e-6)

    def losses(self, model: Model) -> Array:
        run = simulate_packed(model, self._pack)
        total = np.zeros(len(self._walks))
        for name, observed in self._observed.items():
            modelled = np.nan_to_num(getattr(run, name))[self._places]
            if cutoff := self._walks[0].cutoffs.get(name):
                modelled = measures.smoothed(modelled, cutoff=cutoff, step=self._walks[0].step)
            if self._objective == "rmse":
                loss = _rmse(name, modelled - observed) / self.units[name]
            else:
                loss = -measures.fisher_z(measures.correlate(np.diff(modelled), np.diff(observed)))
            total += self._weights[name] * np.nan_to_num(loss)
        return np.where(run.diverged, DIVERGED_LOSS, np.minimum(total, DIVERGED_LOSS))

    def score(self, loss: Array | float) -> Array:
        """A mean loss, in the units of `label`."""
        if self._objective == "correlation":
            return np.asarray(np.tanh(-np.asarray(loss)) + 0.0)
        if len(self.units) > 1:
            return np.asarray(loss)
        [(name, unit)] = self.units.items()
        return np.asarray(loss) * (math.degrees(unit) if name == "heading" else unit)

    @property
    def label(self) -> str:
        if self._objective == "correlation":
            rates = [{"heading": "turning rate", "speed": "acceleration"}[n] for n in self.units]
            return f"mean correlation of {' and '.join(rates)}"
        if len(self.units) > 1:
            return "heading and speed RMSE, as a share of doing nothing's"
        return "heading RMSE (°)" if "heading" in self.units else "speed RMSE (m/s)"


def scored_variables(walks: Sequence[Walk]) -> list[str]:
    return [name for name in VARIABLES if any(name in walk.variables for walk in walks)]


def _fed(model: Model, walk: Walk) -> str | None:
    fed = fed_variable(model, walk, following=False)
    return None if fed in walk.variables else fed


def _rmse(variable: str, difference: Array) -> Array:
    if variable == "heading":
        difference = difference - math.tau * np.round(difference / math.tau)
    return measures.root_mean_square(difference)
