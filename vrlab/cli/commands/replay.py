"""`vrlab replay`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from vrlab.cli.model_options import ParametersOption, SetOption


class Viewpoint(StrEnum):
    EYES = "eyes"
    ABOVE = "above"


def command(
    path: Annotated[
        Path, typer.Argument(help="A session's folder, one attempt in it, or a folder of sessions.")
    ],
    trial: Annotated[
        list[int] | None,
        typer.Option(metavar="N", help="Only this trial. May be repeated.", show_default=False),
    ] = None,
    view: Annotated[
        Viewpoint, typer.Option(case_sensitive=False, help="From the eyes, or from above.")
    ] = Viewpoint.EYES,
    models: Annotated[
        str | None,
        typer.Option(metavar="A,B", help="Show these models walking in the participant's place."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            help="Open no window, but write an MP4 of each attempt into this folder. A name "
            "that ends in .mp4 gets them all in one file.",
            rich_help_panel="Video",
        ),
    ] = None,
    height: Annotated[
        int, typer.Option(min=360, max=2160, help="In pixels.", rich_help_panel="Video")
    ] = 720,
    fps: Annotated[
        int, typer.Option(min=1, max=120, help="Frames a second.", rich_help_panel="Video")
    ] = 30,
    settings: SetOption = None,
    parameters: ParametersOption = None,
) -> None:
    """Watch recorded trials, or write them as video."""
    from vrlab.core.errors import InputError
    from vrlab.models.choosing import choose_models
    from vrlab.workflows.replay import choose_attempts, watch_attempts, write_videos

    if not models and (settings or parameters):
        raise InputError("--set and --parameters need models to act on. Add --models.")
    chosen = choose_models(models, settings=settings, parameter_file=parameters) if models else []
    choices = choose_attempts(path, trial or (), chosen)
    above = view == Viewpoint.ABOVE
    if out is None:
        watch_attempts(choices, above=above)
    else:
        write_videos(choices, out, above=above, height=height, rate=fps, report=print)
