"""Optics, control laws and their integration."""
