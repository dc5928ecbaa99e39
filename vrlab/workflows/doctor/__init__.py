"""Checking that this machine is ready for a participant."""
