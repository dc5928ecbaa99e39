"""From a swarm configuration to its report."""

import sys
from pathlib import Path

from filelock import FileLock, Timeout

from vrlab.core.errors import InputError
from vrlab.core.parallel import Compute
from vrlab.report.swarm import divergence_note, write_swarm_report
from vrlab.swarm.cost import LONG_SECONDS, size_of
from vrlab.swarm.running import run_sweep
from vrlab.swarm.sweep import bundled_configs, load_sweep, read_config
from vrlab.workflows.results import FINISHED_WORK, check_folder, default_folder


def list_bundled() -> str:
    names = list(bundled_configs())
    width = max(map(len, names))
    lines = [
        f"{name:<{width}}  {read_config(name)[1].title}\n{'':<{width}}  {size_of(load_sweep(name))}"
        for name in names
    ]
    return "\n".join([*lines, "", "To run one: vrlab swarm NAME --out FOLDER"])


def run_swarm(config: str, out: Path | None, *, compute: Compute, confirmed: bool) -> str:
    """Run what is not finished yet, write the report, and return what to tell the user."""
    sweep = load_sweep(config)
    size = size_of(sweep)
    out = out or default_folder(sweep.name, "swarm")
    check_folder(out)
    if size.seconds > LONG_SECONDS and not confirmed:
        raise InputError(
            f"{config} asks for {size}. Nothing was started. Add --yes to run it all the same "
            "(it can be stopped and resumed, and --scheduler spreads it over a cluster), or "
            "make the sweep smaller."
        )
    print(f"{sweep.name}: {size}.", file=sys.stderr, flush=True)

    out.mkdir(parents=True, exist_ok=True)
    store = out / FINISHED_WORK
    try:
        with FileLock(out / ".lock", timeout=0):
            if store.exists():
                print(f"Runs that {store} already holds are reused.", file=sys.stderr, flush=True)
            result = run_sweep(sweep, compute=compute, store=store)
            report = write_swarm_report(result, out)
    except Timeout:
        raise InputError(
            "another vrlab swarm is writing here. Wait for it, or choose another --out.", file=out
        ) from None
    return "\n".join(filter(None, [divergence_note(result), f"Report: {report}"]))
