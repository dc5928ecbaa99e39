"""Lines, dots and rounded boxes: all one anti-aliased primitive, drawn in batches."""

import numpy as np
from numpy.typing import ArrayLike
from panda3d.core import NodePath

from vrlab.core.arrays import Array
from vrlab.scene.meshes import INSTANCES_GLSL, Instances, make_square
from vrlab.scene.shaders import make_shader

# A row: both ends | half the thickness, corner radius, reach past the ends, unused | tint.
_VERTEX = (
    INSTANCES_GLSL
    + """
uniform mat4 p3d_ModelViewProjectionMatrix;
in vec4 p3d_Vertex;
out vec2 local;
flat out vec3 size;
flat out vec4 tint;
void main() {
    vec4 ends = instance(0), form = instance(1);
    vec2 span = ends.zw - ends.xy;
    vec2 along = length(span) > 1e-4 ? normalize(span) : vec2(1.0, 0.0);
    size = vec3(length(span) / 2.0 + form.z, form.xy);
    local = (2.0 * p3d_Vertex.xy - 1.0) * (size.xy + 1.0);
    vec2 at = (ends.xy + ends.zw) / 2.0 + local.x * along + local.y * vec2(-along.y, along.x);
    gl_Position = p3d_ModelViewProjectionMatrix * vec4(at.x, 0.0, -at.y, 1.0);
    tint = instance(2);
}
"""
)
_FRAGMENT = """
in vec2 local;
flat in vec3 size;
flat in vec4 tint;
out vec4 pixel;
void main() {
    vec2 past = abs(local) - size.xy + size.z;
    float outside = length(max(past, 0.0)) + min(max(past.x, past.y), 0.0) - size.z;
    pixel = vec4(tint.rgb, tint.a * clamp(0.5 - outside, 0.0, 1.0));
}
"""


def make_shapes(parent: NodePath) -> Instances:
    shapes = Instances(parent, make_square("shapes"))
    shapes.root.set_shader(make_shader(_VERTEX, _FRAGMENT))
    return shapes


def strokes(starts: Array, ends: Array, radius: ArrayLike, tint: ArrayLike) -> Array:
    """Rows for lines with round ends; one that starts where it ends is a dot."""
    rows = np.zeros((len(starts), 12))
    rows[:, 0:2], rows[:, 2:4], rows[:, 8:] = starts, ends, tint
    rows[:, 4:7].T[:] = radius
    return rows
