"""Everything drawn with Panda3D: world, crowd and the experimenter's view."""

from vrlab.scene.windows_libraries import load_system_cpp_library

load_system_cpp_library()
