"""The connection to the OpenXR runtime and its headset, before any graphics."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from vrlab.core.errors import DeviceError
from vrlab.devices.xr.active_runtime import CHOOSE_A_RUNTIME, find_active_runtime
from vrlab.devices.xr.openxr import STEREO, CallFailed, check, create, listed, raw, xr
from vrlab.devices.xr.system import native

OPENGL = "XR_KHR_opengl_enable"
USER_PRESENCE = "XR_EXT_user_presence"
REFRESH_RATE = "XR_FB_display_refresh_rate"


class NoHeadset(DeviceError):
    """The runtime works, but has no headset."""


class Runtime:
    """Raises `DeviceError`, naming the active runtime and the way out, if it cannot be used."""

    def __init__(self) -> None:
        self._active = find_active_runtime()
        self.instance: Any = None
        self.name = self._active.name if self._active else "the OpenXR runtime"
        with _runtime_silenced():
            try:
                self._connect()
                self._find_headset()
            except BaseException:
                self.close()
                raise

    def function(self, name: str, *argument_types: Any) -> Any:
        """An extension's function."""
        address = create(
            xr.PFN_xrVoidFunction, raw.xrGetInstanceProcAddr, self.instance, name.encode()
        )
        function = ctypes.cast(address, ctypes.CFUNCTYPE(ctypes.c_int, *argument_types))
        function.__name__ = name  # type: ignore[attr-defined]
        return function

    def oldest_opengl(self) -> tuple[int, int]:
        """The specification demands this question before a session is created."""
        kind = xr.GraphicsRequirementsOpenGLKHR
        ask = self.function(
            "xrGetOpenGLGraphicsRequirementsKHR", xr.Instance, xr.SystemId, ctypes.POINTER(kind)
        )
        version = create(kind, ask, self.instance, self.system).min_api_version_supported
        return version.major, version.minor

    def refresh_rate(self, session: Any) -> float | None:
        """The display's own, where the runtime tells it."""
        if REFRESH_RATE not in self.extensions:
            return None
        kind = ctypes.c_float
        try:
            ask = self.function("xrGetDisplayRefreshRateFB", xr.Session, ctypes.POINTER(kind))
            rate: float = create(kind, ask, session).value
        except CallFailed:
            return None
        return rate if rate > 0 else None

    def close(self) -> None:
        instance, self.instance = self.instance, None
        # SteamVR on Linux never returns from this call.
        if instance is not None and not (sys.platform == "linux" and "SteamVR" in self.name):
            with suppress(CallFailed):
                check(raw.xrDestroyInstance, instance)

    def _connect(self) -> None:
        try:
            offered = listed(
                xr.ExtensionProperties, raw.xrEnumerateInstanceExtensionProperties, None
            )
            names = {extension.extension_name.decode() for extension in offered}
            if OPENGL not in names:
                raise DeviceError(
                    f"The active OpenXR runtime, {self._active or self.name}, cannot show OpenGL "
                    f"pictures (it lacks {OPENGL}). Make SteamVR, Meta Quest Link or another "
                    f"runtime that can the active one. {CHOOSE_A_RUNTIME}"
                )
            self.extensions = names & {OPENGL, USER_PRESENCE, REFRESH_RATE, native.TIME_EXTENSION}
            wanted = xr.InstanceCreateInfo(
                application_info=xr.ApplicationInfo("vrlab", engine_name="Panda3D"),
                enabled_extension_names=sorted(self.extensions),
            )
            self.instance = create(xr.Instance, raw.xrCreateInstance, wanted)
            about = create(xr.InstanceProperties, raw.xrGetInstanceProperties, self.instance)
        except CallFailed as failure:
            raise DeviceError(self._why_unreachable(failure)) from None
        self.name = f"{about.runtime_name.decode(errors='replace')} {about.runtime_version}"

    def _why_unreachable(self, failure: CallFailed) -> str:
        if self._active is None:
            return (
                "No headset was found: this computer has no active OpenXR runtime. Install the "
                f"headset's software and make it the active runtime. {CHOOSE_A_RUNTIME}"
            )
        if not self._active.manifest.is_file():
            return (
                f"No headset was found: the active OpenXR runtime is set to {self._active}, but "
                f"that file is missing. Choose the runtime again. {CHOOSE_A_RUNTIME}"
            )
        return (
            f"No headset was found: the active OpenXR runtime, {self._active}, does not answer "
            f"({failure}). {self._active.how_to_start}"
        )

    def _find_headset(self) -> None:
        wanted = xr.SystemGetInfo(xr.FormFactor.HEAD_MOUNTED_DISPLAY)
        presence = xr.SystemUserPresencePropertiesEXT()
        about = xr.SystemProperties(next=presence if USER_PRESENCE in self.extensions else None)
        try:
            self.system = create(xr.SystemId, raw.xrGetSystem, self.instance, wanted)
            check(raw.xrGetSystemProperties, self.instance, self.system, ctypes.byref(about))
            views = listed(
                xr.ViewConfigurationView,
                raw.xrEnumerateViewConfigurationViews,
                self.instance,
                self.system,
                STEREO,
            )
        except CallFailed as failure:
            cure = self._active.how_to_start if self._active else "Connect it and wake it."
            raise NoHeadset(
                f"No headset was found by the active OpenXR runtime, {self.name} ({failure}). "
                f"{cure} If the headset belongs to another runtime, make that the active one. "
                f"{CHOOSE_A_RUNTIME}"
            ) from None
        self.headset: str = about.system_name.decode(errors="replace")
        self.tracks_position = bool(about.tracking_properties.position_tracking)
        self.senses_wearer = bool(presence.supports_user_presence)
        self.eye_sizes: list[tuple[int, int]] = [
            (view.recommended_image_rect_width, view.recommended_image_rect_height)
            for view in views
        ]


@contextmanager
def _runtime_silenced() -> Iterator[None]:
    """Runtimes write to the process's own error stream. XR_LOADER_DEBUG=all lets them."""
    if os.environ.get("XR_LOADER_DEBUG", "none") != "none" or sys.stderr is None:
        yield
        return
    sys.stderr.flush()
    kept = os.dup(2)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(kept, 2)
        os.close(kept)
