"""The trajectory files among the files and folders that a user names."""

from collections.abc import Sequence
from pathlib import Path

from vrlab.core.errors import InputError

SUFFIXES = (".txt", ".csv", ".tsv", ".dat", ".c3d", ".mat")
_DESCRIPTIONS = ("readme", "license", "licence", ".", "~$")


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
        if not found:
            raise InputError(
                f"holds no session and no trajectory file ({', '.join(SUFFIXES)}). Check the "
                "folder, or name the files themselves.",
                file=path,
            )
        for file in found:
            files.setdefault(file.resolve(), file)
    return list(files.values())
