"""`vrlab kinematics`"""

from pathlib import Path
from typing import Annotated

import typer

from vrlab.cli.trajectory_options import reading_options, with_option_groups
from vrlab.tracks.options import Processing, ReadOptions


@with_option_groups(read=reading_options)
def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A trajectory file.")],
    heading_cutoff: Annotated[
        float, typer.Option(metavar="HZ", help="Low-pass cutoff for heading.")
    ] = 0.6,
    speed_cutoff: Annotated[
        float, typer.Option(metavar="HZ", help="Low-pass cutoff for speed and position.")
    ] = 1.0,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The CSV file to write. Default: standard output."),
    ] = None,
    *,
    read: ReadOptions,
) -> None:
    """Turn a trajectory file into filtered position, speed and heading.

    Reads Jülich/PeTrack text, Qualisys TSV, OptiTrack Motive CSV, Vicon CSV, C3D, Unity/UXF CSV, MATLAB files, a session's head.csv, and any long or wide table.

    Writes id,time,x,y,speed,heading in metres, seconds and degrees. Heading is 0 along +y, positive to the right, and empty at a standstill. What was assumed or repaired goes to standard error.
    """  # noqa: E501
    from vrlab.workflows.kinematics import write_kinematics

    processing = Processing(heading_cutoff=heading_cutoff, speed_cutoff=speed_cutoff)
    for line in write_kinematics(file, out, options=read, processing=processing):
        typer.echo(line, err=True)
