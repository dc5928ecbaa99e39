"""A real Dask scheduler and workers, each a process, that listen on this computer alone."""

import json
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def wait_for(condition, *, seconds=240):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return value


@contextmanager
def cluster(folder, *, workers):
    """Yield the address, the scheduler's process and the workers' processes by their ids."""
    started = []

    def start(program, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.{program}", *arguments, *_LOOPBACK]
        with (folder / f"{program}-{len(started)}.log").open("wb") as log:
            started.append(subprocess.Popen(command, cwd=ROOT, stdout=log, stderr=log))

    def announced():
        try:
            return json.loads((folder / "scheduler.json").read_text(encoding="utf-8"))["address"]
        except (OSError, ValueError):
            return None

    try:
        start("dask_scheduler", "--port", "0", "--scheduler-file", folder / "scheduler.json")
        address = wait_for(announced)
        for _ in range(workers):
            start("dask_worker", address, "--no-nanny", "--nthreads=1", "--local-directory", folder)
        yield address, started[0], {process.pid: process for process in started[1:]}
    finally:
        for process in started:
            process.kill()
            process.wait()
