"""Simulated studies: the power of a design, and whether it tells models apart."""
