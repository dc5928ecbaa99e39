"""Real pairs and crowds: segments for the models, and how people stand to one another."""
