"""Poles: the markers between trials, and the neighbours of protocols that use no avatars."""

from collections.abc import Sequence

import numpy as np
from panda3d.core import NodePath, Texture

from vrlab.scene.lighting import to_linear
from vrlab.scene.meshes import INSTANCES_GLSL, Instances, make_mesh, revolve
from vrlab.scene.shaders import make_shader
from vrlab.session.view import Pole
from vrlab.stimulus.types import Body, CrowdFrame

_SIDES = 64  # the outline is within 0.12% of a true cylinder's

# A row: x, y, bottom, top | radius, unscaled radius, unscaled height, granite | colour, unused.
_VERTEX = (
    INSTANCES_GLSL
    + """
uniform mat4 p3d_ModelViewProjectionMatrix;
uniform mat4 p3d_ViewMatrixInverse;
in vec4 p3d_Vertex;
in vec4 surface;  // the normal, and the share of the way round
out vec3 light;
out vec3 stone;
void main() {
    vec4 place = instance(0), size = instance(1);
    vec3 at = vec3(place.xy + size.x * p3d_Vertex.xy, mix(place.z, place.w, p3d_Vertex.z));
    gl_Position = p3d_ModelViewProjectionMatrix * vec4(at, 1.0);
    // Lit from the eye and not by the sun, a pole looks the same whichever way a trial runs,
    // and its darker rim sets it off from the one behind.
    vec2 to_eye = normalize(p3d_ViewMatrixInverse[3].xy - at.xy + 1e-6);
    light = instance(2).rgb * (0.3 + 0.75 * max(dot(surface.xy, to_eye), abs(surface.z)));
    // The grain grows with the pole, so that it expands just as the outline does.
    vec2 side = vec2(surface.w * 6.2832 * size.y, p3d_Vertex.z * size.z);
    stone = vec3(mix(side, p3d_Vertex.xy * size.y, abs(surface.z)) / 4.0, size.w);
}
"""
)
_FRAGMENT = """
uniform sampler2D granite;
in vec3 light;
in vec3 stone;
out vec4 pixel;
void main() {
    pixel = vec4(light * mix(1.0, 2.6 * texture(granite, stone.xy).r, stone.z), 1.0);
}
"""


def _make_poles(parent: NodePath, granite: Texture) -> Instances:
    triangles, vertex = revolve([0, 1, 1, 1, 1, 0], [0, 0, 0, 1, 1, 1], _SIDES)
    up = np.repeat([-1.0, -1, 0, 0, 1, 1], _SIDES + 1)[:, None]
    around = np.tile(np.linspace(0, 1, _SIDES + 1), 6)[:, None]
    surface = np.hstack([vertex[:, :2] * (up == 0), up, around])
    faces = triangles.reshape(5, -1, 3)[::2]  # between the caps and the side lie empty bands
    poles = Instances(parent, make_mesh("poles", faces, vertex, surface=surface))
    poles.root.set_shader(make_shader(_VERTEX, _FRAGMENT))
    poles.root.set_shader_input("granite", granite)
    return poles


class MarkerPoles:
    def __init__(self, parent: NodePath, granite: Texture) -> None:
        self._poles = _make_poles(parent, granite)
        self._shown: tuple[Pole, ...] = ()

    def show(self, poles: tuple[Pole, ...]) -> None:
        if poles == self._shown:
            return
        self._shown = poles
        rows = np.zeros((len(poles), 12))
        for row, pole in zip(rows, poles, strict=True):
            row[:8] = pole.x, pole.y, 0, pole.height, pole.radius, pole.radius, pole.height, 0.5
            row[8:11] = to_linear(pole.colour)
        self._poles.draw(rows)


class PoleBodies:
    """The bodies of kind "pole"."""

    def __init__(self, parent: NodePath, granite: Texture) -> None:
        self._poles = _make_poles(parent, granite)
        self.prepare(())

    def prepare(self, bodies: Sequence[Body]) -> None:
        self._index = np.flatnonzero([body.kind == "pole" for body in bodies])
        poles = [body for body in bodies if body.kind == "pole"]
        self._waits = np.array([pole.waiting_colour is not None for pole in poles], bool)
        self._started, self._waiting = np.zeros((2, len(poles), 12))
        for row, pole in enumerate(poles):
            size = pole.width / 2, pole.height, pole.textured
            self._started[row, 5:11] = *size, *to_linear(pole.colour)
            self._waiting[row, 5:11] = *size, *to_linear(pole.waiting_colour or pole.colour)
        self.hide()

    def show(self, frame: CrowdFrame, pivot: float, *, waiting: bool) -> None:
        """Each is scaled about the height `pivot`."""
        if not len(self._index):
            return
        rows = self._waiting if waiting else self._started
        scale = frame.scale[self._index]
        rows[:, :2] = frame.position[self._index]
        rows[:, 2] = pivot * (1 - scale)
        rows[:, 3] = rows[:, 2] + scale * rows[:, 6]
        rows[:, 4] = scale * rows[:, 5]
        visible = frame.visible[self._index]
        self._poles.draw(rows[visible & self._waits if waiting else visible])

    def hide(self) -> None:
        self._poles.hide()
