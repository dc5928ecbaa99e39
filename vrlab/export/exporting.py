"""Writing an export: all of it or none, and never over an existing file."""

import shutil
import uuid
from collections.abc import Sequence
from pathlib import Path

from vrlab.core.errors import InputError, suggest
from vrlab.core.progress import progress
from vrlab.core.wording import counted
from vrlab.export import bids, mat, pedpy_text
from vrlab.export.collecting import collect
from vrlab.tracks.options import ReadOptions

# Each format's writer, and the file that lists what it wrote.
_FORMATS = {
    "bids": (bids.write_bids, bids.INDEX),
    "pedpy": (pedpy_text.write_pedpy, pedpy_text.INDEX),
    "mat": (mat.write_mat, mat.INDEX),
}


def export(
    paths: Sequence[Path], *, format: str, out: Path, options: ReadOptions, spoilt: bool = False
) -> list[str]:
    """Return what the user should be told; the last line sums it up."""
    if format.lower() not in _FORMATS:
        raise InputError(f'--format is "{format}". {suggest(format, _FORMATS)}')
    write, index = _FORMATS[format.lower()]
    if out.exists() and not out.is_dir():
        raise InputError("this is a file; --out needs a folder.", file=out)
    _require_free(out / index)
    collections = collect(paths, options=options, spoilt=spoilt)
    notes = [note for collection in collections for note in collection.notes]
    collections = [collection for collection in collections if collection.takes]
    if not collections:
        raise InputError(" ".join(["There is no finished trial to export.", *notes]))

    draft = out / f".draft-{uuid.uuid4().hex[:8]}"
    draft.mkdir(parents=True)
    try:
        with progress("Exporting", total=sum(len(c.takes) for c in collections)) as advance:
            write(collections, draft, advance)
        written = sorted(draft.iterdir())
        for path in written:
            _require_free(out / path.name)
        for path in written:
            path.rename(out / path.name)
    finally:
        shutil.rmtree(draft, ignore_errors=True)

    sessions = [collection for collection in collections if collection.task]
    parts = []
    if sessions:
        trials = sum(len(session.takes) for session in sessions)
        parts.append(f"{counted(trials, 'trial')} of {counted(len(sessions), 'session')}")
    if files := len(collections) - len(sessions):
        parts.append(counted(files, "trajectory file"))
    if any(collection.source == "simulated" for collection in collections):
        notes.append("Simulated walkers are among these data, and are marked as such.")
    return [*notes, f"Exported {' and '.join(parts)} to {out}; see {index}."]


def _require_free(path: Path) -> None:
    if path.exists():
        raise InputError("is already there, and is not overwritten. Give a new --out.", file=path)
