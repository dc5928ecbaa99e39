"""The room's boundary: a grid that stands on the safety margin and shows through everything."""

import numpy as np
from panda3d.core import NodePath, PTA_float, TransparencyAttrib

from vrlab.scene.meshes import grid_triangles, make_mesh
from vrlab.scene.shaders import make_shader
from vrlab.session.view import Room

_HEIGHT = 3.0
_VERTEX = """
uniform mat4 p3d_ModelViewProjectionMatrix;
uniform mat4 p3d_ModelViewMatrix;
in vec4 p3d_Vertex;
in vec2 place;
out vec2 cell;
out vec3 from_eye;
void main() {
    gl_Position = p3d_ModelViewProjectionMatrix * p3d_Vertex;
    from_eye = (p3d_ModelViewMatrix * p3d_Vertex).xyz;
    cell = place / 0.3;
}
"""
_FRAGMENT = """
uniform float opacity;
in vec2 cell;
in vec3 from_eye;
out vec4 pixel;
void main() {
    vec2 blur = fwidth(cell);
    vec2 off_line = abs(fract(cell + 0.5) - 0.5);
    vec2 cover = clamp((0.03 - off_line) / blur + 0.5, 0.0, 1.0) * min(0.06 / blur, 1.0);
    float line = max(max(cover.x, cover.y), 1.0 - smoothstep(0.25, 0.25 + blur.y, cell.y));
    float near = 1.0 - 0.8 * smoothstep(2.5, 7.0, length(from_eye));
    pixel = vec4(1.0, 0.2, 0.0, opacity * near * mix(0.14, 1.0, line));
}
"""


class Boundary:
    def __init__(self, parent: NodePath) -> None:
        self._root = parent.attach_new_node("boundary")
        self._opacity = PTA_float([0.0])
        self._root.set_shader(make_shader(_VERTEX, _FRAGMENT))
        self._root.set_shader_input("opacity", self._opacity)
        self._root.set_transparency(TransparencyAttrib.M_alpha)
        self._root.set_bin("fixed", 10)
        self._root.set_depth_test(False)
        self._root.set_depth_write(False)
        self._root.set_two_sided(True)
        self._root.hide()

    def set_room(self, room: Room | None) -> None:
        self._root.node().remove_all_children()
        if room is None:
            return
        for ring in room.safe_edges or (room.outline, *room.obstacles):
            corners = np.vstack([ring, ring[:1]])
            along = np.append(0, np.cumsum(np.hypot(*np.diff(corners, axis=0).T)))
            height = np.repeat([0, _HEIGHT], len(corners))
            make_mesh(
                "wall",
                grid_triangles(2, len(corners)),
                np.column_stack([np.tile(corners, (2, 1)), height]),
                place=np.column_stack([np.tile(along, 2), height]),
            ).reparent_to(self._root)

    def show(self, opacity: float) -> None:
        if opacity == self._opacity[0]:
            return
        self._opacity[0] = opacity
        if opacity > 0:
            self._root.show()
        else:
            self._root.hide()
