"""The trial sequence: a state machine on the device's clock and the head's samples.

It reads no clock, draws nothing and waits for nothing. Each frame, `step` says what to show;
between frames, `load_next` does the slow work for the coming trial.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

from vrlab.protocol.protocol import Trial
from vrlab.recording.attempt_writer import AttemptPlan
from vrlab.recording.recorder import Recorder
from vrlab.recording.records import AttemptStatus
from vrlab.recording.samples import HeadSample
from vrlab.recording.tables import as_note
from vrlab.session import cues
from vrlab.session.agenda import Agenda
from vrlab.session.approach import Approach
from vrlab.session.briefing import Briefing
from vrlab.session.dashboard import Dashboard
from vrlab.session.endings import Conduct, Ending
from vrlab.session.guard import MARGIN, STOP_KEY, Guard
from vrlab.session.lab import Lab
from vrlab.session.running import INSTANT, LoadedTrial, RunningAttempt
from vrlab.session.tracking import Fault
from vrlab.session.venue import Venue
from vrlab.session.view import Action, Command, FrameInput, Happening, Phase, Status, View
from vrlab.stimulus.types import Stimulus
from vrlab.tracks.placement import Placement

_FATAL = {Happening.RUNTIME_LOST.value, Happening.WINDOW_CLOSED.value}
_SECONDS_TO_STOP = 0.8  # after End
_LAST_FRAMES = 2  # one to ask the window for a half-typed note, and one to take it


class TrialSequence:
    def __init__(
        self,
        *,
        participant: str,
        agenda: Agenda,
        build: Callable[[Trial], Stimulus],
        venue: Venue,
        recorder: Recorder,
        conduct: Conduct,
        language: cues.Language,
        lab: Lab | None = None,
        doubt: str = "",
        limit: int | None = None,
    ) -> None:
        """`doubt` is why the lab's alignment must be checked first; `limit` counts trials."""
        self._agenda, self._build, self._venue = agenda, build, venue
        self._recorder, self._conduct, self._limit = recorder, conduct, limit
        self._voice, self._words = language, language.words
        self._guard = Guard(lab, real=conduct.real_tracker, doubt=doubt, log=self._log)
        self.dashboard = Dashboard(participant, agenda.trials, piloting=conduct.piloting)
        first = agenda.next_trial()
        self._session = first.session if first else 0
        self.ending: Ending | None = None
        self._ended_at = self._now = 0.0
        self._loaded: LoadedTrial | None = None
        self._briefing: Briefing | None = None
        self._approach: Approach | None = None
        self._attempt: RunningAttempt | None = None
        self._previous: Trial | None = None  # what a redo between trials repeats
        self._last_end = -math.inf  # of the previous trial, if that was finished
        self._loads_at = -math.inf
        self._closed: set[int] = set()  # in this run
        self._spoilt: Counter[int] = Counter()  # in this run
        self._instructions = ""
        self._paused = self._told_to_stand = self._begun = self._boundary_shown = False
        self._thanked = False
        self._last_frames = 0
        self._sounds: tuple[Path, ...] = ()

    @property
    def over(self) -> bool:
        """Whether the run has ended and its last message has had its time."""
        return self._last_frames >= _LAST_FRAMES

    @property
    def in_doubt(self) -> bool:
        return self._guard.in_doubt

    def load_next(self) -> LoadedTrial | None:
        """Call between frames. Returns a trial if the device has to prepare it."""
        if self._loaded or self.ending or self._guard.hold or self._paused:
            return None
        trial = None if self._now < self._loads_at else self._agenda.next_trial()
        if trial is None:
            return None
        if not self._recorder.has_room():
            self.end(Ending.DISK_FULL, "too little space is left for another trial")
            return None
        self._loaded = LoadedTrial.load(trial, self._build(trial))
        self.dashboard.trial_loaded(trial, self._loaded.stimulus.procedure, self._agenda.remaining)
        return self._loaded

    def step(self, frame: FrameInput, samples: Sequence[HeadSample]) -> View:
        """`samples` are those that have arrived since the last frame."""
        self._now = frame.now
        self.dashboard.count(frame.now, len(samples), displayed=frame.displayed)
        faults = self._guard.watch(frame, samples)
        if self._attempt and (end := self._attempt.end_reached(samples, frame.now)) is not None:
            self._finish(self._attempt, end, faults)
        for fault in faults:
            self._on_fault(fault)
        for command in frame.commands:
            self._on_command(command)
        self._check_progress()
        if self.ending and self._now >= self._ended_at + self._conduct.farewell:
            self._last_frames += 1
        view = self._view(frame)
        self._sounds = ()
        return view

    def status(self) -> Status:
        attempt, loaded, hold = self._attempt, self._loaded, self._guard.hold
        advice = ""
        if self.ending:
            advice = f"The run has ended ({self.ending}). Go to the participant."
        elif hold or self._paused:
            advice = hold.advice if hold else "Paused. Resume to go on."
        elif self._briefing and self._briefing.phase:
            advice = self._briefing.advice(self._now)
        elif self._approach:
            advice = self._approach.advice
        made = self._recorder.attempts_at(loaded.trial.number) if loaded else 0
        return self.dashboard.status(
            attempt=attempt.number if attempt else made + 1,
            walked=max(0.0, attempt.time) if attempt else 0.0,
            dropped_frames=attempt.dropped_frames if attempt else 0,
            tracking=self._guard.tracking.problem.removeprefix("tracking-") or "good",
            advice=advice,
            closing=self._last_frames > 0,
        )

    def end(self, ending: Ending, detail: str = "") -> None:
        """End the run. An attempt under way is kept as spoilt."""
        if self.ending is not None:
            return
        self._log(ending.value, detail)
        self.ending, self._ended_at = ending, self._now
        self._spoil(Fault(ending.value, self._now, detail).reason, fill=ending is not Ending.ERROR)
        if not ending.planned and self._voice.wall not in self._sounds:
            self._sounds = (self._voice.stand_still,)

    def _log(self, name: str, detail: str = "") -> None:
        trial = self._loaded.trial.number if self._loaded else None
        self._recorder.add_event(self._now, trial, name, detail)

    def _finish(self, attempt: RunningAttempt, end: float, faults: Sequence[Fault]) -> None:
        clock = attempt.begin + end
        if any(fault.time < clock - INSTANT for fault in faults):
            return
        self._log("end-cue")
        self._sounds += cues.cue_sounds(attempt.procedure, "end")
        self._close("finished", "", end)
        self._agenda.close(attempt.trial.number, attempt.number)
        self._closed.add(attempt.trial.number)
        self._last_end = clock
        self.dashboard.trial_ended(self._now)

    def _close(self, status: AttemptStatus, reason: str, end: float, *, fill: bool = True) -> None:
        assert self._attempt is not None
        attempt, self._attempt = self._attempt, None
        attempt.close(status, reason, end, self._guard.tracking.head if fill else None)
        self._venue.walked(attempt.placement)
        self._loads_at = self._now + self._conduct.stopping
        self._previous, self._last_end = attempt.trial, -math.inf
        self._unload()

    def _unload(self) -> None:
        self._loaded = self._briefing = self._approach = None

    def _spoil(self, reason: str, *, fill: bool = True) -> None:
        self._approach = None  # the participant may be elsewhere when all is well again
        if (attempt := self._attempt) is None:
            return
        trial = attempt.trial
        self._close("spoilt", reason, self._now - attempt.begin, fill=fill)
        self._agenda.postpone(trial)
        self._spoilt[trial.number] += 1
        if self._spoilt[trial.number] == self._conduct.patience:
            self._skip(trial, f"spoilt {self._conduct.patience} times; last by {reason}")

    def _skip(self, trial: Trial, reason: str) -> None:
        if self._attempt is not None:
            number = self._attempt.number
            self._close("skipped", reason, self._now - self._attempt.begin)
        else:
            one = self._loaded.stimulus if self._loaded else self._build(trial)
            plan = AttemptPlan(one.facts, one.scenery, one.procedure, Placement(), self._now)
            number = self._recorder.open_attempt(plan)
            self._recorder.close_attempt(
                "skipped", reason, clock=self._now, end=0.0, trial=trial.number
            )
            self._previous, self._last_end = trial, -math.inf
            self._unload()
        self._agenda.close(trial.number, number)
        self._closed.add(trial.number)

    def _reopen(self, trial: Trial, reason: str) -> None:
        if (attempt := self._agenda.reopen(trial)) is not None:
            self._recorder.withdraw(trial.number, attempt, reason)
            self.dashboard.last_result = f"Trial {trial.number} will be run again: {reason}"
        self._closed.discard(trial.number)
        self._last_end = -math.inf

    def _on_fault(self, fault: Fault) -> None:
        if fault.name in _FATAL:
            self.end(Ending(fault.name), fault.detail)
            return
        self._log(fault.name, fault.detail)
        if self._previous and fault.time < self._last_end - INSTANT:
            # It takes a moment to know that a pose has frozen.
            self._reopen(self._previous, fault.reason)
            self._agenda.postpone(self._previous)
        if fault.name == MARGIN:
            self._sounds, self._told_to_stand = (self._voice.wall,), True
        else:
            self._tell_to_stand()
        self._spoil(fault.reason)

    def _tell_to_stand(self, *, again: bool = False) -> None:
        resting = self._briefing is not None and self._briefing.phase is Phase.REST
        if again or not (self._told_to_stand or resting or self._guard.tracking.head is None):
            self._sounds, self._told_to_stand = (self._voice.stand_still,), True

    def _on_command(self, command: Command) -> None:
        action = command.action
        if action is Action.NOTE:
            self._log("note", as_note(command.text))
        elif self.ending and not (action is Action.REDO and self.ending.planned):
            return
        elif action is Action.QUIT:
            self.end(Ending.QUIT)
        elif action in (Action.STOP, Action.PAUSE):
            name = STOP_KEY if action is Action.STOP else "paused"
            self._log(name)
            if action is Action.STOP:
                self._guard.stop(self._now)
            else:
                self._paused = True
            self._tell_to_stand(again=action is Action.STOP)
            self._spoil(name)
        elif action is Action.RESUME:
            self._log("resumed")
            self._paused = False
            self._guard.resume(self._now)
        elif action is Action.SKIP:
            if trial := self._loaded.trial if self._loaded else self._agenda.next_trial():
                self._log("skip", f"trial {trial.number}")
                self._cut_short()
                self._skip(trial, "skipped by the experimenter")
        elif action is Action.REDO:
            trial = self._attempt.trial if self._attempt else self._previous
            if trial := trial or self._agenda.last_closed(self._session):
                self.ending, self._thanked, self._last_frames = None, False, 0
                self._go_to(trial, "redo")
        elif action is Action.JUMP and self._conduct.piloting:
            self._go_to(self._agenda.of_condition(command.text), "jump")

    def _cut_short(self) -> None:
        if self._attempt:
            self._sounds = cues.cue_sounds(self._attempt.procedure, "end") or (cues.END,)

    def _go_to(self, trial: Trial | None, name: str) -> None:
        if trial is not None:
            self._log(name, f"trial {trial.number}")
            self._cut_short()
            self._spoil(f"{name} by the experimenter")
            self._reopen(trial, f"{name} by the experimenter")
            self._agenda.choose(trial)
            self._unload()

    def _check_progress(self) -> None:
        # A fault in a trial's last moments comes to light only after its End.
        if self._loaded or self.ending or self._now < self._loads_at:
            return
        coming = self._agenda.next_trial()
        if coming is None:
            self.end(Ending.COMPLETE)
        elif self._limit is not None and len(self._closed) >= self._limit:
            self.end(Ending.TRIAL_LIMIT)
        elif not (self._conduct.all_sessions or self._agenda.has_due(self._session)):
            self.end(Ending.SESSION_OVER)

    def _view(self, frame: FrameInput) -> View:
        guard, head, loaded = self._guard, self._guard.tracking.head, self._loaded
        if self._attempt and head:
            return self._walking_view(self._attempt, frame, head)
        boundary, words = guard.boundary_opacity(), self._words
        if self.ending and self.ending.planned and not guard.hold:
            if not self._thanked and self._now >= self._ended_at + _SECONDS_TO_STOP:
                self._sounds, self._thanked = (self._voice.finished,), True
            return View(
                Phase.FINISHED, message=words.finished, boundary=boundary, sounds=self._sounds
            )
        if self.ending or guard.hold:
            message = words.wall if guard.hold and guard.hold.near_wall else words.stand_still
            return View(
                Phase.STOPPED, message=message, warning=True, boundary=boundary, sounds=self._sounds
            )
        if self._paused:
            return View(Phase.PAUSED, message=words.paused, boundary=boundary, sounds=self._sounds)
        if loaded is None or head is None:
            return View(Phase.APPROACH, boundary=boundary, sounds=self._sounds)
        if self._told_to_stand:
            self._sounds, self._told_to_stand = (self._voice.carry_on,), False
        actions = [command.action for command in frame.commands]
        if self._approach is None:
            briefing = self._brief(loaded.trial, actions)
            if phase := briefing.phase:
                message = briefing.message(self._now, words)
                return View(phase, message=message, boundary=boundary, sounds=self._sounds)
            self._approach, actions = Approach(loaded, self._venue, head, words.no_way), []
            place = self._approach.placement
            self._log("placed", f"{place.x:.3f} {place.y:.3f} {math.degrees(place.direction):.2f}")
        if not self._approach.ready(head, self._now, actions) or not frame.displayed:
            return self._approach.view(head, boundary, self._sounds)
        self._attempt = RunningAttempt(
            loaded, self._approach.placement, self._recorder, frame.head.time
        )
        self._approach, self._begun, self._boundary_shown = None, False, False
        self._recorder.add_event(frame.head.time, loaded.trial.number, "appear")
        self._sounds += cues.cue_sounds(self._attempt.procedure, "appear")
        return self._walking_view(self._attempt, frame, head)

    def _brief(self, trial: Trial, actions: list[Action]) -> Briefing:
        """A run opens with the instructions in force, and never with a rest."""
        text = self._agenda.instructions(trial)
        if self._briefing is None:
            first_try = self._previous is not None and not self._recorder.attempts_at(trial.number)
            self._briefing = Briefing(
                self._now,
                rest=trial.rest if first_try else None,
                instructions=text if text != self._instructions else "",
            )
            before = None
        else:
            before = self._briefing.phase
            self._briefing.advance(self._now, actions)
        phase = self._briefing.phase
        if phase is None:
            self._instructions = text
        elif phase is not before:
            shown = " ".join(text.split()) if phase is Phase.INSTRUCTIONS else ""
            self._log(phase.value, as_note(shown))
        return self._briefing

    def _walking_view(self, attempt: RunningAttempt, frame: FrameInput, head: HeadSample) -> View:
        crowd = attempt.show(frame, head)
        if not self._begun and self._now >= attempt.begin - INSTANT:
            self._begun = True
            self._log("begin")
            self._sounds += cues.cue_sounds(attempt.procedure, "begin")
        boundary = self._guard.boundary_opacity(
            attempt.seconds_to_end(head, self._now) + _SECONDS_TO_STOP
        )
        if (boundary > 0) != self._boundary_shown:
            self._boundary_shown = boundary > 0
            self._log("boundary-shown" if boundary else "boundary-hidden")
        return View(
            Phase.WALK if self._begun else Phase.WAIT,
            crowd=crowd,
            boundary=boundary,
            sounds=self._sounds,
            placement=attempt.placement,
            trial_time=attempt.time,
            crowd_speed=attempt.pace,
        )
