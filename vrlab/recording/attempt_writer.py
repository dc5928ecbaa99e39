"""The files of one attempt. Adding only fills memory; `flush` alone touches the disk."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from vrlab.core.arrays import Array
from vrlab.recording import layout
from vrlab.recording.crowd_file import encode_chunk, stack_frames, take_rows
from vrlab.recording.files import GrowingFile, sync_file, write_json
from vrlab.recording.quality import Quality, compute_quality
from vrlab.recording.records import AttemptStatus, Event
from vrlab.recording.samples import HeadSample
from vrlab.recording.tables import format_event, format_numbers
from vrlab.stimulus.types import CrowdFrame, CrowdMotion, Procedure, Scenery, TrialFacts
from vrlab.tracks.placement import Placement

_POSE = b"%.5f,%.5f,%.5f,%.6f,%.6f,%.6f,%.6f"
_HEAD_ROW = b"%.5f," + _POSE + b",%d\n"
_FRAME_ROW = b"%.5f,%.5f,%.6f," + _POSE + b",%d\n"
_SCRIPT_LEAD = 2.0  # seconds of a scripted crowd written ahead, so that chunks are few


@dataclass(frozen=True)
class AttemptPlan:
    """What is known when an attempt starts."""

    facts: TrialFacts
    scenery: Scenery
    procedure: Procedure
    placement: Placement
    begin: float  # the device's clock at trial time 0
    script: CrowdMotion | None = None  # on the stimulus grid, unless it depends on the head


@dataclass(frozen=True)
class Outcome:
    trial: int
    attempt: int
    status: AttemptStatus
    reason: str
    quality: Quality


class AttemptWriter:
    def __init__(
        self, folder: Path, plan: AttemptPlan, about: dict[str, Any], *, durable: bool
    ) -> None:
        self._folder, self._plan, self._about, self._durable = folder, plan, about, durable
        self._head = GrowingFile(folder / layout.HEAD, layout.HEAD_COLUMNS)
        self._frame_file = GrowingFile(folder / layout.FRAMES, layout.FRAME_COLUMNS)
        self._stimulus = GrowingFile(folder / layout.STIMULUS)
        self._shown_file = GrowingFile(folder / layout.SHOWN)
        self._event_file = GrowingFile(folder / layout.EVENTS, layout.EVENT_COLUMNS)
        # Events come last: an "end" on disk vouches for all the other files.
        self._files = (
            self._head, self._frame_file, self._stimulus, self._shown_file, self._event_file,
        )  # fmt: skip
        self.samples: list[HeadSample] = []
        self.frames: list[tuple[float, ...]] = []  # in the order of the file's columns
        self.shown: list[tuple[float, CrowdFrame]] = []
        self.grid: list[tuple[float, CrowdFrame]] = []
        self._events: list[Event] = []
        self._sample_tables: list[Array] = [np.empty((0, len(layout.HEAD_COLUMNS)))]
        self._frame_tables: list[Array] = [np.empty((0, len(layout.FRAME_COLUMNS)))]
        self._latest = -plan.procedure.wait
        self._script_rows = 0
        self._created = False
        self._result: dict[str, Any] | None = None
        self.outcome: Outcome | None = None

    def add_event(self, clock: float, name: str, detail: str) -> None:
        event = Event(clock - self._plan.begin, name, detail)
        self._events.append(event)
        self._event_file.add(format_event(*event))

    def finish(self, status: AttemptStatus, reason: str, end: float) -> None:
        self._latest = max(self._latest, end)
        self._encode()
        samples, frames = np.concatenate(self._sample_tables), np.concatenate(self._frame_tables)
        displayed = frames[frames[:, -1] != 0]
        quality = compute_quality(
            sample_time=samples[:, 0],
            tracked=samples[:, -1] != 0,
            frame_time=displayed[:, 0],
            frame_period=displayed[:, 2],
            events=self._events,
            nominal_rate=self._about["sample_rate"],
            onset=self._plan.facts.onset,
            end=end,
        )
        self._result = {"status": status, "reason": reason, "end": round(end, 5)}
        self._result["quality"] = quality
        self.outcome = Outcome(
            self._about["trial"], self._about["attempt"], status, reason, quality
        )

    def flush(self) -> None:
        """Write what has been added, and the result if finished. May be tried again."""
        self._encode()
        if not self._created:
            plan = self._plan
            self._folder.mkdir(exist_ok=True)
            description = self._about | {
                "clock_at_begin": round(plan.begin, 5),
                "placement": {
                    "x": plan.placement.x,
                    "y": plan.placement.y,
                    "direction": float(np.degrees(plan.placement.direction)),
                },
                "facts": plan.facts,
                "procedure": plan.procedure,
                "scenery": plan.scenery,
            }
            write_json(self._folder / layout.ATTEMPT, description, durable=False)
            self._created = True
        for file in self._files:
            file.flush()
        if self._result is not None:
            if self._durable:
                sync_file(self._folder / layout.ATTEMPT)
                for file in self._files:
                    file.sync()
            write_json(self._folder / layout.RESULT, self._result, durable=self._durable)
            self.close()

    def close(self) -> None:
        for file in self._files:
            file.close()

    def _encode(self) -> None:
        begin = self._plan.begin
        for rows, clocks, tables, file, row_format in (
            (self.samples, 1, self._sample_tables, self._head, _HEAD_ROW),
            (self.frames, 2, self._frame_tables, self._frame_file, _FRAME_ROW),
        ):
            if rows:
                values = np.fromiter((value for row in rows for value in row), dtype=np.float64)
                table = values.reshape(len(rows), -1)
                table[:, :clocks] -= begin
                file.add(format_numbers(row_format, table))
                tables.append(table)
                self._latest = max(self._latest, table[-1, 0])
                rows.clear()
        for crowds, file in ((self.shown, self._shown_file), (self.grid, self._stimulus)):
            if crowds:
                motion = stack_frames(*zip(*crowds, strict=True))
                file.add(encode_chunk(motion, packed=crowds is self.shown))
                crowds.clear()
        self._encode_script()

    def _encode_script(self) -> None:
        script, done = self._plan.script, self._script_rows
        if script is None or done == len(script.time):
            return
        if script.time[max(done - 1, 0)] <= self._latest + 1 / layout.STIMULUS_RATE:
            self._script_rows = int(np.searchsorted(script.time, self._latest + _SCRIPT_LEAD))
            rows = take_rows(script, slice(done, self._script_rows))
            self._stimulus.add(encode_chunk(rows, packed=False))
