"""Soft shadows on the ground: dark under each shoe, and a faint figure away from the sun."""

from panda3d.core import ColorBlendAttrib, NodePath

from vrlab.avatars.animation import ROW_TEXELS, SHADOW_JOINTS
from vrlab.avatars.skeleton import JOINTS
from vrlab.scene.meshes import make_square
from vrlab.scene.shaders import make_shader

_POINTS = len(SHADOW_JOINTS)

_VERTEX = f"""
uniform mat4 p3d_ModelViewProjectionMatrix;
uniform samplerBuffer poses;
in vec4 p3d_Vertex;
out vec2 ground;
flat out vec4 trunk, head, knees, ankles, shoulders, hands, left_sole, right_sole, lifts;

vec2 thrown(vec3 point) {{
    return point.xy - point.z * SUN_DIRECTION.xy / SUN_DIRECTION.z;
}}

vec4 sole(vec3 ankle, vec3 ball) {{
    return vec4(mix(ankle.xy, ball.xy, -0.2), mix(ankle.xy, ball.xy, 1.3));
}}

void main() {{
    ivec2 rows = ivec2(texelFetch(poses, 0).xy);  // the first, and how many
    int at = (rows.x + gl_InstanceID) * {ROW_TEXELS} + {3 * JOINTS};
    vec3 p[{_POINTS}];
    for (int i = 0; i < {_POINTS}; i++) p[i] = texelFetch(poses, at + i).xyz;
    trunk = vec4(thrown(p[0]), thrown(mix(p[0], p[1], 0.8)));
    head = vec4(thrown(p[2] + vec3(0.0, 0.0, 0.08)), p[0].xy);
    knees = vec4(thrown(p[3]), thrown(p[8]));
    ankles = vec4(thrown(p[4]), thrown(p[9]));
    shoulders = vec4(thrown(p[6]), thrown(p[11]));
    hands = vec4(thrown(p[7]), thrown(p[12]));
    left_sole = sole(p[4], p[5]);
    right_sole = sole(p[9], p[10]);
    lifts = max(vec4(p[4].z, p[5].z, p[9].z, p[10].z) - vec4(0.09, 0.02, 0.09, 0.02), 0.0);

    vec2 low = min(min(head.xy - 0.1, head.zw - 0.25), min(p[5].xy, p[10].xy));
    vec2 high = max(max(head.xy + 0.1, head.zw + 0.25), max(p[5].xy, p[10].xy));
    low = min(low, min(min(ankles.xy, ankles.zw), min(hands.xy, hands.zw))) - 0.22;
    high = max(high, max(max(ankles.xy, ankles.zw), max(hands.xy, hands.zw))) + 0.22;
    ground = mix(low, high, p3d_Vertex.xy);
    gl_Position = p3d_ModelViewProjectionMatrix * vec4(ground, 0.0, 1.0);
    if (gl_InstanceID >= rows.y) gl_Position = vec4(2.0, 2.0, 2.0, 1.0);
}}
"""

_FRAGMENT = """
in vec2 ground;
flat in vec4 trunk, head, knees, ankles, shoulders, hands, left_sole, right_sole, lifts;
out vec4 pixel;

// The distance to a segment, and how far along it the nearest point is.
vec2 nearest(vec2 start, vec2 end) {
    vec2 along = end - start;
    float part = clamp(dot(ground - start, along) / (dot(along, along) + 1e-6), 0.0, 1.0);
    return vec2(distance(ground, start + part * along), part);
}

float limb(vec2 start, vec2 end, float radius, float blur) {
    return smoothstep(radius - blur, radius + blur, nearest(start, end).x);
}

float contact(vec4 sole, vec2 lift) {
    vec2 near = nearest(sole.xy, sole.zw);
    float height = mix(lift.x, lift.y, near.y);
    float under = 1.0 - smoothstep(0.03, 0.11 + 0.5 * height, near.x);
    return 1.0 - 0.88 * under / (1.0 + 22.0 * height);
}

void main() {
    float sunlit = limb(trunk.xy, trunk.zw, 0.15, 0.08) * limb(head.xy, head.xy, 0.1, 0.08)
        * limb(trunk.xy, knees.xy, 0.08, 0.06) * limb(knees.xy, ankles.xy, 0.055, 0.04)
        * limb(trunk.xy, knees.zw, 0.08, 0.06) * limb(knees.zw, ankles.zw, 0.055, 0.04)
        * limb(shoulders.xy, hands.xy, 0.04, 0.07) * limb(shoulders.zw, hands.zw, 0.04, 0.07);
    float sky = 0.72 + 0.28 * smoothstep(0.0, 0.46, distance(ground, head.zw));
    vec3 up = vec3(0.0, 0.0, 1.0);
    vec3 shade = mix(0.85 * ambient_light(up) / daylight(up), vec3(1.0), sunlit);
    pixel = vec4(shade * sky * contact(left_sole, lifts.xy) * contact(right_sole, lifts.zw), 1.0);
}
"""


def make_shadows(parent: NodePath) -> NodePath:
    """One quad, to be drawn once for each body. It multiplies the ground's colour."""
    shadows = make_square("shadows")
    shadows.reparent_to(parent)
    shadows.set_shader(make_shader(_VERTEX, _FRAGMENT))
    shadows.set_attrib(
        ColorBlendAttrib.make(
            ColorBlendAttrib.M_add, ColorBlendAttrib.O_zero, ColorBlendAttrib.O_incoming_color
        )
    )
    shadows.set_bin("background", 50)  # after the ground, before all that stands on it
    shadows.set_depth_test(False)
    shadows.set_depth_write(False)
    shadows.set_two_sided(True)
    return shadows
