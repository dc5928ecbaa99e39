"""A flat drawing surface. Layouts list what they want, and only what changed is made again.

Places are in points from the top left; a point is a pixel in a window of `DESIGN_SIZE`.
Colours go to the output as they are, so it must not be an sRGB one.
"""

import functools
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from panda3d.core import (
    Camera,
    NodePath,
    OrthographicLens,
    TextNode,
    Texture,
    TransparencyAttrib,
)

from vrlab.core.fonts import printable
from vrlab.scene.lettering import load_font, text_shader
from vrlab.scene.meshes import make_square
from vrlab.scene.overlay import theme
from vrlab.scene.overlay.shapes import make_shapes
from vrlab.scene.overlay.theme import Tint
from vrlab.scene.shaders import make_shader

DESIGN_SIZE = (1280, 720)
_LINE_SPACING = 1.35
_LONGEST_TEXT = 600  # letters: more than any place can show
_ALIGNMENTS = {"left": 0.0, "centre": 0.5, "right": 1.0}

_PICTURE_VERTEX = """
uniform mat4 p3d_ModelViewProjectionMatrix;
in vec4 p3d_Vertex;
out vec2 uv;
void main() {
    gl_Position = p3d_ModelViewProjectionMatrix * p3d_Vertex.xzyw;
    uv = p3d_Vertex.xy;
}
"""
_PICTURE_FRAGMENT = """
uniform sampler2D picture;
in vec2 uv;
out vec4 pixel;
void main() {
    vec3 light = textureLod(picture, uv, 0.0).rgb;
    vec3 bright = 1.055 * pow(light, vec3(1.0 / 2.4)) - 0.055;
    pixel = vec4(mix(12.92 * light, bright, step(0.0031308, light)), 1.0);
}
"""
_COPY_FRAGMENT = """
uniform sampler2D picture;
out vec4 pixel;
void main() { pixel = vec4(texelFetch(picture, ivec2(gl_FragCoord.xy), 0).rgb, 1.0); }
"""


class Rect(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.x + self.width

    @property
    def bottom(self) -> float:
        return self.y + self.height

    def holds(self, x: float, y: float) -> bool:
        return self.x <= x <= self.right and self.y <= y <= self.bottom

    def fitting(self, aspect: float) -> "Rect":
        """The largest rectangle of that shape, in the middle of this one."""
        width = min(self.width, self.height * aspect)
        height = width / aspect
        return Rect(
            self.x + (self.width - width) / 2, self.y + (self.height - height) / 2, width, height
        )


class Box(NamedTuple):
    rect: Rect
    tint: Tint = theme.CARD
    radius: float = 6.0


class Text(NamedTuple):
    """`y` is the first baseline. What does not fit `width` and `lines` ends in an ellipsis."""

    x: float
    y: float
    text: str
    size: int = 14
    tint: Tint = theme.TEXT
    bold: bool = False
    align: Literal["left", "centre", "right"] = "left"
    width: float = 2000.0
    lines: int = 1


Item = Box | Text


class Canvas:
    def __init__(self) -> None:
        self.root = NodePath("canvas")
        self.root.set_depth_test(False)
        self.root.set_depth_write(False)
        self.root.set_two_sided(True)
        self.root.set_transparency(TransparencyAttrib.M_alpha)
        self._lens = OrthographicLens()
        self._lens.set_near_far(-1, 1)
        self.camera = self.root.attach_new_node(Camera("canvas", self._lens))
        self.resize(*DESIGN_SIZE)

    def resize(self, width: int, height: int) -> None:
        self.size = width, height = max(width, 1), max(height, 1)
        self.scale = max(0.5, min(width / DESIGN_SIZE[0], height / DESIGN_SIZE[1]))
        self.area = Rect(0, 0, width / self.scale, height / self.scale)
        self._lens.set_film_size(width, height)
        self._lens.set_film_offset(width / 2, -height / 2)

    def layer(self, order: int) -> NodePath:
        """A node that is drawn over those of lower order."""
        node = self.root.attach_new_node(f"layer {order}")
        node.set_bin("fixed", order)
        return node

    def in_pixels(self, rect: Rect) -> Rect:
        return Rect(*(round(part * self.scale) for part in rect))

    def measure(self, text: str, size: int, *, bold: bool = False) -> float:
        return _text_width(text, round(size * self.scale), bold) / self.scale


class Sheet:
    """Boxes at one order, and text at the next."""

    def __init__(self, canvas: Canvas, order: int) -> None:
        self._canvas = canvas
        self._boxes = make_shapes(canvas.layer(order))
        self._letters = canvas.layer(order + 1)
        self._letters.set_shader(text_shader())
        self._texts: dict[tuple[Text, float], NodePath] = {}
        self._shown: tuple[Sequence[Item], float] = ([], 0.0)

    def draw(self, items: Sequence[Item]) -> bool:
        """Whether that changed anything."""
        scale = self._canvas.scale
        if (items, scale) == self._shown:
            return False
        self._shown = (items, scale)
        rows = [self._row(item) for item in items if isinstance(item, Box)]
        self._boxes.draw(np.array(rows).reshape(-1, 12))
        wanted = {(item, scale) for item in items if isinstance(item, Text) and item.text}
        for key in self._texts.keys() - wanted:
            self._texts.pop(key).remove_node()
        for key in wanted - self._texts.keys():
            self._texts[key] = _set_text(*key)
            self._texts[key].reparent_to(self._letters)
        return True

    def _row(self, box: Box) -> tuple[float, ...]:
        x, y, width, height = self._canvas.in_pixels(box.rect)
        radius = min(box.radius * self._canvas.scale, width / 2, height / 2)
        middle = y + height / 2
        return x, middle, x + width, middle, height / 2, radius, 0, 0, *box.tint


class Picture:
    """A render target's texture, shown on the canvas without drawing the scene again."""

    def __init__(self, canvas: Canvas, order: int, texture: Texture, *, flat: bool = False) -> None:
        """A `flat` one is of another canvas of this size, and is copied pixel for pixel."""
        self._canvas = canvas
        self._quad = make_square("picture")
        self._quad.reparent_to(canvas.layer(order))
        self._quad.set_transparency(TransparencyAttrib.M_none)
        self._quad.set_shader(
            make_shader(_PICTURE_VERTEX, _COPY_FRAGMENT if flat else _PICTURE_FRAGMENT)
        )
        self._quad.set_shader_input("picture", texture)

    def place(self, rect: Rect) -> None:
        pixels = self._canvas.in_pixels(rect)
        self._quad.set_pos(pixels.x, 0, -pixels.bottom)
        self._quad.set_scale(max(pixels.width, 1), 1, max(pixels.height, 1))


@functools.cache
def _typesetter(pixels: int, bold: bool) -> TextNode:
    node = TextNode("text")
    node.set_font(load_font(pixels, bold=bold))
    return node


@functools.lru_cache(maxsize=512)
def _text_width(text: str, pixels: int, bold: bool) -> float:
    node = _typesetter(pixels, bold)
    node.clear_wordwrap()
    node.set_wtext(text)
    return float(node.get_width() * pixels)


def _set_text(item: Text, scale: float) -> NodePath:
    pixels, room = round(item.size * scale), item.width * scale
    node = _typesetter(pixels, item.bold)
    text = printable(item.text[:_LONGEST_TEXT])
    lines = [text.replace("\n", " ")]
    if item.lines > 1:
        node.set_wordwrap(room / pixels)
        node.set_wtext(text)
        lines = node.get_wordwrapped_wtext().split("\n")
        lines[item.lines - 1 :] = [" ".join(lines[item.lines - 1 :])]
    block = NodePath("text")
    for row, line in enumerate(lines):
        while len(line) > 1 and (width := _text_width(line, pixels, item.bold)) > room + 1:
            line = line[: min(len(line) - 2, int(len(line) * room / width) + 2)].rstrip() + "…"
        left = item.x * scale - _ALIGNMENTS[item.align] * _text_width(line, pixels, item.bold)
        node.clear_wordwrap()
        node.set_text_color(item.tint)
        node.set_wtext(line)
        letters = block.attach_new_node(node.generate())
        # Whole pixels keep the letters sharp.
        letters.set_pos(round(left), 0, -round(item.y * scale + row * pixels * _LINE_SPACING))
        letters.set_scale(pixels)
    return block
