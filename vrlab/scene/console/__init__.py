"""The experimenter's window."""

from vrlab.scene.console.window import WINDOW_SIZE, ExperimenterWindow

__all__ = ["WINDOW_SIZE", "ExperimenterWindow"]
