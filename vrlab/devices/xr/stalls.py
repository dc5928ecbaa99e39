"""Noticing that the frame loop stands still, and with it the boundary and the stop key.

Windows holds the loop for as long as a window is dragged, and a runtime can hang in a call.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_POLL_SECONDS = 0.05


class StallWatch:
    """Calls `alarm`, on a thread of its own, when a watched step has taken `patience` seconds."""

    def __init__(self, *, patience: float, alarm: Callable[[], None]) -> None:
        self._patience, self._alarm = patience, alarm
        self._lock = threading.Lock()  # so that no alarm sounds once its step is over
        self._since: float | None = None
        self._longest = 0.0
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="stall watch", daemon=True)
        self._thread.start()

    @contextmanager
    def watching(self, wanted: bool) -> Iterator[None]:
        began = time.perf_counter()
        self._since = began if wanted else None
        try:
            yield
        finally:
            with self._lock:
                self._since = None
            if wanted:
                self._longest = max(self._longest, time.perf_counter() - began)

    def take_stall(self) -> float | None:
        """The seconds of the longest stall since the last call."""
        longest, self._longest = self._longest, 0.0
        return longest if longest > self._patience else None

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    def _run(self) -> None:
        while not self._closing.wait(_POLL_SECONDS):
            with self._lock:
                if self._since is not None and time.perf_counter() - self._since > self._patience:
                    self._since = None
                    self._alarm()
