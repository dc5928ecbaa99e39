from pathlib import Path
from typing import Annotated

import typer


def command(
    out: Annotated[Path, typer.Option(help="Folder for the recordings and the report.")] = Path(
        "results/demo"
    ),
) -> None:
    """Let simulated participants walk a short study, and write its report.html.

    It needs no headset and no display.
    """
    from vrlab.workflows.demo import run_demo

    run_demo(out, say=lambda message: print(message, flush=True))
