"""Decides when nobody may walk, and what ends the stop."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from vrlab.recording.samples import HeadSample
from vrlab.session.alignment import (
    DOUBTED,
    VERIFIED,
    AlignmentCheck,
    alignment_stamp,
    cause_of_doubt,
    remember_doubt,
)
from vrlab.session.boundary import Boundary
from vrlab.session.lab import Lab
from vrlab.session.tracking import Fault, TrackingMonitor
from vrlab.session.view import FrameInput, Happening

MARGIN, STOP_KEY = "margin", "stop-key"

_SETTLE_SECONDS = 2.0  # that all must have been well before anyone walks on
_WALL_SECONDS = 3.0
_FURTHER = 0.15  # metres further beyond the margin that bring another warning
_CURES = {Happening.FOCUS_GAINED: Happening.FOCUS_LOST}
_CURES[Happening.HEADSET_WORN] = Happening.HEADSET_REMOVED
_ADVICE = {
    Happening.FOCUS_LOST: "Another program has the focus. Close the headset's menu.",
    Happening.HEADSET_REMOVED: "The headset is off or asleep. The session goes on when it is worn.",
}


@dataclass(frozen=True, slots=True)
class Hold:
    advice: str  # for the experimenter
    near_wall: bool = False


class Guard:
    def __init__(
        self, lab: Lab | None, *, real: bool, doubt: str, log: Callable[[str, str], None]
    ) -> None:
        self._lab, self._log, self._real = lab, log, real
        self.tracking = TrackingMonitor(real=real)
        self._boundary = Boundary(lab) if lab else None
        self._check = AlignmentCheck(lab, doubt) if lab and doubt else None
        self._absences: dict[Happening, None] = {}
        self._stopped = False
        self._settled_at = self._wall_until = -math.inf
        self._alarm_below: float | None = None
        self._was_lost = False
        self.hold: Hold | None = None

    def watch(self, frame: FrameInput, samples: Sequence[HeadSample]) -> list[Fault]:
        """The faults that have begun since the last frame."""
        now = frame.now
        faults = self.tracking.watch(samples, now)
        for event in frame.events:
            if event.happening in _CURES:
                self._absences.pop(_CURES[event.happening], None)
                self._log(event.happening.value, event.detail)
            elif event.happening not in self._absences:
                faults.append(Fault(event.happening.value, now - event.seconds_ago, event.detail))
                if event.happening in _ADVICE:
                    self._absences[event.happening] = None
        if self._was_lost and not self.tracking.problem:
            self._log("tracking-regained", "")
        self._was_lost = bool(self.tracking.problem)
        for fault in faults:
            self._doubt(fault)
        if faults or self._was_lost or self._absences:
            self._settled_at = now + _SETTLE_SECONDS
        self._watch_margin(now, faults)
        self._decide(now)
        return faults

    @property
    def in_doubt(self) -> bool:
        return self._check is not None

    def stop(self, now: float) -> None:
        self._stopped = True
        self._decide(now)

    def resume(self, now: float) -> None:
        """The experimenter's word that all is well; in doubt, that a mark is underfoot."""
        head = self.tracking.head
        if self._check is None:
            self._stopped = False
        elif self._lab and head and not self.tracking.problem:
            self._log("mark-checked", self._check.measure(head))
            if self._check.passed:
                self._log(VERIFIED, alignment_stamp(self._lab))
                self._check, self._settled_at = None, now + _SETTLE_SECONDS
        self._decide(now)

    def boundary_opacity(self, stops_within: float = math.inf) -> float:
        """Nothing when the pose is not to be trusted: a misplaced boundary would mislead."""
        if self._boundary is None or self._alarm_below is None:
            return 0.0
        return self._boundary.opacity(stops_within)

    def _doubt(self, fault: Fault) -> None:
        if (
            self._lab
            and self._real
            and (what := cause_of_doubt(self._lab, fault.name, fault.detail))
        ):
            self._check = AlignmentCheck(self._lab, what)
            remember_doubt(self._lab, what)
            self._log(DOUBTED, alignment_stamp(self._lab))

    def _watch_margin(self, now: float, faults: list[Fault]) -> None:
        boundary, head = self._boundary, self.tracking.head
        if boundary is None:
            return
        unworn = Happening.HEADSET_REMOVED in self._absences
        if head is None or self._was_lost or self._check or unworn:
            boundary.forget()
            self._alarm_below = None
            return
        boundary.update(head)
        clearance = boundary.clearance
        # Someone who starts beyond the margin, or is stopped there, may walk back in peace.
        relaxed = min(0.0, clearance - _FURTHER)
        if self._alarm_below is None:
            self._alarm_below = 0.0 if clearance > 0 else relaxed
        elif clearance < self._alarm_below:
            if now >= self._wall_until - _WALL_SECONDS / 2:
                faults.append(Fault(MARGIN, now, f"at x {head.x:.2f}, y {head.y:.2f}"))
                self._wall_until, self._alarm_below = now + _WALL_SECONDS, relaxed
        else:
            self._alarm_below = max(self._alarm_below, relaxed)

    def _decide(self, now: float) -> None:
        if now < self._wall_until:
            hold = Hold("The participant reached the margin. A pole will lead back.", True)
        elif self.tracking.problem:
            hold = Hold("Go to the participant. The session goes on when tracking is back.")
        elif self._check:
            hold = Hold(self._check.advice)
        elif self._absences:
            hold = Hold(_ADVICE[next(iter(self._absences))])
        elif self._stopped:
            hold = Hold("Stopped by you. Resume when it is safe.")
        elif now < self._settled_at:
            hold = Hold("All is well again. The session goes on in a moment.")
        else:
            hold = None
        self.hold = hold
