"""Keeping Python's cycle collector, whose pauses outlast a frame, out of trials."""

import gc

_MANY_OBJECTS = 20_000  # a millisecond or two to walk through


class GarbageControl:
    def __init__(self) -> None:
        self._was_enabled = gc.isenabled()
        self._holding = False

    def settle(self) -> None:
        """Collect now. A mass of survivors is imported code, which later collections skip."""
        gc.collect()
        if len(gc.get_objects()) > _MANY_OBJECTS:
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
