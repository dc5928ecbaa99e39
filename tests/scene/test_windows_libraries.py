import subprocess
import sys
from types import SimpleNamespace
from unittest.mock import MagicMock

import pytest

from vrlab.scene import windows_libraries

IMPORT_AND_LIST = """
import sys
sys.addaudithook(lambda event, details: event == "import" and print(details[0]))
__import__(sys.argv[1])
"""


def test_only_the_systems_copy_is_asked_for_and_it_may_be_missing(monkeypatch):
    load = MagicMock(side_effect=FileNotFoundError)
    monkeypatch.setattr(windows_libraries, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(windows_libraries, "ctypes", SimpleNamespace(WinDLL=load))
    windows_libraries.load_system_cpp_library()
    load.assert_called_once_with("msvcp140.dll", winmode=0x800)


@pytest.mark.skipif(sys.platform == "darwin", reason="no OpenXR there")
def test_the_headset_loads_it_before_panda3d():
    command = [sys.executable, "-c", IMPORT_AND_LIST, "vrlab.devices.xr.device"]
    order = subprocess.run(command, capture_output=True, check=True).stdout.split()
    assert order.index(b"vrlab.scene.windows_libraries") < order.index(b"panda3d.core")
