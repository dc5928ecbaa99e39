"""The headset, the desktop and the simulated walker, behind one interface."""
