"""Windows gives a process one msvcp140.dll: the first that is loaded.

Panda3D brings one from 2015. Numba, and any headset runtime or graphics driver built since 2024,
can crash in it. The system's own serves them all, so it must be loaded before Panda3D is.
"""

import ctypes
import sys
from contextlib import suppress

_SYSTEM_FOLDER_ONLY = 0x800  # LOAD_LIBRARY_SEARCH_SYSTEM32


def load_system_cpp_library() -> None:
    if sys.platform == "win32":
        with suppress(OSError):  # with none installed, Panda3D's is better than nothing
            ctypes.WinDLL("msvcp140.dll", winmode=_SYSTEM_FOLDER_ONLY)
