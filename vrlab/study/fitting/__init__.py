"""Fitting models to recorded walkers, with cross-validation and bootstrap intervals."""
