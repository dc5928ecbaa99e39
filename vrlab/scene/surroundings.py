"""The ground, and the sky, void or distant cylinder behind everything."""

import numpy as np
from panda3d.core import NodePath, Texture

from vrlab.scene.lighting import glsl_vector, to_linear
from vrlab.scene.meshes import make_mesh, revolve
from vrlab.scene.shaders import make_shader
from vrlab.stimulus.types import Scenery

_GROUND_TILE = 5.0  # metres
_CYLINDER_TILES = 7  # round its circumference
_HORIZON = to_linear((0.76, 0.85, 0.95))
_ZENITH = to_linear((0.27, 0.50, 0.88))

# These surfaces lie beyond any far plane, and need no depth: only the near plane clips them.
_STONE_VERTEX = """
uniform mat4 p3d_ModelViewProjectionMatrix;
in vec4 p3d_Vertex;
in vec2 place;
out vec2 uv;
void main() {
    gl_Position = p3d_ModelViewProjectionMatrix * p3d_Vertex;
    gl_Position.z = gl_Position.w * 0.5 - 0.03;
    uv = place;
}
"""
_STONE_FRAGMENT = f"""
uniform sampler2D granite;
in vec2 uv;
out vec4 pixel;
void main() {{
    pixel = vec4(texture(granite, uv).r * {glsl_vector((0.80, 0.80, 0.80))}, 1.0);
}}
"""
_SKY_VERTEX = """
uniform mat4 p3d_ModelViewProjectionMatrix;
in vec4 p3d_Vertex;
in vec3 light;
out vec3 colour;
void main() {
    gl_Position = p3d_ModelViewProjectionMatrix * vec4(p3d_Vertex.xyz, 0.0);
    gl_Position.z = gl_Position.w * 0.5 - 0.03;
    colour = light;
}
"""
_SKY_FRAGMENT = """
in vec3 colour;
out vec4 pixel;
void main() { pixel = vec4(colour, 1.0); }
"""


class Surroundings:
    """Drawn first and without depth, so that each pixel of it is shaded once."""

    def __init__(self, parent: NodePath, granite: Texture) -> None:
        root = parent.attach_new_node("surroundings")
        root.set_depth_test(False)
        root.set_depth_write(False)
        root.set_two_sided(True)
        root.set_shader(make_shader(_STONE_VERTEX, _STONE_FRAGMENT))
        root.set_shader_input("granite", granite)
        self._upper_sky = _make_sky([-2, 0, 1, 2, 4, 7, 11, 16, 23, 32, 45, 65, 90])
        self._lower_sky = _make_sky([-90, -45, -2])
        self._cylinder = _make_cylinder()
        self._ground = _make_ground()
        for order, part in enumerate(
            (self._upper_sky, self._lower_sky, self._cylinder, self._ground)
        ):
            part.reparent_to(root)
            part.set_bin("background", order)

    def prepare(self, scenery: Scenery) -> None:
        sky = scenery.backdrop == "sky"
        self._cylinder.set_scale(scenery.cylinder_radius)
        for part, wanted in (
            (self._upper_sky, sky),
            (self._lower_sky, sky and not scenery.ground),
            (self._cylinder, scenery.backdrop == "cylinder"),
            (self._ground, scenery.ground),
        ):
            if wanted:
                part.show()
            else:
                part.hide()


def _make_ground() -> NodePath:
    # Rings keep the near triangles small, and with them the error of the texture's coordinates.
    radii = np.array([0.0, 30.0, 300.0, 3000.0, 30000.0])
    triangles, vertex = revolve(radii, np.zeros(len(radii)), 8)
    return make_mesh("ground", triangles, vertex, place=vertex[:, :2] / _GROUND_TILE)


def _make_cylinder() -> NodePath:
    sides = 96
    heights = np.array([-200.0, -8.0, 8.0, 200.0])
    triangles, vertex = revolve(np.ones(len(heights)), heights, sides)
    around = np.tile(np.linspace(0, 1, sides + 1), len(heights))
    place = np.column_stack([around, vertex[:, 2] / (2 * np.pi)]) * _CYLINDER_TILES
    return make_mesh("cylinder", triangles, vertex, place=place)


def _make_sky(elevations: list[int]) -> NodePath:
    angles = np.radians(elevations)
    triangles, vertex = revolve(np.cos(angles), np.sin(angles), 24)
    haze = np.exp(-4.5 * np.maximum(vertex[:, 2:], 0))
    sky = make_mesh("sky", triangles, vertex, light=haze * _HORIZON + (1 - haze) * _ZENITH)
    sky.set_shader(make_shader(_SKY_VERTEX, _SKY_FRAGMENT))
    return sky
