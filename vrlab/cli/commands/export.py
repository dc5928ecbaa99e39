"""`vrlab export`"""

from pathlib import Path
from typing import Annotated

import typer

from vrlab.cli.trajectory_options import reading_options, with_option_groups
from vrlab.tracks.options import ReadOptions


@with_option_groups(read=reading_options)
def command(
    paths: Annotated[
        list[Path],
        typer.Argument(metavar="PATH...", help="Sessions, trajectory files, or folders of them."),
    ],
    format: Annotated[
        str,
        typer.Option(
            metavar="bids|pedpy|mat", help="Motion-BIDS, text that PedPy loads, or MATLAB files."
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where to write.")],
    spoilt: Annotated[
        bool, typer.Option("--spoilt", help="Also export the attempts that did not finish.")
    ] = False,
    *,
    read: ReadOptions,
) -> None:
    """Hand recordings to other tools.

    Positions are unfiltered, in metres, with z up. No existing file is overwritten.
    """
    from vrlab.export.exporting import export

    *notes, summary = export(paths, format=format, out=out, options=read, spoilt=spoilt)
    for note in notes:
        typer.echo(note, err=True)
    typer.echo(summary)
