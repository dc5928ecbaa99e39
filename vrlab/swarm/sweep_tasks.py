"""A sweep's tasks. Each names all that its results depend on, so an edited sweep reuses them."""

from typing import Any

from vrlab.models.model import Model
from vrlab.swarm.config import Settings
from vrlab.swarm.sweep import Condition


def describe_task(
    condition: Condition, seed: int, runs: list[int], *, trace: bool = False
) -> dict[str, Any]:
    return {
        "model": condition.model.with_defaults().fingerprint,
        "values": condition.model.changed,
        "settings": condition.settings.model_dump(exclude={"model", "parameters"}),
        "seed": seed,
        "runs": runs,
        "trace": trace,
    }


def run_task(models: dict[str, Model], task: dict[str, Any]) -> list[dict[str, Any]]:
    # Imported here: a process that only hands tasks out has no need of Numba.
    from vrlab.swarm.single_run import measure_run, trace_run

    model = models[task["model"]].with_defaults().with_values(task["values"])
    settings, perform = Settings(**task["settings"]), trace_run if task["trace"] else measure_run
    return [perform(settings, model, seed=task["seed"], run=run) for run in task["runs"]]
