"""The OpenXR calls of a session, answered from a script: for faults that Monado cannot make."""

import ctypes
from collections import defaultdict, deque
from types import SimpleNamespace

from vrlab.devices.xr.lifecycle import Session
from vrlab.devices.xr.openxr import raw, xr

_PLAIN = (
    "xrCreateSession xrCreateReferenceSpace xrBeginSession xrEndSession xrDestroySession "
    "xrWaitFrame xrBeginFrame xrEndFrame xrCreateSwapchain xrEnumerateSwapchainImages "
    "xrAcquireSwapchainImage xrWaitSwapchainImage xrReleaseSwapchainImage xrStringToPath "
    "xrCreateActionSet xrCreateAction xrSuggestInteractionProfileBindings xrSyncActions "
    "xrAttachSessionActionSets"
)


def enumeration(items):
    def answer(*arguments):
        *_, capacity, count, into = arguments
        count._obj.value = len(items)
        for index, item in enumerate(items[:capacity]):
            into[index] = item
        return 0

    return answer


class FakeRuntime:
    """`results[name]` holds what the next calls return; after those, success."""

    def __init__(self, monkeypatch):
        self._monkeypatch = monkeypatch
        self.calls, self.results, self._queue = [], defaultdict(deque), deque()
        self.spaces = [xr.ReferenceSpaceType.VIEW, xr.ReferenceSpaceType.STAGE]
        for name in _PLAIN.split():
            self.answer(name, lambda *arguments: 0)
        self.answer("xrPollEvent", self._poll)
        self.answer("xrEnumerateReferenceSpaces", enumeration(self.spaces))
        self.answer("xrRequestExitSession", lambda _: self.enter("VISIBLE", "STOPPING") or 0)

    def answer(self, name, function):
        def call(*arguments):
            self.calls.append(name)
            return self.results[name].popleft() if self.results[name] else function(*arguments)

        call.__name__ = name
        self._monkeypatch.setattr(raw, name, call)

    def send(self, *events):
        self._queue.extend(events)

    def enter(self, *states):
        self.send(*(xr.EventDataSessionStateChanged(state=xr.SessionState[s]) for s in states))

    def focused_session(self):
        session = Session(SimpleNamespace(instance=None, system=1, name="Fake 1.0"), None)
        self.enter("IDLE", "READY", "SYNCHRONIZED", "VISIBLE", "FOCUSED")
        session.poll()
        session.forget_start_up()
        return session

    def _poll(self, _instance, buffer):
        if not self._queue:
            return xr.Result.EVENT_UNAVAILABLE
        event = self._queue.popleft()
        ctypes.memmove(buffer, ctypes.byref(event), ctypes.sizeof(event))
        return 0
