"""Reading sessions. No protocol is parsed and no code is run; a killed session reads too."""

import json
import math
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from vrlab.core.errors import InputError
from vrlab.core.text import read_text
from vrlab.protocol.analysis_settings import AnalysisSettings
from vrlab.recording import layout
from vrlab.recording.crowd_file import read_crowd, take_rows
from vrlab.recording.quality import Quality, compute_quality
from vrlab.recording.records import (
    AttemptStatus,
    Event,
    FrameLog,
    HeadLog,
    PlannedTrial,
    SessionEvent,
    SessionFacts,
)
from vrlab.recording.tables import read_events, read_many_numbers, read_numbers
from vrlab.stimulus.types import Body, CrowdMotion, Procedure, Scenery, TrialFacts
from vrlab.tracks.placement import Placement
from vrlab.tracks.tracks import Track

_MAX_JSON_BYTES = 100_000_000
_LAST_SAMPLE = 0.25  # seconds before the end, at most
_KILLED = "cut off by a kill, a power cut or a failing disk"

Kind = TypeVar("Kind")


@dataclass(frozen=True)
class Attempt:
    """One attempt at a trial. Its methods read the files; all times are trial times."""

    folder: Path
    trial: int
    number: int
    run: int
    started: str
    status: AttemptStatus
    reason: str
    end: float  # of the trial, or of the attempt if it was stopped; samples may run past it
    quality: Quality
    facts: TrialFacts
    placement: Placement
    _description: dict[str, Any] = field(repr=False, compare=False)

    @cached_property
    def scenery(self) -> Scenery:
        with _understanding(self.folder / layout.ATTEMPT):
            data = self._description["scenery"]
            return _build(Scenery, data, bodies=tuple(_build(Body, one) for one in data["bodies"]))

    @cached_property
    def procedure(self) -> Procedure:
        with _understanding(self.folder / layout.ATTEMPT):
            return _build(Procedure, self._description["procedure"])

    def head(self) -> HeadLog:
        """Every sample, in the lab frame."""
        table = read_numbers(self.folder / layout.HEAD, layout.HEAD_COLUMNS, whole=self._whole)
        return HeadLog(table[:, 0], table[:, 1:4], table[:, 4:8], table[:, 8] != 0)

    def track(self) -> Track:
        """The tracked samples, in the trial frame."""
        table = read_many_numbers(self.folder / layout.HEAD, layout.HEAD_COLUMNS, whole=self._whole)
        usable = (table[:, 8] != 0) & np.isfinite(table[:, :4].sum(axis=1))
        table = table if usable.all() else table[usable]
        xy = self.placement.to_local(table[:, 1:3])
        return Track("participant", table[:, 0].copy(), xy, table[:, 3].copy())

    def frames(self) -> FrameLog:
        table = read_numbers(self.folder / layout.FRAMES, layout.FRAME_COLUMNS, whole=self._whole)
        time, started, period = table[:, :3].T
        return FrameLog(time, started, period, table[:, 3:6], table[:, 6:10], table[:, 10] != 0)

    def stimulus(self) -> CrowdMotion:
        """The crowd in the trial frame, on an even grid up to the first time at or past `end`."""
        motion = self._crowd(layout.STIMULUS)
        return take_rows(motion, slice(int(np.searchsorted(motion.time, self.end - 1e-5)) + 1))

    def shown(self) -> CrowdMotion:
        """The crowd in the trial frame, in each frame that was displayed."""
        return self._crowd(layout.SHOWN)

    def events(self) -> tuple[Event, ...]:
        rows = read_events(self.folder / layout.EVENTS, layout.EVENT_COLUMNS)
        return tuple(Event(time, *cells) for time, cells in rows)

    @property
    def _whole(self) -> bool:
        return self.status != "interrupted"

    def _crowd(self, name: str) -> CrowdMotion:
        bodies = len(self._description["scenery"]["bodies"])
        return read_crowd(self.folder / name, bodies=bodies, whole=self._whole)


@dataclass(frozen=True, kw_only=True)
class SessionRecord(SessionFacts):
    folder: Path
    analysis: AnalysisSettings
    attempts: tuple[Attempt, ...]  # all of them, in the order run

    def lab_of(self, attempt: Attempt) -> dict[str, Any] | None:
        """The lab file's content in that attempt's run, as it may be edited between runs."""
        path = self.folder / layout.RUNS / f"{layout.run_name(attempt.run)}.json"
        return _read_json(path).get("lab") if path.is_file() else self.lab

    def events(self) -> tuple[SessionEvent, ...]:
        """Of every run, between the trials too."""
        found = []
        for path in (self.folder / layout.RUNS).glob("run-*-events.csv"):
            for time, (trial, name, detail) in read_events(path, layout.RUN_EVENT_COLUMNS):
                with _understanding(path):
                    run, number = int(path.name.split("-")[1]), int(trial) if trial else None
                found.append(SessionEvent(run, time, number, name, detail))
        return tuple(sorted(found, key=lambda event: event.run))


def find_sessions(paths: Iterable[Path]) -> list[Path]:
    """The sessions at or below each path, each once. An attempt's folder gives its session."""
    found: dict[Path, Path] = {}
    for path in map(Path, paths):
        if path.name == layout.SESSION and path.is_file():
            path = path.parent
        elif (path / layout.ATTEMPT).is_file():
            path = path.resolve().parent
        for folder, below, names in os.walk(path):
            below.sort()
            if layout.SESSION in names:
                below.clear()
                found.setdefault(Path(folder).resolve(), Path(folder))
    return list(found.values())


def read_session(folder: Path) -> SessionRecord:
    path = folder / layout.SESSION
    data = _read_json(path)
    if data.get("format") != layout.FORMAT:
        raise InputError("is not a vrlab session. Name a folder made by vrlab run.", file=path)
    with _understanding(path):
        if data["version"] > layout.VERSION:
            raise InputError(
                f"this session is of format version {data['version']}, but this vrlab reads up "
                f"to version {layout.VERSION}. Upgrade vrlab to open it.",
                file=path,
            )
        known = AnalysisSettings.model_fields
        settings = {key: value for key, value in data["analysis_settings"].items() if key in known}
        return _build(
            SessionRecord,
            data,
            folder=folder,
            order=tuple(_build(PlannedTrial, trial) for trial in data["order"]),
            analysis=AnalysisSettings.model_validate(settings),
            attempts=_read_attempts(folder),
        )


def read_fingerprint(folder: Path) -> str:
    """Of a session's protocol, without reading its attempts. Empty if it cannot be read."""
    try:
        return str(_read_json(folder / layout.SESSION).get("fingerprint", ""))
    except InputError:
        return ""


def _read_attempts(session: Path) -> tuple[Attempt, ...]:
    found: dict[tuple[int, int], Attempt] = {}
    # By name, an attempt's own folder comes before any "... - Copy" of it.
    for folder in sorted(session.glob("trial-*-attempt-*")):
        try:
            attempt = _read_attempt(folder)
        except InputError as error:
            # A kill or a power cut as an attempt starts can leave nothing to read; it is due again.
            if not (folder / layout.RESULT).exists():
                continue
            cure = f"{error.problem} To go on without it, move {folder.name} out of the session."
            raise InputError(cure, file=error.file, line=error.line) from None
        found.setdefault((attempt.trial, attempt.number), attempt)
    attempts = found.values()
    return tuple(sorted(attempts, key=lambda one: (one.run, one._description.get("place", 0))))


def _read_attempt(folder: Path) -> Attempt:
    data = _read_json(folder / layout.ATTEMPT)
    with _understanding(folder / layout.ATTEMPT):
        place = data["placement"]
        common = {
            "folder": folder,
            "trial": data["trial"],
            "number": data["attempt"],
            "run": data["run"],
            "started": data["started"],
            "facts": _build(TrialFacts, data["facts"]),
            "placement": Placement(place["x"], place["y"], math.radians(place["direction"])),
            "_description": data,
        }
        if not (folder / layout.RESULT).exists():
            cut = Attempt(status="interrupted", reason="", end=0.0, quality=Quality(), **common)
            return Attempt(**common, **_recover_result(cut, data["sample_rate"]))
    result = _read_json(folder / layout.RESULT)
    if (folder / layout.WITHDRAWN).exists():
        result |= {"status": "spoilt"} | _read_json(folder / layout.WITHDRAWN)
    with _understanding(folder / layout.RESULT):
        return Attempt(
            status=result["status"],
            reason=result["reason"],
            end=float(result["end"]),
            quality=_build(Quality, result["quality"]),
            **common,
        )


def _recover_result(attempt: Attempt, nominal_rate: float) -> dict[str, Any]:
    head, frames, events = attempt.head(), attempt.frames(), attempt.events()
    status, reason = "interrupted", _KILLED
    end = float(head.time[-1]) if len(head.time) else -attempt.procedure.wait
    for event in events:
        if event.name in ("end", "spoilt", "skipped"):  # written after all the attempt's data
            closed = replace(attempt, status="finished", end=event.time)
            if _is_complete(closed):
                status = "finished" if event.name == "end" else event.name
                reason, end = event.detail, event.time
    quality = compute_quality(
        sample_time=head.time,
        tracked=head.tracked,
        frame_time=frames.time[frames.displayed],
        frame_period=frames.period[frames.displayed],
        events=events,
        nominal_rate=nominal_rate,
        onset=attempt.facts.onset,
        end=end,
    )
    return {"status": status, "reason": reason, "end": end, "quality": quality}


def _is_complete(attempt: Attempt) -> bool:
    """A power cut, unlike a kill, can keep a file's last lines and lose an earlier file's."""
    try:
        attempt.frames(), attempt.shown()
        reached = (attempt.head().time, attempt.stimulus().time)
    except InputError:
        return False
    return all(len(time) and time[-1] >= attempt.end - _LAST_SAMPLE for time in reached)


def _read_json(path: Path) -> dict[str, Any]:
    try:
        data = json.loads(read_text(path, max_bytes=_MAX_JSON_BYTES))
    except (json.JSONDecodeError, RecursionError) as error:
        line = getattr(error, "lineno", None)
        raise InputError("is damaged. Restore it from a backup.", file=path, line=line) from None
    if not isinstance(data, dict):
        raise InputError("was not written by vrlab. Restore it from a backup.", file=path)
    return data


def _build(kind: type[Kind], data: dict[str, Any], **given: Any) -> Kind:
    """A dataclass from its JSON. Keys that a later release may add are passed over."""
    names = kind.__dataclass_fields__  # type: ignore[attr-defined]
    values = {
        name: tuple(value) if type(value) is list else value
        for name, value in data.items()
        if name in names
    }
    return kind(**values | given)


@contextmanager
def _understanding(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        detail = f"{error} is missing" if isinstance(error, KeyError) else str(error).split("\n")[0]
        raise InputError(
            f"is not as vrlab wrote it ({detail}). Restore it from a backup.", file=path
        ) from None
