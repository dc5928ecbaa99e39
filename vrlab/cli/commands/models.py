from pathlib import Path
from typing import Annotated

import typer

from vrlab.cli.model_options import ParametersOption, SetOption


def command(
    names: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[MODEL]...",
            help="Names or .py files to show in full. A file is also tried on a short walk.",
            show_default=False,
        ),
    ] = None,
    new: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Write a file to edit: NAME.py for a model of your own, NAME.yaml for the "
            "named models' parameters.",
            show_default=False,
        ),
    ] = None,
    values: SetOption = None,
    parameters: ParametersOption = None,
) -> None:
    """List the models and their parameters, or start one of your own."""
    from vrlab.models.choosing import choose_models, split_names
    from vrlab.workflows import model_listing

    named = [model for name in names or () for model in split_names(name)]
    models = choose_models(named or "all", settings=values, parameter_file=parameters)
    if new is not None:
        print(model_listing.write_starter(new, models))
    else:
        print(model_listing.in_full(models) if names else model_listing.overview(models))
