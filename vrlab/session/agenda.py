"""Which trial comes next. The recording alone decides it, so a resumed session agrees."""

from collections import Counter
from collections.abc import Iterable, Sequence

from vrlab.protocol.protocol import Trial
from vrlab.recording.reading import Attempt


class Agenda:
    """A spoilt trial goes to the end of its block."""

    def __init__(self, trials: Sequence[Trial], attempts: Iterable[Attempt] = ()) -> None:
        self.trials = tuple(trials)
        self._pending = {trial.number: trial for trial in trials}
        self._spoilt: Counter[int] = Counter()
        self._closed: dict[int, int] = {}  # trial -> the attempt that finished or skipped it
        self._chosen: list[int] = []  # by the experimenter, to come first
        for attempt in attempts:
            if attempt.status in ("finished", "skipped"):
                self.close(attempt.trial, attempt.number)
            else:
                self._spoilt[attempt.trial] += 1
        self._instructions: dict[int, str] = {}
        text = ""
        for trial in trials:
            text = self._instructions[trial.number] = trial.instructions or text

    @property
    def remaining(self) -> tuple[Trial, ...]:
        return tuple(self._pending.values())

    def next_trial(self) -> Trial | None:
        if self._chosen:
            return self._pending[self._chosen[-1]]
        return min(self._pending.values(), key=self._place, default=None)

    def instructions(self, trial: Trial) -> str:
        """Those in force for it, wherever they were first given."""
        return self._instructions[trial.number]

    def has_due(self, session: int) -> bool:
        return any(trial.session <= session for trial in self._pending.values())

    def close(self, number: int, attempt: int) -> None:
        self._pending.pop(number, None)
        self._unchoose(number)
        self._closed[number] = attempt

    def last_closed(self, session: int) -> Trial | None:
        last = next(reversed(self._closed), None)
        return next((t for t in self.trials if (t.number, t.session) == (last, session)), None)

    def postpone(self, trial: Trial) -> None:
        self._spoilt[trial.number] += 1
        self._unchoose(trial.number)

    def reopen(self, trial: Trial) -> int | None:
        """Make a trial due again. Returns the attempt that no longer counts, if any."""
        self._pending[trial.number] = trial
        return self._closed.pop(trial.number, None)

    def choose(self, trial: Trial) -> None:
        """Put a trial that is due before all others."""
        self._unchoose(trial.number)
        self._chosen.append(trial.number)

    def of_condition(self, label: str) -> Trial | None:
        """A trial of that condition, one that is still due if possible."""
        matching = (trial for trial in self.trials if trial.label == label)
        return min(
            matching, key=lambda one: (one.number not in self._pending, one.practice), default=None
        )

    def _unchoose(self, number: int) -> None:
        self._chosen = [other for other in self._chosen if other != number]

    def _place(self, trial: Trial) -> tuple[int, ...]:
        spoilt = self._spoilt.get(trial.number, 0)
        return trial.session, not trial.practice, trial.block, spoilt, trial.number
