"""A batch of walks, observed and modelled, on one time axis; and all that is measured of them."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from vrlab.core.arrays import Array, BoolArray, IntArray
from vrlab.models.model import Model
from vrlab.study import measures
from vrlab.study.measures import known_mean
from vrlab.study.replays import only_following, replay
from vrlab.study.walks import HEADING, SPEED, Walk, X, Y
from vrlab.tracks.conventions import RUNNING_SPEED

SERIES_RATE = 10  # Hz, of mean time series in tables
PATH_RATE = 4
DIVERGED = "the model diverged"
RAN_AWAY = f"the model moved at over {RUNNING_SPEED:g} m/s"
_SLACK = 1e-6


class Comparison:
    """`values` is (source, walk, [x, y, heading in degrees, speed], time).

    The walks share a time step, and hold every trial of each of their participants.
    """

    def __init__(self, walks: Sequence[Walk], models: Sequence[Model], *, source: str) -> None:
        self.walks = walks
        self.models = [model.name for model in models]
        self.has_observed = bool(source)
        self.sources = [source] * self.has_observed + self.models
        self.step = walks[0].step
        begins = np.array([round(walk.time[0] / self.step) for walk in walks])
        ends = begins + [len(walk.time) for walk in walks]
        self.time = np.arange(begins.min(), ends.max()) * self.step
        self._spans = [slice(*span) for span in np.stack([begins, ends], 1) - begins.min()]
        starts = [s.stop - len(w.scenario.time) for s, w in zip(self._spans, walks, strict=True)]
        self._replayed = slice(min(starts), None)

        values = np.full((len(self.sources), len(walks), 4, len(self.time)), np.nan)
        self.diverged = np.zeros(values.shape[:2], dtype=bool)
        for index, (walk, span) in enumerate(zip(walks, self._spans, strict=True)):
            if self.has_observed:
                values[0, index, :, span] = walk.observed
        following = only_following(models)
        for row, model in enumerate(models, start=self.has_observed):
            for index, series in enumerate(replay(model, walks, following=following)):
                if series is None:
                    self.diverged[row, index] = True
                else:
                    end = self._spans[index].stop
                    values[row, index, :, end - series.shape[1] : end] = series
        values[:, :, HEADING] = np.degrees(values[:, :, HEADING] - self._each("direction")[:, None])

        self.finals = self._final_values(values)
        values.transpose(0, 2, 1, 3)[:, :, ~self._between(self._each("analysed_from"))] = np.nan
        self.values = values

    def trials(self, factors: Sequence[str]) -> pd.DataFrame:
        heading, speed, change = self.finals
        speed_sign = self._each("speed_sign")
        count = len(self.sources)
        ran_away = (np.abs(self.values[:, :, SPEED]) > RUNNING_SPEED).any(axis=-1)
        ran_away[: self.has_observed] = False
        flags = [
            "; ".join(filter(None, (flag, RAN_AWAY))) if ran else flag
            for flag, ran in zip(self._listed("flag") * count, ran_away.flat, strict=True)
        ]
        return pd.DataFrame(
            {
                "participant": self._listed("participant") * count,
                "trial": self._listed("trial") * count,
                "source": np.repeat(self.sources, len(self.walks)),
                **{name: [w.factors.get(name) for w in self.walks] * count for name in factors},
                "final_heading": heading.ravel(),
                "final_speed": speed.ravel(),
                "excluded": np.where(self.diverged, DIVERGED, "").ravel(),
                "mirrored_heading": (heading * self._each("heading_sign")).ravel(),
                "mirrored_speed": ((speed - self._each("base_speed")) * speed_sign).ravel(),
                "speed_change": change.ravel(),
                "mirrored_speed_change": (change * speed_sign).ravel(),
                "condition": self._listed("condition") * count,
                "attempt": self._listed("attempt") * count,
                "onset_time": self._listed("onset") * count,
                "flag": flags,
            }
        )

    def series(self) -> pd.DataFrame:
        """Each participant's mean time series in each condition."""
        cells = self._group(lambda walk: (walk.participant, walk.condition))
        keys = pd.DataFrame(list(cells), columns=["participant", "condition"])
        time, values = self._resampled(self.values, SERIES_RATE)
        base = self._each("base_speed")[:, None]
        values[:, :, [X, HEADING]] *= self._each("heading_sign")[:, None, None]
        values[:, :, SPEED] = (
            base + (values[:, :, SPEED] - base) * self._each("speed_sign")[:, None]
        )
        return self._long(_cell_means(values, list(cells.values())), time, keys, self.sources)

    def paths(self) -> pd.DataFrame:
        """The observed walker's paths or, with none, every model's."""
        shown = slice(1 if self.has_observed else None)
        time, values = self._resampled(self.values[shown], PATH_RATE)
        table = self._long(values, time, self._walk_keys(), self.sources[shown])
        return table.drop(columns=["heading", "speed"])

    def errors(self) -> pd.DataFrame:
        """The mean of a cell's differences is the difference of its mean time series."""
        observed, modelled = (
            self.values[0, ..., self._replayed],
            self.values[1:, ..., self._replayed],
        )
        difference = self._mirrored(modelled - observed)
        difference[:, :, HEADING] = _wrapped(difference[:, :, HEADING])
        members = list(self._units.values())
        mean = _cell_means(difference, members)
        accelerations = self._accelerations[..., self._replayed]
        of_trials = {
            "acceleration_rmse": measures.root_mean_square(accelerations[1:] - accelerations[0]),
            "heading_r": measures.correlate(observed[:, HEADING], modelled[:, :, HEADING]),
            "speed_r": measures.correlate(observed[:, SPEED], modelled[:, :, SPEED]),
            "acceleration_r": measures.correlate(accelerations[0], accelerations[1:]),
        }
        columns = {
            "trials": np.stack([(~self.diverged[1:, each]).sum(1) for each in members], 1),
            **_sizes(mean, "rmse"),
            "position_error": known_mean(np.hypot(mean[:, :, X], mean[:, :, Y])),
            **_sizes(mean, "mae"),
        }
        for name, values in of_trials.items():
            as_z = name.endswith("_r")
            values = measures.fisher_z(values) if as_z else values
            means = np.stack([known_mean(values[:, each]) for each in members], 1)
            columns[name] = np.tanh(means) if as_z else means
        table = pd.concat([self._unit_keys] * len(self.models), ignore_index=True)
        table.insert(0, "model", np.repeat(self.models, len(members)))
        return table.assign(**{name: values.ravel() for name, values in columns.items()})

    def bounds(self) -> pd.DataFrame:
        """Errors of walking straight on at the base speed, over the time that models run."""
        difference = self.values[:1].copy()
        difference[0, :, SPEED] -= self._each("base_speed")[:, None]
        starts = np.array([walk.scenario.time[0] for walk in self.walks])
        difference[0].transpose(1, 0, 2)[:, ~self._between(starts)] = np.nan
        difference[:, :, HEADING] = _wrapped(difference[:, :, HEADING])
        mean = _cell_means(self._mirrored(difference), list(self._units.values()))[0]
        table = self._unit_keys.assign(**_sizes(mean, "rmse"), **_sizes(mean, "mae"))
        table.insert(0, "bound", np.where(table.pop("is_control"), "floor", "ceiling"))
        return table

    def coupling(self) -> pd.DataFrame:
        led = [index for index, walk in enumerate(self.walks) if walk.leader_speed is not None]
        leader = np.full((len(led), len(self.time)), np.nan)
        for row, index in enumerate(led):
            leader[row, self._spans[index]] = self.walks[index].leader_speed
        leader[~self._between(self._each("analysed_from"))[led]] = np.nan
        delay, height = measures.peak_delay(
            leader=measures.rate_of_change(self._as_recorded(leader), step=self.step),
            follower=self._accelerations[:, led],
            step=self.step,
        )
        keys = self._walk_keys().assign(is_control=self._listed("control")).iloc[led]
        table = pd.concat([keys] * len(self.sources), ignore_index=True)
        table.insert(2, "source", np.repeat(self.sources, len(led)))
        return table.assign(delay=delay.ravel(), delay_r=height.ravel())

    def walkers(self, index: int) -> pd.DataFrame:
        """Every source's series in one walk."""
        time, values = self._resampled(self.values[:, [index]], SERIES_RATE)
        return self._long(values, time, self._walk_keys().iloc[[index]], self.sources)

    def _final_values(self, values: Array) -> Array:
        """Final heading, final speed and speed change, each (source, walk)."""
        window = self._between(*np.array(self._listed("final_window")).T)
        speed, end = values[:, :, SPEED], self._each("perturbation_end")
        before = (self.time >= -1 - _SLACK) & (self.time <= _SLACK)
        change = known_mean(speed, where=self._between(end - 1, end))
        change -= known_mean(speed, where=before)
        return np.stack(
            [
                known_mean(values[:, :, HEADING], where=window),
                known_mean(speed, where=window),
                change,
            ]
        )

    @cached_property
    def _accelerations(self) -> Array:
        speed = self.values[:, :, SPEED].copy()
        speed[self.has_observed :] = self._as_recorded(speed[self.has_observed :])
        return measures.rate_of_change(speed, step=self.step)

    def _as_recorded(self, speed: Array) -> Array:
        """Accelerations are mostly what a filter removes, so all must have had the same one."""
        cutoff = self.walks[0].cutoffs.get("speed")
        return measures.smoothed(speed, cutoff=cutoff, step=self.step) if cutoff else speed

    def _mirrored(self, difference: Array) -> Array:
        difference[:, :, [X, HEADING]] *= self._each("heading_sign")[:, None, None]
        difference[:, :, [Y, SPEED]] *= self._each("speed_sign")[:, None, None]
        return difference

    def _between(self, begins: Array, ends: Array | None = None) -> BoolArray:
        inside = self.time >= begins[:, None] - _SLACK
        return inside if ends is None else inside & (self.time <= ends[:, None] + _SLACK)

    def _resampled(self, values: Array, rate: int) -> tuple[Array, Array]:
        first, last = self.time[[0, -1]] * rate
        time = np.arange(np.ceil(first - _SLACK), np.floor(last + _SLACK) + 1) / rate
        place = np.round((time - self.time[0]) / self.step, 4)
        before, after = np.floor(place).astype(int), np.ceil(place).astype(int)
        share = place - before
        return time, values[..., before] * (1 - share) + values[..., after] * share

    @staticmethod
    def _long(values: Array, time: Array, keys: pd.DataFrame, sources: list[str]) -> pd.DataFrame:
        source, row, moment = np.nonzero(np.isfinite(values[:, :, X]))
        table = keys.iloc[row].reset_index(drop=True)
        table.insert(len(keys.columns) - 1, "source", pd.Series(sources).array.take(source))
        x, y, heading, speed = values[source, row, :, moment].T
        return table.assign(time=time[moment], x=x, y=y, heading=heading, speed=speed)

    def _walk_keys(self) -> pd.DataFrame:
        return pd.DataFrame({n: self._listed(n) for n in ("participant", "trial", "condition")})

    @cached_property
    def _units(self) -> dict[tuple, IntArray]:
        return self._group(lambda walk: (walk.participant, walk.segment, walk.condition))

    @cached_property
    def _unit_keys(self) -> pd.DataFrame:
        keys = pd.DataFrame(list(self._units), columns=["participant", "segment", "condition"])
        keys["is_control"] = [self.walks[each[0]].control for each in self._units.values()]
        return keys if self.walks[0].segment is not None else keys.drop(columns="segment")

    def _group(self, key: Callable[[Walk], tuple]) -> dict[tuple, IntArray]:
        groups: dict[tuple, list[int]] = {}
        for index, walk in enumerate(self.walks):
            groups.setdefault(key(walk), []).append(index)
        return {name: np.array(members) for name, members in groups.items()}

    def _listed(self, name: str) -> list:
        return [getattr(walk, name) for walk in self.walks]

    def _each(self, name: str) -> Array:
        return np.array(self._listed(name), dtype=float)


def _cell_means(values: Array, members: Sequence[IntArray]) -> Array:
    """Means of each cell's walks, over the times that they all reach, so that none has a jump."""
    present = np.isfinite(values[:, :, X])
    begun = np.logical_or.accumulate(present, axis=-1)
    unfinished = np.logical_or.accumulate(present[..., ::-1], axis=-1)[..., ::-1]
    covers = (begun & unfinished) | ~present.any(axis=-1, keepdims=True)
    means = [
        np.where(covers[:, each].all(1, keepdims=True), known_mean(values[:, each], axis=1), np.nan)
        for each in members
    ]
    return np.stack(means, axis=1)


def _wrapped(degrees: Array) -> Array:
    return np.asarray(degrees - 360 * np.round(degrees / 360))


def _sizes(difference: Array, kind: str) -> dict[str, Array]:
    size = measures.root_mean_square if kind == "rmse" else measures.mean_absolute
    return {
        f"heading_{kind}": size(difference[..., HEADING, :]),
        f"speed_{kind}": size(difference[..., SPEED, :]),
    }
