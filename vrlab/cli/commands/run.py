"""`vrlab run`"""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from vrlab.cli.model_options import ParametersOption, SetOption


class DeviceName(StrEnum):
    XR = "xr"
    DESKTOP = "desktop"
    SIMULATED = "simulated"


def command(
    protocol: Annotated[str, typer.Argument(help="A protocol file, or a bundled protocol's name.")],
    participant: Annotated[
        str, typer.Option(metavar="ID", help="Such as P07. It names the session's folder.")
    ],
    device: Annotated[
        DeviceName,
        typer.Option(
            case_sensitive=False,
            help="A headset, a window with keyboard and mouse, or a model that walks by itself.",
        ),
    ] = DeviceName.XR,
    lab: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="The room, from `vrlab room setup`. A headset needs it; without it the other "
            "devices have a floor with no bounds.",
        ),
    ] = None,
    trials: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="Stop after N more trials, practice included."),
    ] = None,
    out: Annotated[
        Path, typer.Option(metavar="FOLDER", help="Sessions go in FOLDER/PROTOCOL/ID.")
    ] = Path("logs"),
    model: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="What drives a simulated walker: a model's name or your own .py file.",
            show_default="visual",
        ),
    ] = None,
    settings: SetOption = None,
    parameters: ParametersOption = None,
) -> None:
    """Run a participant's session. The same command resumes it."""
    from vrlab.workflows.run_command import run_and_report

    code = run_and_report(
        protocol,
        participant=participant,
        device=device.value,
        lab_file=lab,
        trials=trials,
        out=out,
        model=model,
        settings=settings,
        parameter_file=parameters,
    )
    raise typer.Exit(code)
