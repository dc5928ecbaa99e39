"""One reader for each family of trajectory files. Each hands back a `Source`."""
