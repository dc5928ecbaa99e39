"""Windows: the WGL context, the performance counter, the scheduler and the console."""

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
_UNTIL_TOLD, _STAY_AWAKE, _KEEP_DISPLAY_ON = 0x8000_0000, 0x1, 0x2
_STANDARD_INPUT = -10
_QUICK_EDIT, _EXTENDED_FLAGS = 0x40, 0x80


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


@contextmanager
def undisturbed() -> Iterator[None]:
    """No sleep in an hour without a key press, and no selecting of text in the console.

    One click there starts a selection, and the next line printed then waits for its end.
    """
    kernel = _library("kernel32")
    kernel.GetStdHandle.restype = _HANDLE
    console, mode = _HANDLE(kernel.GetStdHandle(_STANDARD_INPUT)), ctypes.c_uint32()
    has_console = kernel.GetConsoleMode(console, ctypes.byref(mode))
    if has_console:
        kernel.SetConsoleMode(console, mode.value & ~_QUICK_EDIT | _EXTENDED_FLAGS)
    kernel.SetThreadExecutionState(ctypes.c_uint32(_UNTIL_TOLD | _STAY_AWAKE | _KEEP_DISPLAY_ON))
    try:
        yield
    finally:
        kernel.SetThreadExecutionState(ctypes.c_uint32(_UNTIL_TOLD))
        if has_console:
            kernel.SetConsoleMode(console, mode.value)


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
