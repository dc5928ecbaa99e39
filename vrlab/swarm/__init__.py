"""Many-agent runs and sweeps."""
