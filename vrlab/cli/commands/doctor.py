import shutil
import textwrap
from pathlib import Path
from typing import Annotated

import typer

from vrlab.core.errors import DeviceError
from vrlab.workflows.doctor.findings import Finding, Verdict

_COLOURS = {Verdict.OK: "green", Verdict.WARNING: "yellow", Verdict.FAILED: "red"}
_INDENT = 21


def command(
    lab: Annotated[Path | None, typer.Option(metavar="FILE", help="The lab file to check.")] = None,
    out: Annotated[
        Path, typer.Option(metavar="FOLDER", help="Where the recordings are to go.")
    ] = Path("logs"),
) -> None:
    """Check the runtime, headset, graphics, sound, disk and room.

    Put the headset on first: a crowd shows briefly, to measure the frame rate.
    Exits with 2 if a check fails.
    """
    from vrlab.workflows.doctor.checks import examine

    findings = []
    for finding in examine(lab_file=lab, out=out):
        findings.append(finding)
        _show(finding)
    if failed := [
        finding.topic.lower() for finding in findings if finding.verdict == Verdict.FAILED
    ]:
        raise DeviceError(f"\nNot ready for a participant: see {', '.join(failed)} above.")
    warned = any(finding.verdict == Verdict.WARNING for finding in findings)
    typer.echo("\nNothing failed, but see the warnings." if warned else "\nReady.")


def _show(finding: Finding) -> None:
    width = max(40, min(100, shutil.get_terminal_size((100, 24)).columns - 1) - _INDENT)
    paragraphs = [*finding.text.splitlines(), *([f"Cure: {finding.cure}"] if finding.cure else [])]
    lines = [
        line
        for paragraph in paragraphs
        for line in textwrap.wrap(paragraph, width, break_long_words=False, break_on_hyphens=False)
    ]
    verdict = typer.style(f"{finding.verdict:<9}", fg=_COLOURS.get(finding.verdict))
    typer.echo(f"{finding.topic:<12}{verdict}" + f"\n{' ' * _INDENT}".join(lines))
