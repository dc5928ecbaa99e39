"""The Windows path, as far as it goes on any system: real structures, made-up libraries."""

import ctypes
import struct
import sys
from pathlib import PurePath
from types import SimpleNamespace
from unittest.mock import MagicMock, call

import pytest

from vrlab.core.errors import DeviceError
from vrlab.devices.xr import active_runtime, clock, win32
from vrlab.devices.xr.openxr import xr

SURFACE, CONTEXT = 0xFFFFFFFF_8A011234, 0x7FF6_00020001  # neither fits a C int


@pytest.fixture
def dll(monkeypatch):
    from xr.platform import windows

    binding = windows.GraphicsBindingOpenGLWin32KHR
    monkeypatch.setattr(xr, binding.__name__, binding, raising=False)
    library = MagicMock()
    library.wglGetCurrentDC = ctypes.CFUNCTYPE(ctypes.c_void_p)(lambda: SURFACE)
    library.wglGetCurrentDC.restype = ctypes.c_int  # as ctypes leaves a fresh function
    library.wglGetCurrentContext.return_value = CONTEXT
    monkeypatch.setattr(win32, "_library", lambda name: library)
    return library


def test_the_binding_has_the_layout_of_the_specification(dll):
    kind, chain, surface, context = struct.unpack("<i4xQQQ", bytes(win32.Context().binding))
    assert (kind, chain, surface, context) == (1000023000, 0, SURFACE, CONTEXT)


def test_the_context_is_made_current_again_only_if_the_runtime_took_it(dll):
    context = win32.Context()
    context.restore()
    dll.wglMakeCurrent.assert_not_called()
    dll.wglGetCurrentContext.return_value = None
    context.restore()
    assert [handle.value for handle in dll.wglMakeCurrent.call_args.args] == [SURFACE, CONTEXT]


def test_no_context_is_a_device_error(dll):
    dll.wglGetCurrentContext.return_value = None
    with pytest.raises(DeviceError, match="driver"):
        win32.Context()


def test_the_fine_timer_is_given_back_even_after_a_failure(dll):
    with pytest.raises(KeyError), win32.punctual_thread():
        raise KeyError
    assert dll.mock_calls[-2:] == [call.timeBeginPeriod(1), call.timeEndPeriod(1)]


def test_a_session_keeps_the_computer_awake_and_the_console_from_selecting(dll):
    def get_mode(console, mode):
        mode._obj.value = 0x1F7  # a new console's
        return console.value == SURFACE

    dll.GetStdHandle.return_value, dll.GetConsoleMode = SURFACE, get_mode
    with pytest.raises(KeyError), win32.undisturbed():
        raise KeyError
    assert [one.args[1] for one in dll.SetConsoleMode.mock_calls] == [0x1B7, 0x1F7]
    states = [one.args[0].value for one in dll.SetThreadExecutionState.mock_calls]
    assert states == [0x80000003, 0x80000000]


def test_the_performance_counter_is_converted_by_the_runtime(dll, monkeypatch):
    ticks = 12_345_678_901_234
    dll.QueryPerformanceCounter = lambda counter: setattr(counter._obj, "value", ticks)

    def function(name, *types):
        def convert(_instance, counter, time):
            time[0] = counter[0] * 100
            return 0

        assert name == "xrConvertWin32PerformanceCounterToTimeKHR"
        return ctypes.CFUNCTYPE(ctypes.c_int, *types)(convert)

    monkeypatch.setattr(clock, "native", win32)
    monkeypatch.setattr(clock, "time", SimpleNamespace(perf_counter_ns=lambda: 7))
    offered = {"XR_KHR_win32_convert_performance_counter_time"}
    timer = clock.Clock.of(SimpleNamespace(extensions=offered, function=function, instance=None))
    assert timer.to_runtime(0.0) == ticks * 100


@pytest.mark.parametrize(
    ("manifest", "name"),
    [
        ("C:/Program Files/Oculus/Support/oculus-runtime/oculus_openxr_64.json", "Meta Quest Link"),
        ("C:/Steam/steamapps/common/SteamVR/steamxr_win64.json", "SteamVR"),
        ("C:/Windows/System32/MixedRealityRuntime.json", "Windows Mixed Reality"),
    ],
)
def test_the_active_runtime_is_read_from_the_registry(monkeypatch, manifest, name):
    registry = MagicMock()
    registry.QueryValueEx.return_value = (manifest, 1)
    monkeypatch.setitem(sys.modules, "winreg", registry)
    monkeypatch.setattr(active_runtime, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.delenv("XR_RUNTIME_JSON", raising=False)
    found = active_runtime.find_active_runtime()
    assert (found.name, found.manifest) == (name, PurePath(manifest))
    assert registry.OpenKey.call_args.args[1] == r"SOFTWARE\Khronos\OpenXR\1"
    registry.OpenKey.side_effect = FileNotFoundError
    assert active_runtime.find_active_runtime() is None
