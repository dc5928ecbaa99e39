"""Independent tasks on local cores or on a Dask cluster, with the same results on either.

A task's randomness comes from `task_rng`, never from the worker, and every result passes
through the same JSON form, whether it was computed here, elsewhere or in an earlier run.
"""

import hashlib
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

import numpy as np

from vrlab.core.errors import InputError
from vrlab.core.progress import progress, showing_progress
from vrlab.core.result_store import Store, decode, encode

__all__ = ["Compute", "Store", "available_cores", "run_tasks", "task_rng"]

MOST_WORKERS = 61  # Windows' limit for a process pool

_in_worker: ContextVar[bool] = ContextVar("in_worker", default=False)


@dataclass(frozen=True)
class Compute:
    """Where tasks run. By default, on as many local cores as the job is worth."""

    workers: int | None = None
    scheduler: str | None = None  # a Dask scheduler's address

    def __post_init__(self) -> None:
        if self.workers is not None and self.workers < 1:
            raise InputError(f"--workers must be at least 1, not {self.workers}.")
        if self.scheduler is not None and not self.scheduler.strip():
            raise InputError("--scheduler is empty. Give an address such as tcp://HOST:PORT.")
        if self.workers is not None and self.scheduler is not None:
            raise InputError(
                "--workers counts this computer's cores and --scheduler names a cluster. "
                "Give one of them."
            )


@dataclass(frozen=True)
class Job:
    """What a worker is sent once."""

    function: Callable[[Any, Any], Any]
    shared: Any

    def run(self, task: Any, *, alone: bool = False) -> str:
        """Unless the task is `alone` on this computer, it keeps to one thread."""
        token = _in_worker.set(_in_worker.get() or not alone)
        try:
            with showing_progress(False):
                return encode(self.function(self.shared, task))
        finally:
            _in_worker.reset(token)


Finished = Iterator[tuple[int, str]]  # a task's place and its encoded result, in any order


def available_cores() -> int:
    """The cores that the caller may fill: one inside a worker."""
    if _in_worker.get():
        return 1
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def task_rng(seed: int, *labels: object) -> np.random.Generator:
    """A generator that depends on the seed and the labels alone."""
    digest = hashlib.sha256(encode([seed, *labels]).encode("utf-8")).digest()
    return np.random.default_rng(int.from_bytes(digest))


def run_tasks(
    function: Callable[[Any, Any], Any],
    tasks: Sequence[Any],
    *,
    shared: Any = None,
    compute: Compute | None = None,
    store: Store | None = None,
    description: str = "Working",
) -> list[Any]:
    """`function(shared, task)` for each task, in order.

    The function must be importable and `shared` picklable. Tasks and results are JSON data,
    which may hold NumPy arrays and NaN. Results found in the store are not computed again.
    """
    results = store.find(tasks) if store else {}
    waiting = {place: task for place, task in enumerate(tasks) if place not in results}
    if waiting:
        finished = _start(Job(function, shared), waiting, compute or Compute())
        with progress(description, total=len(tasks)) as advance, closing(finished):  # type: ignore[type-var]
            advance(len(results))
            for place, text in finished:
                if store:
                    store.keep(tasks[place], text)
                results[place] = decode(text)
                advance(1)
    return [results[place] for place in range(len(tasks))]


def _start(job: Job, waiting: dict[int, Any], compute: Compute) -> Finished:
    if compute.scheduler is not None:
        from vrlab.core.parallel_cluster import run_on_cluster

        return run_on_cluster(job, waiting, compute.scheduler)
    from vrlab.core.parallel_local import run_locally

    return run_locally(job, waiting, compute.workers)
