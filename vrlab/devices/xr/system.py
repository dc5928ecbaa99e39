"""What differs between Windows and Linux. Both modules offer the same names."""

import sys

if sys.platform == "win32":
    from vrlab.devices.xr import win32 as native
else:
    from vrlab.devices.xr import xlib as native

__all__ = ["native"]
