"""Recordings and trajectories in other tools' formats."""
