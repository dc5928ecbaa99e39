"""Figures of an analysis. Each function returns blocks for a page."""
