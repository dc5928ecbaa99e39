"""A character's mesh and texture on the graphics card, skinned by the vertex shader."""

import io

import numpy as np
from panda3d.core import NodePath, SamplerState, Shader, Texture
from PIL import Image

from vrlab.avatars.animation import MORPH_TEXEL, ROW_TEXELS
from vrlab.avatars.character import Character
from vrlab.avatars.morphing import moves_to_coarser
from vrlab.scene.meshes import make_mesh
from vrlab.scene.shaders import make_shader

_VERTEX = f"""
uniform mat4 p3d_ModelViewProjectionMatrix;
uniform samplerBuffer poses;
uniform int batch;
in vec4 p3d_Vertex;
in vec3 facing;
in vec2 place;
in vec3 coarser_vertex;
in vec3 coarser_facing;
in vec4 joints;
in vec4 weights;
out vec2 uv;
out vec3 light;

void main() {{
    int row = int(texelFetch(poses, batch).x) + gl_InstanceID;
    ivec4 at = row * {ROW_TEXELS} + 3 * ivec4(joints);
    mat3x4 skin;
    for (int axis = 0; axis < 3; axis++) {{
        skin[axis] = weights.x * texelFetch(poses, at.x + axis)
                   + weights.y * texelFetch(poses, at.y + axis)
                   + weights.z * texelFetch(poses, at.z + axis)
                   + weights.w * texelFetch(poses, at.w + axis);
    }}
    float morph = texelFetch(poses, row * {ROW_TEXELS} + {MORPH_TEXEL}).w;
    vec4 resting = vec4(p3d_Vertex.xyz + morph * coarser_vertex, 1.0);
    gl_Position = p3d_ModelViewProjectionMatrix * vec4(resting * skin, 1.0);
    uv = place;

    // Skin and cloth scatter light a little way round into the shade.
    vec3 normal = normalize(vec4(facing + morph * coarser_facing, 0.0) * skin);
    float sun = max((dot(normal, SUN_DIRECTION) + 0.25) / 1.25, 0.0);
    light = ambient_light(normal) + SUN_LIGHT * sun;
}}
"""

_FRAGMENT = """
uniform sampler2D p3d_Texture0;
in vec2 uv;
in vec3 light;
out vec4 pixel;

void main() {
    vec4 surface = texture(p3d_Texture0, uv);
#ifdef CUTOUTS
    if (surface.a < 0.5) discard;
#endif
    pixel = vec4(surface.rgb * light, 1.0);
}
"""


def people_shader(*, cutouts: bool = False) -> Shader:
    """Cut-outs, such as an imported character's hair, cost the early depth test."""
    return make_shader(_VERTEX, "#define CUTOUTS\n" * cutouts + _FRAGMENT)


def make_person(character: Character, level: int) -> NodePath:
    used, triangles = np.unique(character.details[level].triangles, return_inverse=True)
    moves = moves_to_coarser(character, level, used.astype(np.int64))
    person = make_mesh(
        "person",
        triangles,
        character.positions[used],
        facing=character.normals[used],
        place=character.uvs[used],
        coarser_vertex=moves[:, :3],
        coarser_facing=moves[:, 3:],
        joints=character.joints[used],
        weights=character.weights[used],
    )
    if character.has_cutouts:
        person.set_shader(people_shader(cutouts=True))
    return person


def make_texture(character: Character, *, anisotropy: int) -> Texture:
    image = Image.open(io.BytesIO(character.texture)).convert("RGBA")
    texture = Texture("person")
    texture.setup_2d_texture(*image.size, Texture.T_unsigned_byte, Texture.F_srgb_alpha)
    # Panda3D takes the first row for v = 0, which is where glTF has the top row.
    texture.set_ram_image(image.tobytes("raw", "BGRA"))
    texture.set_keep_ram_image(False)
    # Only a software renderer has no anisotropy, and there each further texel read costs.
    smooth, quick = SamplerState.FT_linear_mipmap_linear, SamplerState.FT_linear_mipmap_nearest
    texture.set_minfilter(smooth if anisotropy > 1 else quick)
    texture.set_anisotropic_degree(anisotropy)
    return texture
