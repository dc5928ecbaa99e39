"""First-person VR experiments on walking people."""

__version__ = "0.1.0"
