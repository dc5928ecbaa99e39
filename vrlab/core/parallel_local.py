"""Running tasks in this computer's processes. They are spawned, on every system alike."""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from itertools import islice
from types import ModuleType
from typing import Any, Protocol

from vrlab.core.errors import VrlabError
from vrlab.core.parallel import MOST_WORKERS, Finished, Job, available_cores

# Workers take a second or two to start, so a shorter job than this stays in one process.
_SECONDS_WORTH_WORKERS = 6.0
_SECONDS_TO_JUDGE = 0.3
_RESTARTS = 2

_job: Job  # in a worker


def run_locally(job: Job, waiting: dict[int, Any], workers: int | None) -> Finished:
    waiting = dict(waiting)
    count = min(workers or available_cores(), len(waiting), MOST_WORKERS)
    if count == 1 or workers is None:
        yield from _run_here(job, waiting, alone=workers != 1, until_worth_workers=count > 1)
    for _ in range(_RESTARTS + 1):
        if waiting:
            try:
                yield from _run_in_pool(job, waiting, min(count, len(waiting)))
            except BrokenProcessPool:
                continue
        return
    raise VrlabError(
        "Worker processes keep ending without a result, most likely for lack of memory. "
        "Finished work is kept: run the same command with fewer --workers."
    )


def _run_here(
    job: Job, waiting: dict[int, Any], *, alone: bool, until_worth_workers: bool
) -> Finished:
    timed_from = 0.0
    for done, place in enumerate(list(waiting)):
        yield place, job.run(waiting.pop(place), alone=alone)
        if done == 0:  # the first task pays for imports and compiling
            timed_from = time.monotonic()
        elif until_worth_workers and len(waiting) > 1:
            spent = time.monotonic() - timed_from
            if spent > _SECONDS_TO_JUDGE and spent / done * len(waiting) > _SECONDS_WORTH_WORKERS:
                return


def _run_in_pool(job: Job, waiting: dict[int, Any], count: int) -> Finished:
    """Finished tasks are taken out of `waiting`."""
    context = multiprocessing.get_context("spawn")
    lifeline, held = context.Pipe(duplex=False)
    # Pickled first, so that a worker's slow imports do not hold up the start of the next.
    pool = ProcessPoolExecutor(count, context, _start_worker, (pickle.dumps(job), lifeline))
    queue = iter(list(waiting))
    running: dict[Future[str], int] = {}
    try:
        while waiting:
            with _main_module_hidden():
                for place in islice(queue, 3 * count - len(running)):
                    running[pool.submit(_run_task, waiting[place])] = place
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                place, text = running.pop(future), future.result()
                del waiting[place]
                yield place, text
    finally:
        held.close()
        pool.shutdown(cancel_futures=True)
        lifeline.close()


@contextmanager
def _main_module_hidden() -> Iterator[None]:
    """A spawned worker would run the user's script again, unless that guards against it."""
    main = sys.modules["__main__"]
    sys.modules["__main__"] = ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main


class _Pipe(Protocol):
    """One end of a pipe, whose class differs on Windows."""

    def recv_bytes(self) -> bytes: ...


def _start_worker(pickled_job: bytes, lifeline: _Pipe) -> None:
    global _job
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the main process to handle
    threading.Thread(target=_leave_with_parent, args=(lifeline,), daemon=True).start()
    _job = pickle.loads(pickled_job)  # noqa: S301 - made by the parent process, just now


def _leave_with_parent(lifeline: _Pipe) -> None:
    """The line closes when the main process has finished, been interrupted or been killed."""
    try:
        lifeline.recv_bytes()
    finally:
        os._exit(0)


def _run_task(task: Any) -> str:
    return _job.run(task)
