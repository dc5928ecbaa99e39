"""A session on disk: writing and reading."""
