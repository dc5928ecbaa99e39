"""Positions of named walkers over time: the type, readers, filtering, heading and speed."""
