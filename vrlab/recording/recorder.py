"""Streams a run to disk. Callers only append to a queue; a thread of its own does the writing."""

import contextlib
import shutil
import threading
from collections import deque
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from vrlab.recording import layout
from vrlab.recording.attempt_writer import AttemptPlan, AttemptWriter, Outcome
from vrlab.recording.files import GrowingFile, write_json
from vrlab.recording.records import AttemptStatus
from vrlab.recording.samples import HeadSample
from vrlab.recording.store import SessionStore, timestamp
from vrlab.recording.tables import format_event
from vrlab.stimulus.types import CrowdFrame

_FLUSH_SECONDS = 0.15
_BYTES_FOR_A_TRIAL = 20_000_000


class Recorder:
    """One run of a session. Times are on the device's clock unless named `trial_time`.

    With `realtime` off there is no thread and no waiting for the disk: each attempt is
    written as it ends, which suits a simulated trial that is over in milliseconds.
    """

    def __init__(
        self, store: SessionStore, about: dict[str, Any], *, sample_rate: float, realtime: bool
    ) -> None:
        self._store, self._sample_rate, self._realtime = store, sample_rate, realtime
        self._run = store.next_run()
        runs, name = store.folder / layout.RUNS, layout.run_name(self._run)
        runs.mkdir(exist_ok=True)
        write_json(runs / f"{name}.json", {"started": timestamp()} | about, durable=realtime)
        self._events = GrowingFile(runs / f"{name}-events.csv", layout.RUN_EVENT_COLUMNS)
        self._queue: deque[HeadSample | Callable[[], None]] = deque()
        self.add_sample: Callable[[HeadSample], None] = self._queue.append  # from any thread
        self.saved: deque[Outcome] = deque()  # attempts that are wholly on disk
        self.failure: Exception | None = None
        self._open: AttemptWriter | None = None
        self._opened = 0
        self._unsaved: deque[AttemptWriter | Callable[[], None]] = deque()
        self._last_sample: HeadSample | None = None
        self._wake, self._closing = threading.Event(), False
        self._thread = threading.Thread(target=self._work, name="recorder", daemon=True)
        if realtime:
            self._thread.start()

    def has_room(self) -> bool:
        """Whether the disk would take another trial."""
        try:
            return shutil.disk_usage(self._store.folder).free >= _BYTES_FOR_A_TRIAL
        except OSError:
            return False

    def attempts_at(self, trial: int) -> int:
        return self._store.attempts_at(trial)

    def open_attempt(self, plan: AttemptPlan) -> int:
        """Start the trial's next attempt, and return its number."""
        trial = plan.facts.number
        attempt = self._store.claim_attempt(trial)
        self._opened += 1
        about = {"trial": trial, "attempt": attempt, "run": self._run, "place": self._opened}
        writer = AttemptWriter(
            self._attempt_folder(trial, attempt),
            plan,
            about | {"started": timestamp(), "sample_rate": self._sample_rate},
            durable=self._realtime,
        )
        self._queue.append(partial(self._begin, writer))
        return attempt

    def add_frame(
        self, head: HeadSample, started: float, period: float, *, displayed: bool
    ) -> None:
        row = (head.time, started, period, *head[1:8], displayed)
        self._queue.append(lambda: self._attempt.frames.append(row))

    def add_shown(self, trial_time: float, crowd: CrowdFrame) -> None:
        self._queue.append(lambda: self._attempt.shown.append((trial_time, crowd)))

    def add_grid_row(self, trial_time: float, crowd: CrowdFrame) -> None:
        """The crowd at a time of the stimulus grid, for an attempt that has no script."""
        self._queue.append(lambda: self._attempt.grid.append((trial_time, crowd)))

    def add_event(self, clock: float, trial: int | None, name: str, detail: str = "") -> None:
        """For the run's log, and for the open attempt's too."""
        self._queue.append(partial(self._write_event, clock, trial, name, detail))

    def close_attempt(
        self, status: AttemptStatus, reason: str, *, clock: float, end: float, trial: int
    ) -> None:
        """`end` is a trial time. The closing event is "end" for a finished attempt."""

        def close() -> None:
            self._write_event(clock, trial, "end" if status == "finished" else status, reason)
            self._attempt.finish(status, reason, end)
            self._open = None

        self._queue.append(close)
        self._hurry()

    def withdraw(self, trial: int, attempt: int, reason: str) -> None:
        """Mark a finished or skipped attempt as spoilt after all."""
        path = self._attempt_folder(trial, attempt) / layout.WITHDRAWN
        write = partial(write_json, path, {"reason": reason, "at": timestamp()})
        self._queue.append(partial(self._unsaved.append, write))
        self._hurry()

    def close(self) -> None:
        """Write all that is left. `failure` tells whether that could be done."""
        self._closing = True
        self._hurry()
        if self._realtime:
            self._thread.join()
        for writer in self._unsaved:
            if isinstance(writer, AttemptWriter):
                writer.close()
        self._events.close()

    @property
    def _attempt(self) -> AttemptWriter:
        assert self._open is not None
        return self._open

    def _attempt_folder(self, trial: int, attempt: int) -> Path:
        return self._store.folder / layout.attempt_name(trial, attempt)

    def _begin(self, writer: AttemptWriter) -> None:
        self._open = writer
        self._unsaved.append(writer)
        if self._last_sample is not None:
            writer.samples.append(self._last_sample)

    def _write_event(self, clock: float, trial: int | None, name: str, detail: str) -> None:
        self._events.add(format_event(clock, trial or "", name, detail))
        if self._open is not None:
            self._open.add_event(clock, name, detail)

    def _hurry(self) -> None:
        if self._realtime:
            self._wake.set()
        else:
            self._write()

    def _work(self) -> None:
        last_pass = False
        while not last_pass:
            self._wake.wait(_FLUSH_SECONDS)
            self._wake.clear()
            last_pass = self._closing
            try:
                self._write()
            except Exception as error:  # the run must stop, not go on unrecorded
                self.failure = self.failure or error

    def _write(self) -> None:
        for _ in range(len(self._queue)):
            item = self._queue.popleft()
            if isinstance(item, HeadSample):
                self._last_sample = item
                if self._open is not None:
                    self._open.samples.append(item)
            else:
                item()
        try:
            self._flush()
        except OSError as error:
            self.failure = self.failure or error
            with contextlib.suppress(OSError):
                (self._store.folder / layout.RESERVE).unlink(missing_ok=True)
                self._events.flush()  # it may fit where an attempt's files do not
                self._flush()

    def _flush(self) -> None:
        """It waits for the disk only between trials, so a slow disk delays no sample."""
        sync = self._closing
        while self._unsaved:
            oldest = self._unsaved[0]
            if not isinstance(oldest, AttemptWriter):
                oldest()
            elif oldest.outcome is None:
                oldest.flush()
                break
            else:
                oldest.flush()
                self.saved.append(oldest.outcome)
                sync = True
            self._unsaved.popleft()
        self._events.flush()
        if sync and self._realtime:
            self._events.sync()
