"""Geometry from NumPy arrays, and many copies of it in few draw calls."""

import numpy as np
from numpy.typing import ArrayLike
from panda3d.core import (
    Geom,
    GeomNode,
    GeomTriangles,
    GeomVertexArrayFormat,
    GeomVertexData,
    GeomVertexFormat,
    NodePath,
    OmniBoundingVolume,
    PTA_LVecBase4f,
)

from vrlab.core.arrays import Array, IntArray

_BATCH = 64  # times three vec4, within the 1,024 uniform floats that OpenGL promises
INSTANCES_GLSL = f"""
uniform vec4 instances[{3 * _BATCH}];
vec4 instance(int part) {{ return instances[3 * gl_InstanceID + part]; }}
"""


def make_mesh(name: str, triangles: ArrayLike, vertex: ArrayLike, **columns: ArrayLike) -> NodePath:
    """Each keyword is a shader input, with a row per vertex. Shaders move these: none is culled."""
    layout = GeomVertexArrayFormat()
    arrays = {
        key: np.asarray(rows, np.float32) for key, rows in {"vertex": vertex, **columns}.items()
    }
    for key, rows in arrays.items():
        meaning = Geom.C_point if key == "vertex" else Geom.C_other
        layout.add_column(key, rows.shape[1], Geom.NT_float32, meaning)
    data = GeomVertexData(name, GeomVertexFormat.register_format(layout), Geom.UH_static)
    data.modify_array_handle(0).copy_data_from(np.hstack(list(arrays.values())).ravel())
    faces = GeomTriangles(Geom.UH_static)
    faces.set_index_type(Geom.NT_uint32)
    faces.modify_vertices().modify_handle().copy_data_from(np.asarray(triangles, np.uint32).ravel())
    geom = Geom(data)
    geom.add_primitive(faces)
    node = GeomNode(name)
    node.add_geom(geom)
    node.set_bounds(OmniBoundingVolume())
    node.set_final(True)
    return NodePath(node)


def make_square(name: str) -> NodePath:
    """From (0, 0) to (1, 1) in x and y."""
    return make_mesh(name, grid_triangles(2, 2), [(0, 0, 0), (1, 0, 0), (0, 1, 0), (1, 1, 0)])


def grid_triangles(rows: int, columns: int) -> IntArray:
    """Two triangles for each cell of a grid of vertices that is stored row by row."""
    corner = np.arange(rows * columns).reshape(rows, columns)[:-1, :-1].reshape(-1, 1)
    return (corner + np.array([0, 1, columns + 1, 0, columns + 1, columns])).reshape(-1, 3)


def revolve(radii: ArrayLike, heights: ArrayLike, sides: int) -> tuple[IntArray, Array]:
    """Triangles and vertices of a profile swept round z; rising profiles face outwards."""
    turn = np.linspace(0, 2 * np.pi, sides + 1) % (2 * np.pi)
    radius, height = np.asarray(radii)[:, None], np.asarray(heights)[:, None]
    parts = np.broadcast_arrays(radius * np.cos(turn), radius * np.sin(turn), height)
    return grid_triangles(len(radius), sides + 1), np.stack(parts, axis=-1).reshape(-1, 3)


class Instances:
    """Copies of a mesh. Each has twelve numbers, which its shader reads through `instance`."""

    def __init__(self, parent: NodePath, mesh: NodePath) -> None:
        self.root = parent.attach_new_node(mesh.get_name())
        self._mesh = mesh
        self._batches: list[tuple[NodePath, np.ndarray]] = []
        self._count = 0

    def draw(self, rows: Array) -> None:
        """From now on, draw one copy for each row of (n, 12)."""
        if len(rows) != self._count:
            self._resize(len(rows))
        for start in range(0, len(rows), _BATCH):
            part = rows[start : start + _BATCH]
            self._batches[start // _BATCH][1][: len(part)] = part

    def hide(self) -> None:
        if self._count:
            self._resize(0)

    def _resize(self, count: int) -> None:
        self._count = count
        while len(self._batches) * _BATCH < count:
            uniforms = PTA_LVecBase4f.empty_array(3 * _BATCH)
            node = self._mesh.copy_to(self.root)
            node.set_shader_input("instances", uniforms)
            self._batches.append((node, np.asarray(memoryview(uniforms)).reshape(_BATCH, 12)))
        for index, (node, _) in enumerate(self._batches):
            share = min(count - index * _BATCH, _BATCH)
            if share > 0:
                node.set_instance_count(share)
                node.show()
            else:
                node.hide()
