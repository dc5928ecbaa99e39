"""pyopenxr, and the one rule for its results.

Its wrappers raise on results that are no errors, such as a discarded frame, and then drop what
the call returned. So calls go to the raw functions, and their results through `check`.
"""

import ctypes
import os
from collections.abc import Callable
from typing import Any

from vrlab.core.errors import DeviceError

# The loader would print its own account of a missing runtime above ours.
os.environ.setdefault("XR_LOADER_DEBUG", "none")

try:
    import xr
    from xr import raw_functions as raw
except (ImportError, OSError, NotImplementedError, AttributeError) as error:
    raise DeviceError(
        f"OpenXR cannot be loaded on this machine ({error or type(error).__name__}). Headsets "
        "need Windows or Linux, with the graphics card's OpenGL driver (on Linux, libgl1)."
    ) from None

__all__ = ["CallFailed", "check", "create", "listed", "raw", "xr"]

STEREO = xr.ViewConfigurationType.PRIMARY_STEREO


class CallFailed(Exception):
    """The runtime answered with an error, or said that the session is about to be lost."""

    def __init__(self, call: str, result: int) -> None:
        self.result = result
        known = {int(member): f"XR_{member.name}" for member in xr.Result}
        super().__init__(f"{call} gave {known.get(result, f'error {result}')}")


def check(function: Callable[..., int], *arguments: Any) -> int:
    """Call, and return the result if it is a success of any kind."""
    try:
        result = int(function(*arguments))
    except ValueError:  # a vendor's own code, which pyopenxr cannot name
        result = xr.Result.ERROR_RUNTIME_FAILURE
    if result < 0 or result == xr.Result.SESSION_LOSS_PENDING:
        raise CallFailed(getattr(function, "__name__", "the runtime"), result)
    return result


def create(kind: Any, function: Callable[..., int], *arguments: Any) -> Any:
    """Call a function whose last argument receives a `kind`, and return that."""
    made = kind()
    check(function, *arguments, ctypes.byref(made))
    return made


def listed(kind: Any, function: Callable[..., int], *arguments: Any, base: Any = None) -> list[Any]:
    """Call an enumerating function twice, for the count and then for the items."""
    count = ctypes.c_uint32()
    check(function, *arguments, 0, ctypes.byref(count), None)
    items = (kind * count.value)(*(kind() for _ in range(count.value)))
    start = ctypes.cast(items, ctypes.POINTER(base or kind))
    check(function, *arguments, count.value, ctypes.byref(count), start)
    return list(items)[: count.value]
