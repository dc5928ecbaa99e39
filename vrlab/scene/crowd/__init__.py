"""Drawing the avatars of a crowd."""
