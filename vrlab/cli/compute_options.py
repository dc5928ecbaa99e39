"""Options of the commands that can spread their work."""

from typing import Annotated

import typer

_PANEL = "Where it runs"

WorkersOption = Annotated[
    int | None,
    typer.Option(
        "--workers",
        metavar="N",
        help="Processes on this computer. Default: one a core, if the job is long enough.",
        show_default=False,
        rich_help_panel=_PANEL,
    ),
]
SchedulerOption = Annotated[
    str | None,
    typer.Option(
        "--scheduler",
        metavar="ADDRESS",
        help="Run on the Dask cluster at this address. The results are the same.",
        show_default=False,
        rich_help_panel=_PANEL,
    ),
]
