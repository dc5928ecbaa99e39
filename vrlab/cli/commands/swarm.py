from pathlib import Path
from typing import Annotated

import typer

from vrlab.cli.compute_options import SchedulerOption, WorkersOption


def command(
    config: Annotated[
        str | None,
        typer.Argument(
            metavar="CONFIG",
            help="A YAML file or a bundled name. Leave it out to list the bundled ones.",
            show_default=False,
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FOLDER",
            help="For the report and tables; finished runs found there are reused. "
            "Default: a folder under results.",
            show_default=False,
        ),
    ] = None,
    yes: Annotated[
        bool, typer.Option("--yes", help="Start even if it may take over an hour on one core.")
    ] = False,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
) -> None:
    """Simulate whole crowds of model walkers, and sweep their settings."""
    from vrlab.core.parallel import Compute
    from vrlab.workflows.swarm import list_bundled, run_swarm

    if config is None:
        print(list_bundled())
    else:
        print(run_swarm(config, out, compute=Compute(workers, scheduler), confirmed=yes))
