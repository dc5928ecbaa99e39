"""Running a whole sweep, and its tables."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from vrlab.core.arrays import Array
from vrlab.core.parallel import Compute, Store, run_tasks
from vrlab.swarm.config import MEASURES
from vrlab.swarm.cost import seconds_a_run
from vrlab.swarm.sweep import Condition, Sweep
from vrlab.swarm.sweep_tasks import describe_task, run_task

# Short runs travel to workers, and are kept, in batches of about this length.
_SECONDS_A_TASK = 0.5


@dataclass(frozen=True)
class Example:
    """The last stretch of a condition's first run."""

    condition: Condition
    time: Array  # (t,)
    position: Array  # (t, agents, 3)
    heading: Array  # (t, agents), unwrapped radians
    speed: Array
    diverged: bool


@dataclass(frozen=True)
class SwarmResult:
    sweep: Sweep
    runs: pd.DataFrame  # a diverged run has `diverged_at` and no measures
    conditions: pd.DataFrame  # means over the runs that did not diverge; as `sweep.conditions`
    examples: tuple[Example, ...]
    measures: tuple[str, ...]


def run_sweep(
    sweep: Sweep, *, compute: Compute | None = None, store: Path | None = None
) -> SwarmResult:
    """Run what the file at `store` does not hold already."""
    config = sweep.config
    tasks = [describe_task(condition, config.seed, [1], trace=True) for condition in sweep.examples]
    for condition in sweep.conditions:
        size = max(int(_SECONDS_A_TASK / seconds_a_run(condition)), 1)
        for first in range(1, config.runs + 1, size):
            numbers = list(range(first, min(first + size, config.runs + 1)))
            tasks.append(describe_task(condition, config.seed, numbers))
    batches = run_tasks(
        run_task,
        tasks,
        shared={c.model.with_defaults().fingerprint: c.model for c in sweep.conditions},
        compute=compute,
        store=None if store is None else Store(store, "swarm"),
        description="Running swarms",
    )
    traced = len(sweep.examples)
    examples = tuple(map(_example, sweep.examples, batches[:traced]))
    flat = all(condition.settings.dimensions == 2 for condition in sweep.conditions)
    measures = tuple(name for name in MEASURES if not (flat and name == "vertical_extent"))
    outcomes = [outcome for batch in batches[traced:] for outcome in batch]
    runs, conditions = _tabulate(sweep, outcomes, measures)
    return SwarmResult(sweep, runs, conditions, examples, measures)


def paths_table(examples: tuple[Example, ...]) -> pd.DataFrame:
    parts = []
    for number, example in enumerate(examples, start=1):
        frames, agents = example.speed.shape
        columns = {
            "example": number,
            "id": np.tile(np.arange(1, agents + 1), frames),
            "time": np.repeat(example.time, agents),
            **dict(zip("xyz", example.position.reshape(-1, 3).T, strict=True)),
            "speed": example.speed.ravel(),
            "heading": np.degrees(example.heading).round(2).ravel(),
        }
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True)


def _example(condition: Condition, batch: list[dict[str, Any]]) -> Example:
    time, states, diverged = (batch[0][name] for name in ("time", "states", "diverged"))
    return Example(condition, time, states[..., :3], states[..., 3], states[..., 4], diverged)


def _tabulate(
    sweep: Sweep, outcomes: list[dict[str, float]], measures: tuple[str, ...]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    labels = pd.DataFrame([condition.labels for condition in sweep.conditions])
    values = pd.DataFrame(outcomes, columns=["diverged_at", *measures], dtype=float)
    which, number = np.divmod(np.arange(len(values)), sweep.config.runs)
    diverged = values["diverged_at"].notna()
    runs = labels.iloc[which].reset_index(drop=True).assign(run=number + 1, diverged=diverged)

    by_condition = values[list(measures)].groupby(which)
    conditions = labels.assign(runs=sweep.config.runs, diverged=diverged.groupby(which).sum())
    errors = by_condition.sem().add_suffix("_sem")
    return (
        pd.concat([runs, values], axis=1),
        pd.concat([conditions, by_condition.mean(), errors], axis=1),
    )
