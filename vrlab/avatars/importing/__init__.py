"""Turning a lab's own glTF humanoid into an avatar."""
