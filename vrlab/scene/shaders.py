"""GLSL programs, in the one version that Windows drivers, Mesa and macOS all accept."""

from panda3d.core import Shader

from vrlab.scene.lighting import LIGHTING_GLSL

_PREAMBLE = "#version 150\n" + LIGHTING_GLSL


def make_shader(vertex: str, fragment: str) -> Shader:
    """Both stages get the version line and the shared lighting."""
    return Shader.make(Shader.SL_GLSL, _PREAMBLE + vertex, _PREAMBLE + fragment)
