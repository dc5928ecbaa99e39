"""An OpenXR session from creation to loss: its states, events, spaces and frames."""

import ctypes
import time
from contextlib import suppress
from typing import Any

from vrlab.core.errors import DeviceError
from vrlab.devices.xr.openxr import STEREO, CallFailed, check, create, listed, raw, xr
from vrlab.devices.xr.runtime import Runtime
from vrlab.session.view import DeviceEvent, Happening

_State = xr.SessionState
_Type = xr.StructureType
_SECONDS_TO_EXIT = 1.0
_WHY_UNFOCUSED = {
    _State.VISIBLE: "the runtime's own menu is open",
    _State.SYNCHRONIZED: "the headset is not showing vrlab",
}


class Session:
    """Its methods raise `CallFailed`; pass that to `lose`."""

    def __init__(self, runtime: Runtime, binding: Any) -> None:
        self._instance = runtime.instance
        wanted = xr.SessionCreateInfo(system_id=runtime.system, next=binding)
        self.handle = create(xr.Session, raw.xrCreateSession, runtime.instance, wanted)
        self.state = _State.IDLE
        self.running = False
        self.lost = ""  # the reason
        self._told_focused = True
        self._told_worn = True
        self._events: list[DeviceEvent] = []
        self._buffer = xr.EventDataBuffer()
        offered = listed(ctypes.c_int, raw.xrEnumerateReferenceSpaces, self.handle)
        if xr.ReferenceSpaceType.STAGE not in offered:
            raise DeviceError(
                f"The active OpenXR runtime, {runtime.name}, does not know where the floor is (it "
                "has no STAGE space). Do its own room-scale or boundary set-up, then try again."
            )
        self.stage = self._space(xr.ReferenceSpaceType.STAGE)
        self.head = self._space(xr.ReferenceSpaceType.VIEW)

    @property
    def focused(self) -> bool:
        return self.running and self.state == _State.FOCUSED

    def poll(self) -> None:
        """Act on all that the runtime has to say."""
        while not self.lost:
            self._buffer.type, self._buffer.next = _Type.EVENT_DATA_BUFFER, None
            result = check(raw.xrPollEvent, self._instance, ctypes.byref(self._buffer))
            if result == xr.Result.EVENT_UNAVAILABLE:
                return
            self._handle_event()

    def take_events(self) -> list[DeviceEvent]:
        self._tell_focus()
        events, self._events = self._events, []
        return events

    def forget_start_up(self) -> None:
        """Runtimes announce their origin as they start. Report only what is still so."""
        self._told_focused = True
        self._events = [e for e in self._events if e.happening == Happening.RUNTIME_LOST]
        if not self._told_worn:
            self._events.append(DeviceEvent(Happening.HEADSET_REMOVED))

    def lose(self, reason: object) -> None:
        self.running = False
        if not self.lost:
            self.lost = str(reason)
            self._events.append(DeviceEvent(Happening.RUNTIME_LOST, self.lost))

    def tell_interruption(self, reason: str, seconds: float = 0.0) -> None:
        """For the participant it was as a loss of focus that is already over."""
        if self._told_focused and not self.lost:
            self._told_focused = False
            self._events.append(DeviceEvent(Happening.FOCUS_LOST, reason, seconds))

    def begin_frame(self) -> Any:
        """Wait for the display, and return the frame's state."""
        frame = create(xr.FrameState, raw.xrWaitFrame, self.handle, None)
        check(raw.xrBeginFrame, self.handle, None)  # FRAME_DISCARDED is about the one before
        return frame

    def end_frame(self, display_time: int, layer: Any = None) -> None:
        layers = None if layer is None else [ctypes.byref(layer)]
        try:
            check(raw.xrEndFrame, self.handle, xr.FrameEndInfo(display_time, layers=layers))
        except CallFailed as failure:
            # A pose or time refused after a tracking glitch or a stall costs only this frame.
            if failure.result not in (xr.Result.ERROR_POSE_INVALID, xr.Result.ERROR_TIME_INVALID):
                raise

    def close(self) -> None:
        with suppress(CallFailed):
            if self.running:
                check(raw.xrRequestExitSession, self.handle)
            deadline = time.monotonic() + _SECONDS_TO_EXIT
            while self.running and time.monotonic() < deadline:
                self.poll()
                time.sleep(0.005)
        self.running = False
        with suppress(CallFailed):
            check(raw.xrDestroySession, self.handle)  # and with it its spaces and swapchains

    def _space(self, kind: Any) -> Any:
        wanted = xr.ReferenceSpaceCreateInfo(kind, xr.Posef())
        return create(xr.Space, raw.xrCreateReferenceSpace, self.handle, wanted)

    def _handle_event(self) -> None:
        # Read as a number: pyopenxr raises on a type that is newer than it is.
        kind = ctypes.c_int.from_buffer(self._buffer).value
        if kind == _Type.EVENT_DATA_SESSION_STATE_CHANGED:
            self._enter(xr.EventDataSessionStateChanged.from_buffer(self._buffer).state)
        elif kind == _Type.EVENT_DATA_INSTANCE_LOSS_PENDING:
            self.lose("the runtime is shutting down")
        elif kind == _Type.EVENT_DATA_REFERENCE_SPACE_CHANGE_PENDING:
            # Whichever space is named: some runtimes move STAGE with it and do not say so.
            self._tell_recentred("the runtime moved its origin")
        elif kind == _Type.EVENT_DATA_EVENTS_LOST:
            self._tell_recentred("the runtime dropped events, so a recentre cannot be ruled out")
        elif kind == _Type.EVENT_DATA_USER_PRESENCE_CHANGED_EXT:
            event = xr.EventDataUserPresenceChangedEXT.from_buffer(self._buffer)
            if bool(event.is_user_present) != self._told_worn:
                self._told_worn = not self._told_worn
                happening = Happening.HEADSET_WORN if self._told_worn else Happening.HEADSET_REMOVED
                self._events.append(DeviceEvent(happening))

    def _enter(self, state: Any) -> None:
        self.state = state
        if state == _State.READY:
            check(raw.xrBeginSession, self.handle, xr.SessionBeginInfo(STEREO))
            self.running = True
        elif state == _State.STOPPING:  # as when the headset sleeps; READY may come again
            self.running = False
            check(raw.xrEndSession, self.handle)
        elif state == _State.LOSS_PENDING:
            self.lose("the runtime lost the headset")
        elif state == _State.EXITING:
            self.lose("vrlab was closed from the runtime's own menu")
        self._tell_focus()

    def _tell_focus(self) -> None:
        if self.lost or self.focused == self._told_focused:
            return
        self._told_focused = self.focused
        if self.focused:
            self._events.append(DeviceEvent(Happening.FOCUS_GAINED))
        else:
            reason = _WHY_UNFOCUSED.get(self.state, "the headset is asleep or not connected")
            self._events.append(DeviceEvent(Happening.FOCUS_LOST, reason))

    def _tell_recentred(self, detail: str) -> None:
        # One recentre comes as an event for each space.
        if not any(event.happening == Happening.RECENTRED for event in self._events):
            self._events.append(DeviceEvent(Happening.RECENTRED, detail))
