"""Flat drawing and keyboard input, for the experimenter's window and the replay."""
