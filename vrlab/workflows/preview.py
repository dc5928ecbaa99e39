"""From a protocol to a page that shows each of its conditions."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from vrlab.core.progress import progress
from vrlab.protocol.ordering import all_trials
from vrlab.protocol.protocol import Protocol, Trial
from vrlab.report.preview import ConditionPreview, write_preview
from vrlab.scene.playback import Shot, crowd_at
from vrlab.scene.poses import looking
from vrlab.session.view import Phase, View
from vrlab.stimulus.building import build_stimulus
from vrlab.stimulus.crowd import EYE_HEIGHT
from vrlab.workflows.pictures import first_person_pictures

_RATE = 20  # Hz
_AFTER_ONSET = 3.0  # seconds
_PICTURE_SIZE = (640, 360)


@dataclass(frozen=True)
class Preview:
    page: Path
    conditions: int
    problem: str  # why it has no pictures, if it has none


def preview_protocol(protocol: Protocol, out: Path) -> Preview:
    out.mkdir(parents=True, exist_ok=True)
    trials = [trial for trial in all_trials(protocol) if trial.repetition == 1]
    conditions = []
    with progress("Building the conditions", total=len(trials)) as advance:
        for trial in trials:
            conditions.append(_describe(trial))
            advance(1)
    shots = [_shot(condition, time) for condition in conditions for time in condition.moments]
    pictures = first_person_pictures(shots, size=_PICTURE_SIZE, form="JPEG")
    conditions = [
        replace(condition, pictures=pictures.images[2 * index : 2 * index + 2])
        for index, condition in enumerate(conditions)
    ]
    page = write_preview(protocol, conditions, out, problem=pictures.problem)
    return Preview(page, len(conditions), pictures.problem)


def _describe(trial: Trial) -> ConditionPreview:
    stimulus = build_stimulus(trial)
    procedure = stimulus.procedure
    times = np.arange(math.ceil(procedure.duration * _RATE) + 1) / _RATE
    path = stimulus.ideal_path(times)
    if procedure.end_distance is not None:
        beyond = np.flatnonzero(np.hypot(*path.T) >= procedure.end_distance)
        kept = slice(max(beyond[0] + 1, 2) if len(beyond) else None)
        times, path = times[kept], path[kept]
    return ConditionPreview(
        label=trial.label,
        facts=stimulus.facts,
        scenery=stimulus.scenery,
        motion=stimulus.motion(times),
        path=path,
        live=stimulus.live,
        moments=(0.0, float(min(stimulus.facts.onset + _AFTER_ONSET, times[-1]))),
    )


def _shot(condition: ConditionPreview, time: float) -> Shot:
    x, y = (float(np.interp(time, condition.motion.time, axis)) for axis in condition.path.T)
    crowd = crowd_at(condition.motion, time)
    # Someone who follows a leader alongside would turn their head to them.
    bearings = np.arctan2(*(crowd.position[crowd.visible] - (x, y)).T)
    nearest = float(bearings[np.abs(bearings).argmin()]) if len(bearings) else 0.0
    facing = nearest if abs(nearest) > math.radians(40) else 0.0
    head = looking(time, (x, y, EYE_HEIGHT), facing)
    return Shot(condition.scenery, View(Phase.WALK, crowd=crowd), head)
