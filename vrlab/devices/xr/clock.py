"""Seconds since the device opened, and their relation to the runtime's own time."""

import ctypes
import time
from collections.abc import Callable

from vrlab.devices.xr.openxr import create, xr
from vrlab.devices.xr.runtime import Runtime
from vrlab.devices.xr.system import native

_ASSUMED_LEAD = 2  # display periods from the start of a frame to its display
_FRAMES_TO_ESTIMATE = 30


class Clock:
    """`ask_time` gives the runtime's present time in nanoseconds.

    Without it, the present is estimated from the first frames' display times. Each sample is
    then still the pose at its own time stamp, but may be asked for a frame or two early or late.
    """

    def __init__(self, ask_time: Callable[[], int] | None) -> None:
        self._ask_time = ask_time
        self._start = time.perf_counter_ns()
        self._zero: int | None = None  # the runtime's time at our start
        self._frames = 0
        self.synchronise()

    @classmethod
    def of(cls, runtime: Runtime) -> "Clock":
        if native.TIME_EXTENSION not in runtime.extensions:
            return cls(None)
        convert = runtime.function(
            native.TIME_CONVERSION,
            xr.Instance,
            ctypes.POINTER(native.Counter),
            ctypes.POINTER(xr.Time),
        )
        return cls(lambda: create(xr.Time, convert, runtime.instance, native.read_counter()).value)

    @property
    def exact(self) -> bool:
        return self._ask_time is not None

    def now(self) -> float:
        return (time.perf_counter_ns() - self._start) / 1e9

    def to_runtime(self, seconds: float) -> int | None:
        """None until the relation is known."""
        return None if self._zero is None else self._zero + round(seconds * 1e9)

    def to_seconds(self, runtime_time: int) -> float:
        return self.now() if self._zero is None else (runtime_time - self._zero) / 1e9

    def synchronise(self) -> None:
        """Compare the clocks, trusting the quickest of a few readings."""
        if self._ask_time is None:
            return
        readings = []
        for _ in range(7):
            before = time.perf_counter_ns()
            theirs = self._ask_time()
            after = time.perf_counter_ns()
            readings.append((after - before, theirs - ((before + after) // 2 - self._start)))
        self._zero = min(readings)[1]

    def note_frame(self, display_time: int, period: int) -> None:
        if self.exact or self._frames >= _FRAMES_TO_ESTIMATE:
            return
        self._frames += 1
        zero = display_time - _ASSUMED_LEAD * period - (time.perf_counter_ns() - self._start)
        # Err toward the past, which runtimes remember; the future they can only guess.
        self._zero = zero if self._zero is None else min(self._zero, zero)
