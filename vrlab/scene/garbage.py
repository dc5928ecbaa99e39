"""Keeping Python's cycle collector, whose pauses outlast a frame, out of trials."""

import gc


class GarbageControl:
    def __init__(self) -> None:
        self._was_enabled = gc.isenabled()
        self._holding = False

    def settle(self) -> None:
        """Collect now, and spare later collections the walk through all that has survived."""
        gc.unfreeze()
        gc.collect()
        gc.freeze()

    def hold(self, wanted: bool) -> None:
        if wanted == self._holding:
            return
        self._holding = wanted
        if wanted:
            gc.disable()
        elif self._was_enabled:
            gc.enable()

    def close(self) -> None:
        self.hold(False)
        gc.unfreeze()
