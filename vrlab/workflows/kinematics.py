"""A trajectory file in, a table of position, speed and heading out."""

import sys
from pathlib import Path

from vrlab.core.errors import InputError
from vrlab.core.wording import counted
from vrlab.tracks.kinematics import compute_motions
from vrlab.tracks.motion_tables import describe_speeding, format_motions
from vrlab.tracks.options import Processing, ReadOptions
from vrlab.tracks.reading import read_tracks


def write_kinematics(
    file: Path, out: Path | None, *, options: ReadOptions, processing: Processing
) -> list[str]:
    """Write to `out` or standard output, and return what the user should be told."""
    if out is not None and out.is_dir():
        raise InputError("this is a folder; --out needs a file's name here.", file=out)
    if out is not None and out.exists() and file.exists() and out.samefile(file):
        raise InputError("--out would overwrite the file being read; give another name.", file=out)
    tracks = read_tracks(file, options=options)
    motions = compute_motions(tracks, processing=processing)
    pieces = format_motions(motions)
    if out is None:
        sys.stdout.writelines(pieces)
        sys.stdout.flush()
    else:
        out.parent.mkdir(parents=True, exist_ok=True)
        with out.open("w", encoding="utf-8", newline="") as stream:
            stream.writelines(pieces)
    summary = f"{file}: {tracks.format}, {counted(len(tracks), 'track')} at {tracks.rate:.5g} Hz."
    return [summary, *(f"  {note}" for note in (*tracks.notes, *describe_speeding(motions)))]
