"""Any supported trajectory file as tracks, with its format recognised from the content."""

import json
import os
import re
from pathlib import Path

import numpy as np

from vrlab.core.errors import InputError
from vrlab.core.text import decode_text, read_bytes
from vrlab.core.wording import counted
from vrlab.tracks.conventions import settle_axes, settle_clock, settle_unit
from vrlab.tracks.merging import choose_walkers, merge_markers
from vrlab.tracks.options import ReadOptions
from vrlab.tracks.readers import motive, qualisys, vicon
from vrlab.tracks.readers.c3d_files import is_c3d, read_c3d
from vrlab.tracks.readers.dialect import sniff_dialect
from vrlab.tracks.readers.mat_files import is_mat
from vrlab.tracks.readers.matlab import read_matlab
from vrlab.tracks.readers.source import Source
from vrlab.tracks.readers.tables import read_table
from vrlab.tracks.repair import describe_absent, describe_sampling, remove_faults, sort_samples
from vrlab.tracks.tracks import Track, Tracks

__all__ = ["ReadOptions", "read_tracks"]

MOST_BYTES = 2_000_000_000
_NO_OPTIONS = ReadOptions()
_SIGNATURE_REACH = 2000
_MAKERS = (
    (qualisys.SIGNATURE, qualisys.read_qualisys),
    (motive.SIGNATURE, motive.read_motive),
    (vicon.SIGNATURE, vicon.read_vicon),
)
_OTHER_FILES = {
    b"PK\x03\x04": "is a workbook or a zip archive. Save the sheet as CSV, or unpack it.",
    b"\xd0\xcf\x11\xe0": "is a workbook or a project file. Save or export it as CSV.",
    b"\x1f\x8b": "is compressed. Unpack it first.",
    b"\x89HDF": "is an HDF5 file, but not one of MATLAB's. Export it as text.",
}


def read_tracks(path: Path | str, *, options: ReadOptions = _NO_OPTIONS) -> Tracks:
    """Read, convert to metres and seconds with z up, and repair. `notes` tells what was done."""
    path = Path(path)
    try:
        with np.errstate(all="ignore"):
            return _make_tracks(_read_source(path, options), os.fspath(path), options)
    except InputError as error:
        raise InputError(error.problem, file=path, line=error.line) from None


def _read_source(path: Path, options: ReadOptions) -> Source:
    content = read_bytes(path, max_bytes=MOST_BYTES)
    if is_mat(content):
        return read_matlab(content, options)
    if is_c3d(content):
        return read_c3d(content)
    for mark, problem in _OTHER_FILES.items():
        if content.startswith(mark):
            raise InputError(problem)
    text, encoding = content, "utf-8"
    top = content[:4096]
    if b"\0" in top or b"\n" not in top or not content.isascii():
        decoded, encoding = decode_text(content, file=path)
        text = decoded.encode(errors="replace")
    text = text.rstrip(b"\0\x1a")  # left by a crash, or by DOS
    if re.match(rb"\s*\Z", text):
        raise InputError("is empty. Check that it is the right file.")
    top = text[:_SIGNATURE_REACH]
    reader = next((read for signature, read in _MAKERS if signature.search(top)), read_table)
    source = reader(text, sniff_dialect(text), options)
    source.source = source.source or _session_source(path)
    if encoding == "cp1252" and not all(name.isascii() for name in source.names):
        source.notes.append(
            "The file is not UTF-8, so names were read as Western European (Windows-1252). If "
            "they look wrong, save it as UTF-8."
        )
    return source


def _session_source(path: Path) -> str:
    """A head.csv does not say who walked, but the session that it lies in does."""
    if path.name != "head.csv":
        return ""
    session = path.resolve().parent.parent / "session.json"
    try:
        return str(json.loads(session.read_bytes())["source"])
    except (OSError, ValueError, KeyError, TypeError):
        return ""


def _make_tracks(source: Source, name: str, options: ReadOptions) -> Tracks:
    choice = choose_walkers(source, options)
    wanted = np.zeros(len(source.names), bool)
    wanted[[point for points in choice.values() for point in points]] = True
    samples = sort_samples(source, wanted, options)
    notes = source.notes
    if not len(samples.time):
        raise InputError(
            "has no sample with both a time and a position. Check that tracking was on, or name "
            f"the right columns with {options.flag('columns')}."
        )
    notes += describe_absent(samples, wanted)
    samples, rate = settle_clock(samples, source, options)
    samples, speed = settle_unit(samples, source, options, rate)
    samples, breaks = remove_faults(samples, rate, speed, notes, options)
    if options.merge:
        samples = merge_markers(samples, choice)
        breaks = {
            head: sorted(time for point in points for time in breaks.get(source.names[point], ()))
            for head, points in choice.items()
        }
        merged = sum(len(points) for points in choice.values())
        notes.append(f"Merged {counted(merged, 'marker')} into {counted(len(choice), 'head')}.")
    elif source.markers and len(choice) > 1 and not options.walkers:
        notes.append(
            f"Each marker counts as a walker; {options.flag('merge')} makes one head of several."
        )
    samples = settle_axes(samples, source, options)
    notes += describe_sampling(samples, rate, breaks)

    bounds = samples.bounds().tolist()
    xy = samples.position[:, :2]
    z = samples.position[:, 2] if samples.position.shape[1] == 3 else None
    walkers = tuple(
        Track(
            walker,
            samples.time[first:end],
            xy[first:end],
            None if z is None else z[first:end],
            tuple(breaks.get(walker, ())),
        )
        for walker, first, end in zip(samples.names, bounds, bounds[1:], strict=False)
        if end > first
    )
    resampled = options.rate if options.rate and not source.counts_frames else rate
    unreal = source.source if source.source in ("simulated", "desktop") else ""
    if unreal:
        notes.append(f"These are {unreal} walkers, not people walking.")
    return Tracks(walkers, resampled, name, tuple(notes), source.format, unreal)
