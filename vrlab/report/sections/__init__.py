"""The sections of an analysis report."""
