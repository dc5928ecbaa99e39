"""A first-person window, walked with keyboard and mouse."""

from vrlab.devices.desktop.device import DesktopDevice

__all__ = ["DesktopDevice"]
