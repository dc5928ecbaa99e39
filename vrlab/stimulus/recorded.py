"""A recorded crowd, seen from the place of one of its walkers."""

import json
import math
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from vrlab.core.arrays import Array, BoolArray
from vrlab.core.errors import InputError, suggest
from vrlab.protocol.fields import MOST_BODIES, MOST_BODY_SECONDS
from vrlab.protocol.protocol import Trial
from vrlab.stimulus.script import Script
from vrlab.tracks.kinematics import compute_motions
from vrlab.tracks.motion import Motion
from vrlab.tracks.options import ReadOptions
from vrlab.tracks.placement import Placement
from vrlab.tracks.reading import read_tracks

_AIMING_DISTANCE = 1.0  # the trial's +y points to where the walker is after so many metres


@dataclass(frozen=True)
class RecordedCrowd:
    """In the trial frame, at the script's times."""

    group: str
    ids: list[str]
    position: Array  # (t, n, 2); while someone is absent, it waits where they come or go
    heading: Array
    speed: Array
    visible: BoolArray
    own_path: Array  # (t, 2) of the walker whose place is taken
    own_speed: float
    notes: tuple[str, ...]


def replay_crowd(trial: Trial, name: str, script: Script) -> RecordedCrowd:
    """The file's clock runs up from a standstill along the crowd's start ramp."""
    settings = trial.settings
    recorded = settings.crowd.groups[name].recorded
    assert recorded
    at = ["crowd", "groups", name, "recorded"]
    path = settings.path(recorded.file)
    options = recorded.model_dump_json(exclude={"file", "replace", "start", "within"})
    try:
        motions, notes = _read(path, path.stat().st_mtime_ns, options)
    except InputError as error:
        raise settings.error(at, str(error)) from None
    if recorded.replace not in motions:
        known = suggest(recorded.replace, motions)
        raise settings.error(
            [*at, "replace"],
            f'{recorded.file} has no walker "{recorded.replace}". '
            + (known if len(known) < 300 else known[:300].rpartition(",")[0] + ", ..."),
        )
    own = motions[recorded.replace]
    first, last = float(own.time[0]), float(own.time[-1])
    clock = script.progress + (first if recorded.start is None else recorded.start)
    needed = float(np.interp(settings.procedure.duration, script.time, clock))
    if clock[0] < first - 1e-6 or needed > last + 1e-6:
        raise settings.error(
            [*at, "from"],
            f'walker "{own.id}" is in the file from {first:.2f} to {last:.2f} s, but the trial '
            f'needs {clock[0]:.2f} to {needed:.2f} s. Change "from", shorten procedure.duration, '
            "or replace another walker.",
        )
    own_path = _follow(own, clock)
    away = own_path - own_path[0]
    far_enough = np.flatnonzero(np.hypot(*away.T) >= _AIMING_DISTANCE)
    if not len(far_enough):
        raise settings.error(
            [*at, "replace"],
            f'walker "{own.id}" moves less than {_AIMING_DISTANCE:g} m in this trial, so there is '
            "no direction to face. Replace another walker, or check the unit.",
        )
    frame = Placement(own_path[0, 0], own_path[0, 1], math.atan2(*away[far_enough[0]]))

    most = min(MOST_BODIES, int(MOST_BODY_SECONDS / settings.procedure.duration))
    ids: list[str] = []
    paths, headings, presence = [], [], []
    for motion in motions.values():
        if len(ids) > most:
            break
        if motion is own or motion.time[-1] < clock[0] or motion.time[0] > needed:
            continue
        xy, present = _follow(motion, clock), ~np.isnan(motion.at(clock).speed)
        if (np.hypot(*(xy - own_path)[present].T) <= recorded.within).any():
            ids.append(motion.id)
            paths.append(frame.to_local(xy))
            heading = np.interp(clock, motion.time, motion.steady_heading()) - frame.direction
            heading = np.nan_to_num(heading)
            headings.append(heading - 2 * np.pi * round(heading[0] / (2 * np.pi)))
            presence.append(present)
    if not 0 < len(ids) <= most:
        found = f"more than {most:,}" if ids else "no"
        raise settings.error(
            [*at, "within"],
            f'{found} people come within {recorded.within:g} m of walker "{own.id}". '
            'Change "within".',
        )
    position = np.stack(paths, axis=1)
    speed = np.linalg.norm(np.gradient(position, script.time, axis=0), axis=-1)
    speed[0] = 0
    return RecordedCrowd(
        group=name,
        ids=ids,
        position=position,
        heading=np.stack(headings, axis=1),
        speed=speed,
        visible=np.stack(presence, axis=1),
        own_path=frame.to_local(own_path),
        own_speed=float(np.interp(np.linspace(clock[0], needed), own.time, own.speed).mean()),
        notes=notes,
    )


def _follow(motion: Motion, clock: Array) -> Array:
    return np.column_stack([np.interp(clock, motion.time, axis) for axis in motion.xy.T])


@lru_cache(maxsize=8)
def _read(path: Path, stamp: int, options: str) -> tuple[dict[str, Motion], tuple[str, ...]]:
    """`stamp` makes the cache miss once the file has changed; `options` is JSON."""
    tracks = read_tracks(path, options=ReadOptions(**json.loads(options), flag_prefix=""))
    motions = {motion.id: motion for motion in compute_motions(tracks) if len(motion.time) > 1}
    return motions, tuple(f"{path.name}: {note}" for note in tracks.notes)
