"""`vrlab preview`."""

import sys
from pathlib import Path
from typing import Annotated

import typer


def command(
    protocol: Annotated[str, typer.Argument(help="A protocol file, or a bundled protocol's name.")],
    out: Annotated[Path, typer.Option(help="The folder for preview.html.")] = Path("preview"),
) -> None:
    """Make a page with a plan, the motion profiles and first-person pictures of each condition."""
    from vrlab.protocol.loading import load_protocol
    from vrlab.workflows.preview import preview_protocol
    from vrlab.workflows.results import check_folder

    check_folder(out)
    preview = preview_protocol(load_protocol(protocol), out)
    if preview.problem:
        print(f"The page has no first-person pictures. {preview.problem}", file=sys.stderr)
    plural = "" if preview.conditions == 1 else "s"
    print(f"Previewed {preview.conditions} condition{plural}. Open {preview.page}")
