"""From a protocol file to a checked design and ordered trials."""
