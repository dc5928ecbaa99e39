from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer(
    help="Describe the lab's room, and align it with the headset.", no_args_is_help=True
)

_LAB = Path("lab.yaml")
_NewLab = Annotated[Path, typer.Option(metavar="FILE", help="The lab file to write.")]
_Margin = Annotated[
    float, typer.Option(metavar="METRES", help="Distance to keep from walls and obstacles.")
]
_Rate = Annotated[float, typer.Option(metavar="HZ", help="Head samples a second.")]
_Height = Annotated[
    float | None,
    typer.Option(
        metavar="METRES",
        help="The headset's true height at the marks, to correct a runtime whose floor is wrong.",
    ),
]


@app.command()
def setup(
    lab: _NewLab = _LAB, margin: _Margin = 0.5, rate: _Rate = 90.0, height: _Height = None
) -> None:
    """Record a room by walking round it with the headset.

    First tape two marks, numbered 1 and 2, far apart on the floor.
    Wear the headset on your forehead, so that you see the real room.
    You are led to the marks, the corners and each obstacle.
    The controller's trigger or Space marks a place.
    """
    from vrlab.workflows.room.lab_files import set_up_room

    set_up_room(lab, margin=margin, sample_rate=rate, height=height, report=typer.echo)


@app.command()
def align(
    lab: Annotated[Path, typer.Option(metavar="FILE", help="The lab file to align.")] = _LAB,
    height: _Height = None,
) -> None:
    """Align the headset with the room again, from the two floor marks.

    Do this at the start of a lab day and after any recentre.
    """
    from vrlab.workflows.room.lab_files import align_room

    align_room(lab, height=height, report=typer.echo)


@app.command()
def rectangle(
    width: Annotated[float, typer.Argument(help="Metres from the left wall to the right.")],
    length: Annotated[float, typer.Argument(help="Metres from the back wall to the front.")],
    lab: _NewLab = _LAB,
    margin: _Margin = 0.5,
    rate: _Rate = 90.0,
) -> None:
    """Write a rectangular room from tape measurements; needs no headset."""
    from vrlab.workflows.room.lab_files import write_rectangle

    write_rectangle(
        lab, width=width, length=length, margin=margin, sample_rate=rate, report=typer.echo
    )
