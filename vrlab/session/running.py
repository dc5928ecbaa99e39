"""One attempt, from the crowd's appearing to End: what is shown, and its recording."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vrlab.core.arrays import Array
from vrlab.protocol.protocol import Trial
from vrlab.recording.attempt_writer import AttemptPlan
from vrlab.recording.layout import STIMULUS_RATE
from vrlab.recording.recorder import Recorder
from vrlab.recording.records import AttemptStatus
from vrlab.recording.samples import HeadSample
from vrlab.session.view import FrameInput
from vrlab.stimulus.types import CrowdFrame, CrowdMotion, Stimulus
from vrlab.tracks.placement import Placement

INSTANT = 1e-6  # clocks that differ by less are taken to agree


@dataclass(frozen=True)
class LoadedTrial:
    """All that is worked out before a trial, so that its frames are cheap."""

    trial: Trial
    stimulus: Stimulus
    times: Array  # of the stimulus grid
    motion: CrowdMotion | None  # on that grid, for an ideal head; None for a live crowd
    pace: list[float]  # the ideal path's speed on that grid

    @classmethod
    def load(cls, trial: Trial, stimulus: Stimulus) -> "LoadedTrial":
        times = stimulus_times(stimulus)
        velocity = np.gradient(stimulus.ideal_path(times), times, axis=0)
        motion = None if stimulus.live else stimulus.motion(times)
        return cls(trial, stimulus, times, motion, np.hypot(*velocity.T).tolist())

    @property
    def script(self) -> CrowdMotion | None:
        """What will be shown, if nothing in it depends on the participant's head."""
        motion = self.motion
        if motion is None or (motion.scale != 1).any():
            return None
        return motion if np.array_equal(motion.position, motion.specified, equal_nan=True) else None


def stimulus_times(stimulus: Stimulus) -> Array:
    """An even grid that covers the whole trial and has a point at Begin."""
    procedure = stimulus.procedure
    first, last = (math.ceil(STIMULUS_RATE * span) for span in (procedure.wait, procedure.duration))
    return np.arange(-first, last + 1) / STIMULUS_RATE


def head_in_trial(head: HeadSample, placement: Placement) -> Array:
    dx, dy = head.x - placement.x, head.y - placement.y
    cos, sin = math.cos(placement.direction), math.sin(placement.direction)
    return np.array((dx * cos - dy * sin, dx * sin + dy * cos, head.z))


class RunningAttempt:
    def __init__(
        self, loaded: LoadedTrial, placement: Placement, recorder: Recorder, appears: float
    ) -> None:
        self.trial, self.placement = loaded.trial, placement
        self._stimulus, self._recorder, self._pace = loaded.stimulus, recorder, loaded.pace
        self.procedure = procedure = loaded.stimulus.procedure
        self.begin = appears + procedure.wait
        script = loaded.script
        stimulus = loaded.stimulus
        self.number = recorder.open_attempt(
            AttemptPlan(stimulus.facts, stimulus.scenery, procedure, placement, self.begin, script)
        )
        self._first_time = float(loaded.times[0])
        self._unrecorded: list[float] = [] if script else loaded.times[::-1].tolist()
        self._onsets = sorted(stimulus.facts.onsets, reverse=True)
        self.time = -math.inf  # of the latest frame
        self._head: Array | None = None
        self._displayed_at: float | None = None
        self.dropped_frames = 0

    def end_reached(self, samples: Sequence[HeadSample], now: float) -> float | None:
        """The trial time of End, once that has passed."""
        duration, distance = self.procedure.duration, self.procedure.end_distance
        if distance is not None:
            x, y = self.placement.x, self.placement.y
            for sample in samples:
                if sample.tracked and math.hypot(sample.x - x, sample.y - y) >= distance:
                    return min(duration, sample.time - self.begin)
        return duration if now - self.begin >= duration - INSTANT else None

    def seconds_to_end(self, head: HeadSample, now: float) -> float:
        seconds = self.procedure.duration - (now - self.begin)
        if self.procedure.end_distance is not None and self.pace > 0:
            walked = math.hypot(head.x - self.placement.x, head.y - self.placement.y)
            seconds = min(seconds, (self.procedure.end_distance - walked) / self.pace)
        return seconds

    @property
    def pace(self) -> float:
        row = round((max(self.time, self._first_time) - self._first_time) * STIMULUS_RATE)
        return self._pace[min(row, len(self._pace) - 1)]

    def show(self, frame: FrameInput, fallback: HeadSample) -> CrowdFrame:
        """The crowd at the frame's time of display, in the lab frame."""
        drawn_from = frame.head if math.isfinite(sum(frame.head[1:4])) else fallback
        head = head_in_trial(drawn_from, self.placement)
        time = max(self.time, frame.head.time - self.begin)
        self._record_grid(time, head)
        crowd = self._stimulus.frame(time, head)
        self.time, self._head = time, head
        recorder = self._recorder
        recorder.add_frame(frame.head, frame.now, frame.period, displayed=frame.displayed)
        if frame.displayed:
            recorder.add_shown(time, crowd)
            if self._displayed_at is not None and frame.period > 0:
                refreshes = round((time - self._displayed_at) / frame.period)
                self.dropped_frames += max(0, refreshes - 1)
            self._displayed_at = time
            while self._onsets and time >= self._onsets[-1] - INSTANT:
                planned = f"planned for {self._onsets.pop():.3f} s"
                recorder.add_event(self.begin + time, self.trial.number, "onset", planned)
        return crowd.placed(self.placement)

    def close(
        self, status: AttemptStatus, reason: str, end: float, head: HeadSample | None
    ) -> None:
        try:
            if head is not None and self._head is not None:
                self._record_grid(end + 1 / STIMULUS_RATE, head_in_trial(head, self.placement))
        except Exception as error:  # such as a lab's own hook
            status, reason = "spoilt", f"error ({type(error).__name__}: {error})"
            raise
        finally:
            self._recorder.close_attempt(
                status, reason, clock=self.begin + end, end=end, trial=self.trial.number
            )

    def _record_grid(self, until: float, head: Array) -> None:
        """Fill in a head-dependent crowd between frames, however far apart those are."""
        while self._unrecorded and self._unrecorded[-1] <= until:
            time, between = self._unrecorded.pop(), head
            if self._head is not None:
                share = (time - self.time) / (until - self.time)
                between = self._head + share * (head - self._head)
            self._recorder.add_grid_row(time, self._stimulus.frame(time, between))
