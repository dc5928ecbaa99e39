"""Finds lost tracking, frozen poses and jumps in the samples, whatever the runtime claims."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from vrlab.recording.samples import HeadSample

LOST, FROZEN, JUMP = "tracking-lost", "tracking-frozen", "pose-jump"

_LOST_SECONDS = 0.1
_FROZEN_SECONDS, _FROZEN_SAMPLES = 0.3, 8
_SILENT_SECONDS = 0.5
_JUMP_METRES, _TOP_SPEED = 0.25, 2.5
_JUMP_ANGLE, _TOP_TURN_RATE = math.radians(15), math.radians(700)
_STEADY_JUMP_ANGLE, _TOP_TURN_ACCELERATION = math.radians(8), math.radians(4000)
_TURN_MEMORY, _TIMING_SLACK = 0.3, 0.1  # seconds
_SECONDS_TO_STOP = 1.0  # after tracking has gone


class Fault(NamedTuple):
    name: str
    time: float  # when it began, on the device's clock
    detail: str = ""

    @property
    def reason(self) -> str:
        return f"{self.name} ({self.detail})" if self.detail else self.name


class TrackingMonitor:
    """Only a `real` tracker can freeze or jump: a desktop walker stands still and spins."""

    def __init__(self, *, real: bool) -> None:
        self._real = real
        self.problem = ""  # LOST or FROZEN, for as long as it lasts
        self.head: HeadSample | None = None  # the latest that was tracked
        self._moved: HeadSample | None = None  # the latest whose position was new
        self._has_moved = False
        self._repeats = 0
        self._turn_rate = 0.0  # the fastest of late
        self._untracked_since: float | None = None
        self._silent_since: float | None = None
        self._faults: list[Fault] = []

    def watch(self, samples: Sequence[HeadSample], now: float) -> list[Fault]:
        """The faults that begin in these samples."""
        self._faults = []
        for sample in samples:
            if sample.tracked and math.isfinite(sum(sample[1:8])):
                self._untracked_since, self.head = None, sample
                if self._real:
                    self._follow(sample)
                else:
                    self.problem = ""
            elif self._untracked_since is None:
                self._untracked_since = sample.time
            elif sample.time - self._untracked_since >= _LOST_SECONDS:
                self._begin(LOST, self._untracked_since, "the runtime reports no tracking")
        # Counted from a frame, as a stall of the whole program stops the samples too.
        if samples:
            self._silent_since = None
        elif self._silent_since is None:
            self._silent_since = now
        elif now - self._silent_since > _SILENT_SECONDS:
            self._begin(LOST, self._silent_since, "no poses arrive")
        return self._faults

    def _follow(self, sample: HeadSample) -> None:
        last = self._moved
        if last is not None and sample[1:4] == last[1:4]:
            self._repeats += 1
            if self._repeats >= _FROZEN_SAMPLES and sample.time - last.time >= _FROZEN_SECONDS:
                self._begin(FROZEN, last.time, "the position has stopped changing")
            return
        # Until tracking starts, runtimes repeat a default pose; leaving it is no jump.
        if last is not None and self._has_moved:
            self._check_step(last, sample)
        self._has_moved = last is not None
        self._moved, self._repeats, self.problem = sample, 0, ""

    def _check_step(self, last: HeadSample, sample: HeadSample) -> None:
        dt = sample.time - last.time
        walking = min(dt, _SECONDS_TO_STOP) if self.problem else dt
        step = math.dist(sample[1:4], last[1:4])
        alike = sample.qx * last.qx + sample.qy * last.qy + sample.qz * last.qz
        turn = 2 * math.acos(min(1.0, abs(alike + sample.qw * last.qw)))
        # A small turn of the tracker moves the far wall a long way, and a steady head cannot
        # start to turn at once.
        rate = self._turn_rate
        possible_turn = min(
            _JUMP_ANGLE + _TOP_TURN_RATE * dt,
            _STEADY_JUMP_ANGLE + rate * (dt + _TIMING_SLACK) + _TOP_TURN_ACCELERATION * dt * dt,
        )
        self._turn_rate = max(rate * math.exp(-dt / _TURN_MEMORY), turn / max(dt, 1e-3))
        if step > _JUMP_METRES + _TOP_SPEED * walking or turn > possible_turn:
            detail = f"{step:.2f} m and {math.degrees(turn):.0f} degrees in {1000 * dt:.0f} ms"
            self._faults.append(Fault(JUMP, max(last.time, sample.time - _SILENT_SECONDS), detail))

    def _begin(self, name: str, since: float, detail: str) -> None:
        if not self.problem:
            self.problem = name
            self._faults.append(Fault(name, since, detail))
