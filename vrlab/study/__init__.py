"""Measures, model comparison, fitting, statistics and planning."""
