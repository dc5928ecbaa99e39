"""The figures in the experimenter's window."""

from collections import deque
from collections.abc import Sequence

from vrlab.protocol.protocol import Trial
from vrlab.recording.attempt_writer import Outcome
from vrlab.session.view import Status
from vrlab.stimulus.types import Procedure

_RATE_WINDOW = 1.0
_SECONDS_BETWEEN_TRIALS = 5.0
_CYCLES_KEPT = 9


def describe_outcome(outcome: Outcome) -> str:
    again = f", attempt {outcome.attempt}" if outcome.attempt > 1 else ""
    about = str(outcome.quality) if outcome.status == "finished" else outcome.reason
    return f"Trial {outcome.trial}{again} {outcome.status}: {about}"


class Dashboard:
    def __init__(self, participant: str, trials: Sequence[Trial], *, piloting: bool) -> None:
        self._participant, self._total = participant, len(trials)
        self._trial = trials[0]
        self._conditions = tuple(sorted({one.label for one in trials})) if piloting else ()
        self.last_result = ""
        self._counted_since: float | None = None
        self._samples = self._frames = 0
        self._sample_rate = self._frame_rate = 0.0
        self._cycles: deque[float] = deque(maxlen=_CYCLES_KEPT)
        self._last_end: float | None = None
        self._seconds_after = 0.0

    def count(self, now: float, samples: int, *, displayed: bool) -> None:
        if self._counted_since is None:
            self._counted_since = now
            return
        self._samples += samples
        self._frames += displayed
        if (span := now - self._counted_since) >= _RATE_WINDOW:
            self._sample_rate, self._frame_rate = self._samples / span, self._frames / span
            self._counted_since, self._samples, self._frames = now, 0, 0

    def trial_ended(self, now: float) -> None:
        if self._last_end is not None:
            self._cycles.append(now - self._last_end)
        self._last_end = now

    def trial_loaded(self, trial: Trial, procedure: Procedure, remaining: Sequence[Trial]) -> None:
        """Time left goes by the median of the last trials, which passes over rests and stops."""
        self._trial = trial
        cycle = procedure.dwell + procedure.wait + procedure.duration + _SECONDS_BETWEEN_TRIALS
        if len(self._cycles) >= 3:
            cycle = sorted(self._cycles)[len(self._cycles) // 2]
        due = [one for one in remaining if one.session == trial.session]
        self._seconds_after = cycle * len(due) + sum(one.rest or 0.0 for one in due)

    def status(
        self,
        *,
        attempt: int,
        walked: float,
        dropped_frames: int,
        tracking: str,
        advice: str,
        closing: bool,
    ) -> Status:
        trial = self._trial
        return Status(
            participant=self._participant,
            trial=trial.number,
            trials=self._total,
            attempt=attempt,
            practice=trial.practice,
            factors=trial.factors,
            seconds_left=max(0.0, self._seconds_after - walked),
            tracking=tracking,
            sample_rate=self._sample_rate,
            frame_rate=self._frame_rate,
            dropped_frames=dropped_frames,
            last_result=self.last_result,
            advice=advice,
            conditions=self._conditions,
            closing=closing,
        )
