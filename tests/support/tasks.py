"""Tasks that worker processes can import."""

import os
import time

from vrlab.core.errors import InputError
from vrlab.core.parallel import available_cores, task_rng


def draw(seed, task):
    values = task_rng(seed, task).normal(size=(2, 3))
    return {"values": values, "mean": values.mean(), "pair": (task, float("inf"))}


def where(_, task):
    return [os.getpid(), available_cores()]


def refuse_three(_, task):
    if task == 3:
        raise InputError("three is wrong.", file="tasks.yaml", line=3)
    return task


def draw_but_hang_once(shared, task):
    """The first process to get task 5 writes its id to a file, and waits there to be killed."""
    seed, file = shared
    if task == 5 and not file.exists():
        file.with_suffix(".part").write_text(str(os.getpid()), encoding="utf-8")
        file.with_suffix(".part").replace(file)
        time.sleep(600)
    return draw(seed, task)
