"""Everything drawn with Panda3D: world, crowd and the experimenter's view."""
