"""Sampling the head at fixed times, on a thread of its own."""

import math
import sys
import threading
import time
from collections.abc import Callable

from vrlab.devices.xr.system import native
from vrlab.recording.samples import HeadSample

# Runtimes must remember this many seconds of poses. An older sample is left as a gap.
HISTORY = 0.05
_TIME_TO_ANSWER = 0.005
# The longest that the frame loop may keep the interpreter from this thread; Python's is 5 ms.
_SWITCH_INTERVAL = 0.001


def next_tick(tick: int, *, now: float, rate: float) -> int:
    """The sample after `tick`, or the oldest that the runtime still remembers."""
    return max(tick + 1, math.ceil((now - HISTORY + _TIME_TO_ANSWER) * rate))


class Sampler:
    def __init__(
        self,
        *,
        rate: float,
        now: Callable[[], float],
        locate: Callable[[float], HeadSample],
        on_sample: Callable[[HeadSample], None],
    ) -> None:
        self._rate, self._now, self._locate, self._on_sample = rate, now, locate, on_sample
        self._stopping = False
        self._failure: Exception | None = None
        self._usual_interval = sys.getswitchinterval()
        sys.setswitchinterval(_SWITCH_INTERVAL)
        self._thread = threading.Thread(target=self._run, name="head sampler", daemon=True)
        self._thread.start()

    def raise_failure(self) -> None:
        """Bring an error from the thread to its caller: a session must not run on unrecorded."""
        if self._failure is not None:
            raise self._failure

    def stop(self) -> bool:
        """False if the thread is stuck in the runtime."""
        self._stopping = True
        self._thread.join(timeout=2.0)
        sys.setswitchinterval(self._usual_interval)
        return not self._thread.is_alive()

    def _run(self) -> None:
        try:
            with native.punctual_thread():
                tick = math.floor(self._now() * self._rate)
                while not self._stopping:
                    due = next_tick(tick, now=self._now(), rate=self._rate)
                    early = due / self._rate - self._now()
                    if early > 0:
                        # Unlike Event.wait, sleep has a high-resolution timer on Windows.
                        time.sleep(early)
                    else:
                        tick = due
                        self._take(tick / self._rate)
        except Exception as failure:
            self._failure = failure

    def _take(self, seconds: float) -> None:
        sample = self._locate(seconds)
        # Held up for longer, the runtime may have answered with a later pose.
        if self._now() - seconds <= HISTORY:
            self._on_sample(sample)
