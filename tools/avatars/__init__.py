"""Makes the bundled avatars. See docs/avatars.md."""
