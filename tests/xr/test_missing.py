"""A missing runtime, headset or OpenGL support names the active runtime and the way out."""

import json
import os
import subprocess
import sys

import pytest

from tests.xr.fake_runtime import enumeration
from vrlab.core.errors import DeviceError
from vrlab.devices.xr import runtime
from vrlab.devices.xr.openxr import xr


@pytest.fixture
def manifest(tmp_path, monkeypatch):
    def choose(name):
        path = tmp_path / "runtime.json"
        content = {"name": name, "library_path": str(tmp_path / "absent.so")}
        path.write_text(json.dumps({"file_format_version": "1.0.0", "runtime": content}), "utf-8")
        monkeypatch.setenv("XR_RUNTIME_JSON", str(path))
        return path

    return choose


def offer(fake, *names):
    extensions = [xr.ExtensionProperties(extension_name=name) for name in names]
    fake.answer("xrEnumerateInstanceExtensionProperties", enumeration(extensions))


def test_the_real_loader_fails_with_our_message_alone(manifest, tmp_path):
    manifest("SteamVR")
    environment = {name: value for name, value in os.environ.items() if name != "XR_LOADER_DEBUG"}
    command = [sys.executable, "-m", "vrlab", "room", "setup", "--lab", tmp_path / "lab.yaml"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout) == (2, "")
    (message,) = done.stderr.splitlines()
    assert "runtime, SteamVR" in message
    assert "Start SteamVR" in message


def test_a_runtime_that_was_uninstalled(manifest):
    manifest("SteamVR").unlink()
    with pytest.raises(DeviceError, match=r"runtime\.json.*file is missing.*Settings > OpenXR"):
        runtime.Runtime()


def test_no_runtime_at_all(fake, monkeypatch):
    monkeypatch.setattr(runtime, "find_active_runtime", lambda: None)
    fake.answer("xrEnumerateInstanceExtensionProperties", lambda *_: -51)
    with pytest.raises(DeviceError, match=r"no active OpenXR runtime\. Install"):
        runtime.Runtime()


def test_a_runtime_without_opengl(fake, manifest):
    manifest("Windows Mixed Reality Runtime")
    offer(fake, "XR_KHR_D3D11_enable")
    with pytest.raises(DeviceError, match=r"Windows Mixed Reality .* cannot show OpenGL.*SteamVR"):
        runtime.Runtime()


def test_a_runtime_without_a_headset(fake, manifest):
    def describe(_instance, about):
        about._obj.runtime_name = b"Oculus"
        return 0

    manifest("Oculus OpenXR")
    offer(fake, "XR_KHR_opengl_enable")
    fake.answer("xrCreateInstance", lambda *_: 0)
    fake.answer("xrDestroyInstance", lambda *_: 0)
    fake.answer("xrGetInstanceProperties", describe)
    fake.answer("xrGetSystem", lambda *_: xr.Result.ERROR_FORM_FACTOR_UNAVAILABLE)
    with pytest.raises(runtime.NoHeadset, match=r"runtime, Oculus.*launch Link"):
        runtime.Runtime()
    assert fake.calls[-1] == "xrDestroyInstance"
