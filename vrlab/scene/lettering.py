"""Fonts, and the shader that draws text."""

import functools
from pathlib import Path

from panda3d.core import DynamicTextFont, Filename, SamplerState, Shader

from vrlab.core.errors import DeviceError
from vrlab.core.fonts import built_in_font
from vrlab.scene.shaders import make_shader

_EVERYDAY_LETTERS = (*range(0x20, 0x7F), *range(0xA1, 0x100))
_VERTEX = """
uniform mat4 p3d_ModelViewProjectionMatrix;
in vec4 p3d_Vertex;
in vec2 p3d_MultiTexCoord0;
in vec4 p3d_Color;
out vec2 uv;
flat out vec4 tint;
void main() {
    tint = p3d_Color;
    gl_Position = p3d_ModelViewProjectionMatrix * p3d_Vertex;
    uv = p3d_MultiTexCoord0;
}
"""
_FRAGMENT = """
uniform sampler2D p3d_Texture0;
in vec2 uv;
flat in vec4 tint;
out vec4 pixel;
void main() { pixel = vec4(tint.rgb, tint.a * texture(p3d_Texture0, uv).a); }
"""


@functools.cache
def load_font(
    pixels: int, *, bold: bool = False, distant: bool = False, file: Path | None = None
) -> DynamicTextFont:
    """One unit is one em, drawn `pixels` high. A `distant` font is filtered for any size."""
    path = file or built_in_font(bold=bold)
    font = DynamicTextFont(Filename.from_os_specific(str(path)))
    if not font.is_valid():  # warnings would be blank
        cure = "Name another in the protocol" if file else "Install matplotlib again"
        raise DeviceError(f"The font {path} cannot be read. {cure}.")
    font.set_pixel_size(pixels)
    font.set_scale_factor(1)
    font.set_native_antialias(True)
    font.set_page_size(*((1024, 1024) if distant else (512, 512)))
    font.set_texture_margin(6 if distant else 2)
    font.set_minfilter(SamplerState.FT_linear_mipmap_linear if distant else SamplerState.FT_linear)
    for letter in _EVERYDAY_LETTERS:
        font.get_glyph(letter)
    return font


def text_shader() -> Shader:
    return make_shader(_VERTEX, _FRAGMENT)
