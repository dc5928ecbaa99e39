"""Running a model on scenarios."""

import itertools
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from vrlab.core.arrays import Array, BoolArray, IntArray
from vrlab.core.parallel import available_cores
from vrlab.models.model import Model
from vrlab.models.replaying import RUN, replay
from vrlab.models.scenario import Prediction, Scenario
from vrlab.models.workspace import Workspace, shaped

# Handing fewer runs than this to a thread costs more than it saves.
_LEAST_RUNS_A_SHARE = 8
_SHARES_A_THREAD = 4


class Pack:
    """Scenarios checked and laid out once, to be run many times. Their arrays are not copied."""

    def __init__(self, scenarios: Iterable[Scenario]) -> None:
        self.scenarios = tuple(scenarios)
        self.offsets: IntArray = np.cumsum([0, *(len(s.time) for s in self.scenarios)])
        # `runs` holds bare addresses, so the arrays must live as long as it does.
        self._arrays = [_checked_arrays(scenario) for scenario in self.scenarios]
        rows = map(_row, self.scenarios, self._arrays, self.offsets)
        self.runs = np.array(list(rows), dtype=RUN)
        self.most_neighbours = int(self.runs["neighbours"].max(initial=0))

    def __len__(self) -> int:
        return len(self.scenarios)

    def __reduce__(self) -> tuple[Any, ...]:
        return Pack, (self.scenarios,)

    def subset(self, indices: Iterable[int]) -> "Pack":
        return Pack(self.scenarios[index] for index in indices)


@dataclass(frozen=True)
class PackedPrediction:
    """All scenarios end to end: number i is `offsets[i]:offsets[i + 1]` of its pack."""

    xy: Array
    heading: Array
    speed: Array
    diverged: BoolArray  # one for each scenario


def pack_scenarios(scenarios: Iterable[Scenario]) -> Pack:
    return Pack(scenarios)


def simulate(model: Model, scenario: Scenario) -> Prediction:
    """The model's walk. From the moment at which it diverges, if it does, all is NaN."""
    return simulate_many(model, [scenario])[0]


def simulate_many(model: Model, scenarios: Sequence[Scenario] | Pack) -> list[Prediction]:
    pack = scenarios if isinstance(scenarios, Pack) else Pack(scenarios)
    result = simulate_packed(model, pack)
    return [
        Prediction(scenario.time, result.xy[a:b], result.heading[a:b], result.speed[a:b], diverged)
        for scenario, (a, b), diverged in zip(
            pack.scenarios, itertools.pairwise(pack.offsets), result.diverged.tolist(), strict=True
        )
    ]


def simulate_packed(model: Model, pack: Pack) -> PackedPrediction:
    """Run every scenario, on all cores."""
    total = int(pack.offsets[-1])
    xy, heading, speed = np.empty((total, 2)), np.empty(total), np.empty(total)
    diverged = np.empty(len(pack), dtype=bool)

    def run(first: int, end: int) -> None:
        space = Workspace(model, neighbours=pack.most_neighbours)
        runs, flags = pack.runs[first:end], diverged[first:end]
        replay(runs, model.keeps_turning, xy, heading, speed, flags, *space.arrays)
        space.raise_failure()

    shares = len(pack) // _LEAST_RUNS_A_SHARE
    # A law in Python holds the interpreter lock, so threads would only slow it.
    if shares < 2 or model.source is not None or (threads := available_cores()) == 1:
        run(0, len(pack))
    else:
        shares = min(shares, _SHARES_A_THREAD * threads)
        cuts = [len(pack) * share // shares for share in range(shares + 1)]
        list(_pool(threads).map(run, cuts[:-1], cuts[1:]))
    return PackedPrediction(xy, heading, speed, diverged)


@cache
def _pool(threads: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(threads, thread_name_prefix="vrlab-models")


def _checked_arrays(scenario: Scenario) -> tuple[Array | None, ...]:
    """The arrays in the order of `RUN`. The kernel trusts their shapes."""
    samples, count = len(scenario.time), len(scenario.width)
    if samples == 0 or (samples > 1 and not 0 < scenario.time[-1] - scenario.time[0] < np.inf):
        raise ValueError("a scenario's times must rise, and there must be at least one")
    if scenario.leader is not None and not 0 <= scenario.leader < count:
        raise ValueError(f"the leader is number {scenario.leader} of {count} neighbours")
    heading, speed = scenario.given_heading, scenario.given_speed
    return (
        shaped(scenario.position, (samples, count, 2), "position"),
        shaped(scenario.velocity, (samples, count, 2), "velocity"),
        shaped(scenario.width, (count,), "width"),
        None if speed is None else _bridged(speed, samples, scenario.start.speed),
        None if heading is None else _bridged(heading, samples, scenario.start.heading, True),
    )


def _bridged(series: Array, samples: int, fallback: float, is_angle: bool = False) -> Array:
    series = shaped(series, (samples,), "a given series")
    known = np.flatnonzero(np.isfinite(series))
    if len(known) == 0:
        return np.full(samples, float(fallback))
    values = series if len(known) == samples else series[known]
    if is_angle and np.abs(np.diff(values)).max(initial=0) > np.pi:
        values = np.unwrap(values)
    return values if len(known) == samples else np.interp(np.arange(samples), known, values)


def _row(scenario: Scenario, arrays: tuple[Array | None, ...], offset: int) -> tuple[float, ...]:
    time, start = scenario.time, scenario.start
    return (
        *(0 if array is None else array.ctypes.data for array in arrays),
        len(time),
        len(scenario.width),
        -1 if scenario.leader is None else scenario.leader,
        offset,
        (time[-1] - time[0]) / (len(time) - 1) if len(time) > 1 else 1.0,
        scenario.field_of_view,
        *(start.x, start.y, start.heading, start.turn_rate, start.speed),
    )
