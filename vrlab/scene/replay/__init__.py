"""Watching recorded attempts, in a window or as video."""
