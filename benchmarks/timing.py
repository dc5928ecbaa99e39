"""Comparing CPU times on a machine whose speed wanders."""

import time
from collections.abc import Callable

import numpy as np


def least_seconds(*jobs: Callable[[], object], rounds: int) -> list[float]:
    """Each job's least CPU time. They take turns, after one round that is not counted."""
    times = np.empty((rounds + 1, len(jobs)))
    for turn in range(rounds + 1):
        for place, job in enumerate(jobs):
            started = time.process_time()
            job()
            times[turn, place] = time.process_time() - started
    return list(times[1:].min(axis=0))
