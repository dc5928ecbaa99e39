"""Asking the runtime where the head is."""

import ctypes
from contextlib import suppress

from vrlab.devices.xr.clock import Clock
from vrlab.devices.xr.lifecycle import Session
from vrlab.devices.xr.openxr import CallFailed, check, raw, xr
from vrlab.devices.xr.poses import StageToLab
from vrlab.recording.samples import HeadSample

NEVER_SEEN = HeadSample(0.0, 0.0, 0.0, 1.6, 0.0, 0.0, 0.0, 1.0, False)


class Tracker:
    """Not to be shared between threads."""

    def __init__(self, session: Session, clock: Clock, to_lab: StageToLab) -> None:
        self._session, self._clock, self._to_lab = session, clock, to_lab
        self._location = xr.SpaceLocation()
        self._last = NEVER_SEEN

    def locate(self, seconds: float) -> HeadSample:
        """Where there is no pose, the last one again, marked as not tracked."""
        session, location, flags = self._session, self._location, 0
        when = self._clock.to_runtime(seconds)
        if when is not None and session.running:
            with suppress(CallFailed):  # if the runtime has gone, the frame loop finds that out
                check(raw.xrLocateSpace, session.head, session.stage, when, ctypes.byref(location))
                flags = location.location_flags.value
        self._last = self._to_lab.sample(seconds, location.pose, flags, self._last)
        return self._last
