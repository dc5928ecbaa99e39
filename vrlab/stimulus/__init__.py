"""From a trial to who is where, and how large, at a given time."""
