"""Options of the commands that run models. `vrlab.models.choosing` applies them."""

from pathlib import Path
from typing import Annotated

import typer

_PANEL = "Model parameters"

SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="NAME=VALUE",
        help="Set a parameter: b=1 in every chosen model that has it, metric.b=1 in that one. "
        "May be repeated. `vrlab models` lists them.",
        show_default=False,
        rich_help_panel=_PANEL,
    ),
]
ParametersOption = Annotated[
    Path | None,
    typer.Option(
        "--parameters",
        metavar="FILE",
        help="A YAML file of parameter values, such as the one that `vrlab fit` writes.",
        show_default=False,
        rich_help_panel=_PANEL,
    ),
]
