"""The trajectory files among the files and folders that a user names."""

from collections.abc import Sequence
from pathlib import Path

from vrlab.core.errors import InputError
from vrlab.tracks.readers.source import distinct_names

SUFFIXES = (".txt", ".csv", ".tsv", ".dat", ".c3d", ".mat")
_DESCRIPTIONS = ("readme", "license", "licence", ".", "~$", "pedpy-index.", "mat-index.")


def find_trajectory_files(paths: Sequence[Path]) -> list[Path]:
    """Each file once. A named file may have any suffix; in folders, only the usual ones count."""
    files: dict[Path, Path] = {}
    for path in paths:
        found = [path]
        if path.is_dir():
            found = sorted(
                file
                for file in path.rglob("*")
                if file.suffix.lower() in SUFFIXES
                and not file.name.lower().startswith(_DESCRIPTIONS)
                and file.is_file()
            )
            if found and not (found := _without_results(found)):
                raise InputError(
                    "holds vrlab's results, not recordings. Name the sessions or trajectory "
                    "files that they came from.",
                    file=path,
                )
        if not found:
            raise InputError(
                f"holds no session and no trajectory file ({', '.join(SUFFIXES)}). Check the "
                "folder, or name the files themselves.",
                file=path,
            )
        for file in found:
            files.setdefault(file.resolve(), file)
    return list(files.values())


def short_names(files: list[Path]) -> list[str]:
    """Each file's stem, with as much of its path as tells it from the others."""
    for names in (
        [file.stem for file in files],
        [f"{file.resolve().parent.name}/{file.stem}" for file in files],
        [file.name for file in files],
    ):
        if len(set(names)) == len(names):
            return names
    return distinct_names([file.as_posix() for file in files])


def _without_results(files: list[Path]) -> list[Path]:
    """A report links the tables that were written with it, all but those without rows."""
    reports = {file.parent / "report.html" for file in files}
    pages = {report.parent: report.read_bytes() for report in reports if report.is_file()}

    def is_result(file: Path) -> bool:
        if file.suffix != ".csv" or b"Made with vrlab" not in pages.get(file.parent, b""):
            return False
        with file.open("rb") as table:
            table.readline()
            return not table.read(1) or f'href="./{file.name}"'.encode() in pages[file.parent]

    return [file for file in files if not is_result(file)]
