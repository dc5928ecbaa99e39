"""Trajectory files as filtered recordings, each of a known kind and in a group."""

import fnmatch
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from vrlab.core.arrays import Array
from vrlab.core.errors import InputError
from vrlab.core.progress import progress
from vrlab.study.crowds.crowd import Crowd
from vrlab.study.crowds.leaders import is_single_file
from vrlab.study.crowds.settings import CrowdSettings
from vrlab.tracks.folders import find_trajectory_files, short_names
from vrlab.tracks.kinematics import compute_motions
from vrlab.tracks.motion import Motion
from vrlab.tracks.motion_tables import describe_speeding
from vrlab.tracks.options import Processing, ReadOptions
from vrlab.tracks.readers.source import some_of
from vrlab.tracks.reading import read_tracks
from vrlab.tracks.tracks import Tracks

Layout = Literal["alone", "pair", "single file", "group", "flow"]

ONE_GROUP = "all"
_CLOSEST_HEADS = 0.2  # metres
_SAME_PLACE = 0.02  # metres; filtering a second time moves a head by less
_NO_OPTIONS, _PUBLISHED, _AUTOMATIC = ReadOptions(), Processing(), CrowdSettings()


@dataclass(frozen=True)
class Recording:
    """In a flow, people pass through the recorded area; in the other layouts they stay."""

    name: str
    group: str
    layout: Layout
    crowd: Crowd
    notes: tuple[str, ...] = ()
    source: str = "human"  # unless the file says that it is simulated or from the desktop

    @property
    def motions(self) -> Sequence[Motion]:
        return self.crowd.motions


def load_recordings(
    paths: Sequence[Path | str],
    *,
    read: ReadOptions = _NO_OPTIONS,
    processing: Processing = _PUBLISHED,
    settings: CrowdSettings = _AUTOMATIC,
) -> list[Recording]:
    """`paths` are files, or folders of them."""
    files = find_trajectory_files([Path(path) for path in paths])
    names = short_names(files)
    groups = _groups(files, [Path(path) for path in paths], settings)
    recordings = []
    with progress("Reading trajectory files", total=len(files)) as advance:
        for file, name, group in zip(files, names, groups, strict=True):
            tracks = read_tracks(file, options=read)
            recordings.append(make_recording(tracks, name=name, group=group, processing=processing))
            advance(1)
    return recordings


def describe_copies(recordings: Sequence[Recording]) -> list[str]:
    """A copy, an export or a kinematics table beside its original counts everybody twice."""
    notes = []
    alike: dict[tuple, dict[str, Array]] = {}
    for recording in recordings:
        crowd = recording.crowd
        times = np.linspace(crowd.first, crowd.last, 9, axis=1)
        places = np.array([m.at(own).xy for m, own in zip(crowd.motions, times, strict=True)])
        earlier = alike.setdefault(tuple(np.round(crowd.last - crowd.first, 2)), {})
        for original, theirs in earlier.items():
            if np.allclose(places, theirs, rtol=0, atol=_SAME_PLACE, equal_nan=True):
                notes.append(
                    f"{recording.name} holds the same walks as {original}, so they count twice in "
                    "every mean and test. Leave one of the two out."
                )
                break
        else:
            earlier[recording.name] = places
    return notes


def make_recording(
    tracks: Tracks, *, name: str, group: str = ONE_GROUP, processing: Processing = _PUBLISHED
) -> Recording:
    crowd = Crowd(compute_motions(tracks, processing=processing))
    stays = np.median(crowd.last - crowd.first) > (crowd.end - crowd.begin) / 2
    layout: Layout = "flow"
    if len(tracks) <= 2:
        layout = "alone" if len(tracks) == 1 else "pair"
    elif stays:
        layout = "single file" if is_single_file(crowd) else "group"
    if layout != "alone" and (spacing := _usual_spacing(crowd)) < _CLOSEST_HEADS:
        raise InputError(
            f"its tracks keep only {spacing:.2g} m apart, too close for people. If they are "
            "markers, make heads of them with --merge or pick some with --walkers; else check "
            "--unit.",
            file=tracks.name or name,
        )
    notes = tuple(f"{name}: {note}" for note in (*tracks.notes, *describe_speeding(crowd.motions)))
    return Recording(name, group, layout, crowd, notes, tracks.source or "human")


def _usual_spacing(crowd: Crowd) -> float:
    nearest = []
    for time in np.linspace(crowd.begin, crowd.end, 7)[1:-1]:
        xy = crowd.view(np.array([time])).position[0]
        xy = xy[np.isfinite(xy[:, 0])]
        if len(xy) > 1:
            distance = np.linalg.norm(xy[:50, None] - xy, axis=2)
            nearest += np.partition(distance, 1, axis=1)[:, 1].tolist()
    return float(np.median(nearest)) if nearest else np.inf


def _groups(files: list[Path], given: list[Path], settings: CrowdSettings) -> list[str]:
    if not settings.groups:
        folders = {file.resolve().parent for file in files}
        if len(folders) == 1 or not any(path.is_dir() for path in given):
            return [ONE_GROUP] * len(files)
        distinct = len({folder.name for folder in folders}) == len(folders)
        parents = [file.resolve().parent for file in files]
        return [parent.name if distinct else parent.as_posix() for parent in parents]
    groups = []
    for file in files:
        found = {name for name, pattern in settings.groups if _fits(file, pattern)}
        if len(found) != 1:
            fits = f"the groups {' and '.join(sorted(found))}" if found else "no group"
            raise InputError(
                f"fits {fits}. Give --group patterns so that each file fits exactly one.", file=file
            )
        groups.append(found.pop())
    if empty := sorted({name for name, _ in settings.groups} - set(groups)):
        raise InputError(
            f'No file fits --group "{empty[0]}". The files are {some_of([f.name for f in files])}.'
        )
    return groups


def _fits(file: Path, pattern: str) -> bool:
    """By its name, its stem, a folder that holds it, or the end of its path."""
    pattern = Path(os.path.normpath(pattern)).as_posix().casefold()
    path = file.absolute()
    spellings = [path.with_suffix(""), path, path.parent]
    return any(
        fnmatch.fnmatchcase("/".join(parts[-1 - pattern.count("/") :]), pattern)
        for parts in (spelling.as_posix().casefold().split("/") for spelling in spellings)
    )
