"""The trial sequence and safety, as a state machine on a given clock and pose."""
