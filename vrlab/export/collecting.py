"""Sessions and trajectory files in the one shape that every export format starts from."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from vrlab.core.wording import counted
from vrlab.recording.reading import Attempt, SessionRecord, find_sessions, read_session
from vrlab.recording.records import Event, HeadLog
from vrlab.stimulus.types import Level
from vrlab.tracks.folders import find_trajectory_files, short_names
from vrlab.tracks.options import ReadOptions
from vrlab.tracks.reading import read_tracks
from vrlab.tracks.sampling import estimate_rate
from vrlab.tracks.tracks import Track, Tracks

PARTICIPANT = "participant"
IMPORTED = "imported"
SOURCES = {
    "human": "A person walking in a headset.",
    "desktop": "Steered with keyboard and mouse; not a person's walking.",
    "simulated": "Simulated by a model; not a person's walking.",
    IMPORTED: "Read from another system's trajectory file.",
}


@dataclass(frozen=True)
class Take:
    """One attempt at a trial, or one trajectory file. Everything is in the lab frame."""

    others: Tracks  # the crowd as it was drawn, or everybody in the file
    head: HeadLog | None = None
    widths: dict[str, float] = field(default_factory=dict)
    facts: dict[str, Level] = field(default_factory=dict)
    factors: dict[str, Level] = field(default_factory=dict)
    events: tuple[Event, ...] = ()

    def factors_beside(self, columns: Sequence[str]) -> dict[str, Level]:
        """Under names that differ from a table's other columns."""
        return {
            f"factor_{name}" if name in columns else name: level
            for name, level in self.factors.items()
        }

    def walkers(self) -> list[Track]:
        """The participant, if there is one, and then the others."""
        if self.head is None:
            return list(self.others)
        kept = self.head.tracked & np.isfinite(self.head.position).all(axis=1)
        position = self.head.position[kept]
        return [
            Track(PARTICIPANT, self.head.time[kept], position[:, :2], position[:, 2]),
            *self.others,
        ]


@dataclass(frozen=True)
class Collection:
    """One session or one trajectory file. Takes are read one at a time, when they are wanted."""

    name: str  # the participant, or the file's short name
    task: str  # the protocol; empty for a file
    source: str  # a key of SOURCES
    rate: float
    system: str  # what recorded it
    takes: Sequence[Callable[[], Take]]
    notes: tuple[str, ...] = ()


def collect(paths: Sequence[Path], *, options: ReadOptions, spoilt: bool) -> list[Collection]:
    sessions = find_sessions(paths)
    files = find_trajectory_files([path for path in paths if not find_sessions([path])])
    return [
        *(_from_session(read_session(folder), spoilt) for folder in sessions),
        *(
            _from_tracks(read_tracks(file, options=options), file, name)
            for file, name in zip(files, short_names(files), strict=True)
        ),
    ]


def _from_tracks(tracks: Tracks, file: Path, name: str) -> Collection:
    notes = tuple(f"{file}: {note}" for note in tracks.notes)
    takes = [partial(Take, tracks)]
    source = tracks.source or IMPORTED
    return Collection(name, "", source, tracks.rate, tracks.format, takes, notes)


def _from_session(session: SessionRecord, spoilt: bool) -> Collection:
    attempts = [one for one in session.attempts if spoilt or one.status == "finished"]
    notes = []
    if left_out := len(session.attempts) - len(attempts):
        notes.append(
            f"{session.folder}: left out {counted(left_out, 'attempt')} that did not finish; "
            "--spoilt exports these too."
        )
    return Collection(
        session.participant,
        session.protocol,
        session.source,
        session.sample_rate,
        session.runtime or session.device,
        [partial(_read_attempt, attempt) for attempt in attempts],
        tuple(notes),
    )


def _read_attempt(attempt: Attempt) -> Take:
    motion, bodies, place = attempt.stimulus(), attempt.scenery.bodies, attempt.placement
    position = place.to_lab(motion.position)
    walkers = tuple(
        Track(body.id, motion.time[seen], position[seen, index])
        for index, (body, seen) in enumerate(zip(bodies, motion.visible.T, strict=True))
    )
    facts: dict[str, Level] = {
        "trial": attempt.trial,
        "attempt": attempt.number,
        "status": attempt.status,
        "practice": attempt.facts.practice,
        "session": attempt.facts.session,
        "block": attempt.facts.block,
        "perturbation_time": attempt.facts.onset,
        "end_time": attempt.end,
        "start_x": place.x,
        "start_y": place.y,
        "start_heading": math.degrees(place.direction),
    }
    return Take(
        Tracks(walkers, estimate_rate(np.diff(motion.time)) or 1.0),
        attempt.head(),
        {body.id: body.width for body in bodies},
        facts,
        dict(attempt.facts.factors),
        attempt.events(),
    )
