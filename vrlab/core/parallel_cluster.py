"""Running tasks on a Dask cluster. The scheduler gives a lost worker's tasks to the others."""

import pickle
import sys
import uuid
from itertools import islice
from typing import Any

from vrlab import __version__
from vrlab.core.errors import InputError, VrlabError
from vrlab.core.parallel import Finished, Job

_SECONDS_TO_CONNECT = 10
_TASKS_IN_FLIGHT = 2000
_KEPT = "Finished work is kept, and the same command resumes it."


def run_on_cluster(job: Job, waiting: dict[int, Any], address: str) -> Finished:
    try:
        import distributed
    except ImportError:
        raise InputError(
            '--scheduler needs Dask. Install it with: pip install "dask[distributed]"'
        ) from None
    try:
        client = distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f'no Dask scheduler answers at "{address}" ({error}). Give the address that '
            "`dask scheduler` printed, in the form tcp://HOST:PORT."
        ) from None
    with client:
        if not client.nthreads():
            print(f"Waiting for workers to join {address} ...", file=sys.stderr, flush=True)
        try:
            yield from _gather(client, job, waiting)
        except distributed.KilledWorker:
            raise VrlabError(
                "One task keeps ending the workers that run it. Check that they have vrlab "
                f"{__version__} and enough memory. {_KEPT}"
            ) from None
        except ImportError as error:
            raise VrlabError(
                f"The cluster cannot import what it needs ({error}). Start the scheduler and the "
                f"workers from an environment that has vrlab {__version__}."
            ) from None
        except (distributed.CancelledError, distributed.comm.CommClosedError):
            raise VrlabError(f"The scheduler at {address} has gone. {_KEPT}") from None


def _gather(client: Any, job: Job, waiting: dict[int, Any]) -> Finished:
    import distributed

    name = f"vrlab-{uuid.uuid4().hex}"
    # As a task, not scattered data: the scheduler can then make it again if its worker is lost.
    # As bytes, because Dask would look into containers for keys and futures.
    sent = client.submit(bytes, pickle.dumps(job), key=f"{name}-job")
    queue = iter(waiting)
    places: dict[str, int] = {}
    running = distributed.as_completed(loop=client.loop)
    while True:
        for place in islice(queue, _TASKS_IN_FLIGHT - len(places)):
            key = f"{name}-{place}"
            places[key] = place
            task = pickle.dumps(waiting[place])
            running.add(client.submit(_run_task, __version__, name, sent, task, key=key))
        if not places:
            return
        batch = running.next_batch()
        for future, text in zip(batch, client.gather(batch), strict=True):
            yield places.pop(future.key), text
            future.release()


_jobs: dict[str, Job] = {}  # in a worker: the latest job, unpacked once


def _run_task(version: str, name: str, pickled_job: bytes, pickled_task: bytes) -> str:
    if version != __version__:
        raise InputError(
            f"a worker has vrlab {__version__} and this computer {version}, so their results "
            "could differ. Install the same version on both."
        )
    job = _jobs.get(name)
    if job is None:
        job = pickle.loads(pickled_job)  # noqa: S301 - made by `_gather`, not read from a file
        _jobs.clear()
        _jobs[name] = job
    return job.run(pickle.loads(pickled_task))  # noqa: S301
