import json
from pathlib import Path
from typing import Annotated

import typer

from vrlab.core.errors import InputError


def command(
    protocol: Annotated[str, typer.Argument(help="A protocol file, or a bundled name.")],
    lab: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A lab file: do the trials fit its room?")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the findings as JSON.")] = False,
) -> None:
    """Find a protocol's errors, and give its trial count, duration and floor space.

    Every trial is built as a session would build it, so the protocol's hook is run.
    """
    from vrlab.workflows.check import check_protocol

    findings = check_protocol(protocol, lab=lab)
    print(json.dumps(findings.as_json(), indent=2) if as_json else findings.as_text(), flush=True)
    if findings.room and findings.room.problem:
        raise InputError(findings.room.problem, file=lab)
