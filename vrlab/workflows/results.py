"""Writing an analysis, a fit or a plan to a folder: its tables, then its report."""

import re
from collections.abc import Sequence
from pathlib import Path

from vrlab.core.errors import InputError
from vrlab.report.analysis import write_analysis_report
from vrlab.report.fit import write_fit_report
from vrlab.report.page import Picture
from vrlab.report.plan import write_plan_report
from vrlab.study.results import Analysis, Fit, Plan
from vrlab.workflows.result_summaries import summarise

Result = Analysis | Fit | Plan
FINISHED_WORK = "finished-work.jsonl"  # lets a stopped fit or plan resume


def default_folder(title: str, kind: str) -> Path:
    name = re.sub(r"[^\w-]+", "-", title).strip("-")[:80]
    return Path("results") / f"{name or 'study'}-{kind}"


def check_folder(out: Path | None) -> None:
    """Say before the work, not after it, that its results have nowhere to go."""
    for path in (out, *out.parents) if out else ():
        if path.exists() and not path.is_dir():
            raise InputError("is a file, but --out needs a folder. Name another.", file=path)


def _refuse_held_files(result: Result, out: Path) -> None:
    """Excel locks what it has open. Failing halfway would leave new tables among old ones."""
    for path in (out / f"{name}.csv" for name in result.tables()):
        try:
            if path.is_file():
                path.open("ab").close()
        except OSError as error:
            raise InputError(
                f"cannot be written ({error.strerror}), so nothing was. Close it in other "
                "programs, or give another --out.",
                file=path,
            ) from None


def write_result(result: Result, out: Path, *, pictures: Sequence[Picture] = ()) -> Path:
    """The path of the report."""
    check_folder(out)
    _refuse_held_files(result, out)
    result.write_tables(out)
    if isinstance(result, Analysis):
        return write_analysis_report(result, out, pictures)
    if isinstance(result, Fit):
        result.write_parameters(out / "parameters.yaml")
        return write_fit_report(result, out)
    return write_plan_report(result, out)


def publish(result: Result, out: Path | None, *, inputs: Sequence[Path] = ()) -> str:
    """Write the result, and return what the command line says of it."""
    predicted = isinstance(result, Analysis) and result.kind == "prediction"
    out = out or default_folder(
        result.title, "prediction" if predicted else type(result).__name__.lower()
    )
    written = {f"{name}.csv" for name in result.tables()}
    for path in inputs:
        if path.name.casefold() in written and path.resolve().parent == out.resolve():
            raise InputError("would be overwritten by a table. Give another --out.", file=path)
    report = write_result(result, out)
    return f"{summarise(result)}\n\nTables and figures: {out}\nReport: {report}"
