"""Which OpenXR runtime this machine is set to use, and what to tell its user when it fails."""

import json
import os
import platform
import sys
from dataclasses import dataclass
from pathlib import Path

from vrlab.core.errors import InputError
from vrlab.core.text import read_text

CHOOSE_A_RUNTIME = (
    "In the Meta Quest Link app: Settings > General > OpenXR Runtime. In SteamVR: Settings > "
    "OpenXR. For Monado: set XR_RUNTIME_JSON to its openxr_monado.json."
)

# A word in the runtime's name or its manifest's path, its name, and how to get its headset going.
_KNOWN = (
    ("simulator", "Meta XR Simulator", "Choose the runtime of a real headset."),
    (
        "virtualdesktop",
        "Virtual Desktop",
        "Start the Streamer on this computer, and connect to it from the headset.",
    ),
    ("steam", "SteamVR", "Start SteamVR, and wait until its headset icon is lit."),
    (
        "oculus",
        "Meta Quest Link",
        "Start the Link app, connect the headset, wake it, and launch Link inside it.",
    ),
    ("varjo", "Varjo", "Start Varjo Base, and check there that the headset is connected."),
    ("mixedreality", "Windows Mixed Reality", "Plug the headset in and start its portal."),
    ("wivrn", "WiVRn", "Start the WiVRn server, and connect to it from the headset."),
    ("monado", "Monado", "Plug the headset in, and start monado-service."),
)


@dataclass(frozen=True)
class ActiveRuntime:
    name: str
    manifest: Path
    how_to_start: str

    def __str__(self) -> str:
        return f"{self.name} ({self.manifest})"


def find_active_runtime() -> ActiveRuntime | None:
    """Look where the OpenXR loader looks. This works even when the runtime does not."""
    manifest = _find_manifest()
    if manifest is None:
        return None
    declared = _declared_name(manifest)
    clues = f"{declared} {manifest.resolve().name}".casefold().replace(" ", "")
    for word, name, how_to_start in _KNOWN:
        if word in clues:
            return ActiveRuntime(name, manifest, how_to_start)
    how_to_start = "Start the headset's own software, then connect the headset and wake it."
    return ActiveRuntime(declared or "an unnamed runtime", manifest, how_to_start)


def _declared_name(manifest: Path) -> str:
    try:
        return str(json.loads(read_text(manifest, max_bytes=1_000_000))["runtime"]["name"])
    except (InputError, ValueError, KeyError, TypeError):
        return ""


def _find_manifest() -> Path | None:
    if chosen := os.environ.get("XR_RUNTIME_JSON"):
        return Path(chosen)
    if sys.platform == "win32":
        import winreg

        try:
            with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, r"SOFTWARE\Khronos\OpenXR\1") as key:
                return Path(os.path.expandvars(winreg.QueryValueEx(key, "ActiveRuntime")[0]))
        except OSError:
            return None
    folders = [
        os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config",
        *(os.environ.get("XDG_CONFIG_DIRS") or "/etc/xdg").split(":"),
        "/etc",
    ]
    names = (f"active_runtime.{platform.machine()}.json", "active_runtime.json")
    candidates = (Path(folder, "openxr", "1", name) for folder in folders for name in names)
    return next((path for path in candidates if path.exists()), None)
