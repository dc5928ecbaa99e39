"""Windows: the WGL context, the performance counter and the scheduler."""

import ctypes
import functools
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from vrlab.core.errors import DeviceError
from vrlab.devices.xr.openxr import xr

TIME_EXTENSION = "XR_KHR_win32_convert_performance_counter_time"
TIME_CONVERSION = "xrConvertWin32PerformanceCounterToTimeKHR"

Counter = ctypes.c_int64

_HANDLE = ctypes.c_void_p
_THIS_THREAD = _HANDLE(-2)
_HIGHEST_PRIORITY = 2


@functools.cache
def _library(name: str) -> Any:
    if sys.platform == "win32":
        return ctypes.WinDLL(name)
    raise DeviceError(f"{name}.dll exists only on Windows.")


def read_counter() -> Counter:
    counter = Counter()
    _library("kernel32").QueryPerformanceCounter(ctypes.byref(counter))
    return counter


@contextmanager
def punctual_thread() -> Iterator[None]:
    """Timed waits, such as the one for Python's interpreter lock, otherwise take 15.6 ms."""
    _library("kernel32").SetThreadPriority(_THIS_THREAD, _HIGHEST_PRIORITY)
    _library("winmm").timeBeginPeriod(1)
    try:
        yield
    finally:
        _library("winmm").timeEndPeriod(1)


class Context:
    """The OpenGL context that is current now, and its description for OpenXR."""

    def __init__(self) -> None:
        self._wgl = _library("opengl32")
        # Left as C ints, the handles would lose their upper halves.
        self._wgl.wglGetCurrentDC.restype = _HANDLE
        self._wgl.wglGetCurrentContext.restype = _HANDLE
        self._surface = self._wgl.wglGetCurrentDC()
        self._context = self._wgl.wglGetCurrentContext()
        if not self._surface or not self._context:
            raise DeviceError(
                "The window has no OpenGL context to share with the headset. Install the driver "
                "from the graphics card's maker, and do not use a remote desktop."
            )
        self.binding = xr.GraphicsBindingOpenGLWin32KHR(self._surface, self._context)

    def restore(self) -> None:
        """Some runtimes return with a context of their own current."""
        if self._wgl.wglGetCurrentContext() != self._context:
            self._wgl.wglMakeCurrent(_HANDLE(self._surface), _HANDLE(self._context))
