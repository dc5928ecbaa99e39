"""Linux: the GLX context, the monotonic clock and the scheduler."""

import ctypes
import time
from collections.abc import Iterator
from contextlib import contextmanager

from vrlab.core.errors import DeviceError
from vrlab.devices.xr.openxr import xr

TIME_EXTENSION = "XR_KHR_convert_timespec_time"
TIME_CONVERSION = "xrConvertTimespecTimeToTimeKHR"


class Counter(ctypes.Structure):
    _fields_ = (("seconds", ctypes.c_int64), ("nanoseconds", ctypes.c_long))


def read_counter() -> Counter:
    return Counter(*divmod(time.monotonic_ns(), 1_000_000_000))


@contextmanager
def punctual_thread() -> Iterator[None]:
    """Linux wakes a sleeping thread promptly as it is."""
    yield


@contextmanager
def undisturbed() -> Iterator[None]:
    """Terminals here do not hold a program up, and desktops have no common switch for sleep."""
    yield


class Context:
    """The OpenGL context that is current now, and its description for OpenXR."""

    def __init__(self) -> None:
        from OpenGL import GLX

        self._glx = GLX
        self._context = GLX.glXGetCurrentContext()
        if not self._context:
            raise DeviceError(
                "The window has no GLX context to share with the headset. Run under X11 or "
                "XWayland, with DISPLAY set."
            )
        self._display = GLX.glXGetCurrentDisplay()
        self._drawable = GLX.glXGetCurrentDrawable()
        number, screen, count, visual = (ctypes.c_int() for _ in range(4))
        GLX.glXQueryContext(self._display, self._context, GLX.GLX_FBCONFIG_ID, number)
        GLX.glXQueryContext(self._display, self._context, GLX.GLX_SCREEN, screen)
        wanted = (ctypes.c_int * 3)(GLX.GLX_FBCONFIG_ID, number.value, 0)
        configs = GLX.glXChooseFBConfig(self._display, screen.value, wanted, count)
        config = configs[0] if count.value else None
        if config:
            GLX.glXGetFBConfigAttrib(self._display, config, GLX.GLX_VISUAL_ID, visual)
        self.binding = xr.GraphicsBindingOpenGLXlibKHR(
            self._display, visual.value, config, self._drawable, self._context
        )

    def restore(self) -> None:
        """Some runtimes return with a context of their own current."""
        current = ctypes.cast(self._glx.glXGetCurrentContext(), ctypes.c_void_p)
        if current.value != ctypes.cast(self._context, ctypes.c_void_p).value:
            self._glx.glXMakeCurrent(self._display, self._drawable, self._context)
