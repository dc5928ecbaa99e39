"""Walkers' routes, painted on the ground."""

import numpy as np
from panda3d.core import NodePath

from vrlab.core.arrays import Array
from vrlab.scene.lighting import to_linear
from vrlab.scene.meshes import grid_triangles, make_mesh
from vrlab.scene.overlay.theme import Tint
from vrlab.scene.shaders import make_shader

_HALF_WIDTH = 0.025
_STEP = 0.1  # metres between the points kept
_VERTEX = """
uniform mat4 p3d_ModelViewProjectionMatrix;
in vec4 p3d_Vertex;
void main() { gl_Position = p3d_ModelViewProjectionMatrix * p3d_Vertex; }
"""
_FRAGMENT = """
uniform vec3 paint;
out vec4 pixel;
void main() { pixel = vec4(paint, 1.0); }
"""


def spaced(xy: Array, step: float) -> Array:
    """A route's ends, and points about `step` apart between them."""
    along = np.append(0, np.cumsum(np.hypot(*np.diff(xy, axis=0).T)))
    kept = np.unique(along // step, return_index=True)[1]
    return np.asarray(xy[np.union1d(kept, [len(xy) - 1])])


def paint_route(parent: NodePath, xy: Array, tint: Tint) -> None:
    if len(xy) < 2:
        return
    points = spaced(xy, _STEP)
    ahead = np.gradient(points, axis=0)
    across = ahead[:, ::-1] * (1, -1) / np.maximum(np.hypot(*ahead.T), 1e-9)[:, None]
    edges = np.vstack([points - _HALF_WIDTH * across, points + _HALF_WIDTH * across])
    ribbon = make_mesh("route", grid_triangles(2, len(points)), np.pad(edges, ((0, 0), (0, 1))))
    ribbon.set_shader(make_shader(_VERTEX, _FRAGMENT))
    ribbon.set_shader_input("paint", to_linear(tint[:3]))
    ribbon.set_bin("background", 10 + parent.get_num_children())
    ribbon.set_depth_write(False)
    ribbon.set_two_sided(True)
    ribbon.reparent_to(parent)
