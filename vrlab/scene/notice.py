"""Text for the participant: instructions on a panel that follows lazily, and safety warnings."""

import math
from pathlib import Path

from panda3d.core import NodePath, Quat, TextNode, TransparencyAttrib

from vrlab.core.fonts import printable
from vrlab.recording.samples import HeadSample
from vrlab.scene.lettering import load_font, text_shader
from vrlab.scene.lighting import to_linear
from vrlab.scene.meshes import make_square
from vrlab.scene.shaders import make_shader
from vrlab.session.view import View

DISTANCE = 2.0  # metres: near the focal distance of most headsets
_LETTER = 0.075  # metres an em, about 2°
_WARNING_LETTER = 0.115
_WIDTH, _TALLEST = 1.7, 1.25  # metres: 46° by 35°
_MARGIN = 0.08
_FREE_TURN = math.radians(22)  # the head turns this far before the panel follows
_ABOVE_POLES = 0.42  # metres: the panel's lower edge, when there is something to look at

_PANEL_VERTEX = """
uniform mat4 p3d_ModelViewProjectionMatrix;
in vec4 p3d_Vertex;
void main() { gl_Position = p3d_ModelViewProjectionMatrix * p3d_Vertex.xzyw; }
"""
_PANEL_FRAGMENT = """
uniform vec4 p3d_ColorScale;
out vec4 pixel;
void main() { pixel = p3d_ColorScale; }
"""
_PANEL = (*to_linear((0.09, 0.11, 0.15)), 0.94)
_WARNING_PANEL = (*to_linear((0.72, 0.05, 0.05)), 0.98)


class Notice:
    def __init__(self, parent: NodePath) -> None:
        self._pivot = parent.attach_new_node("notice")  # at the head
        self._pivot.set_transparency(TransparencyAttrib.M_alpha)
        self._pivot.set_depth_test(False)
        self._pivot.set_depth_write(False)
        self._pivot.set_two_sided(True)
        self._pivot.hide()
        self._board = self._pivot.attach_new_node("board")
        self._panel = make_square("panel")
        self._panel.reparent_to(self._board)
        self._panel.set_shader(make_shader(_PANEL_VERTEX, _PANEL_FRAGMENT))
        self._panel.set_bin("fixed", 20)
        self._letters = self._board.attach_new_node("letters")
        self._letters.set_shader(text_shader())
        self._letters.set_bin("fixed", 21)
        self._text = TextNode("notice")
        self.set_font(None)
        self._text.set_text_color(1, 1, 1, 1)
        self._text.set_align(TextNode.A_center)
        self._shown = ("", False, False)
        self._facing = 0.0

    def set_font(self, file: Path | None) -> None:
        self._text.set_font(load_font(56, distant=True, file=file))

    def show(self, view: View, head: HeadSample) -> None:
        wanted = (view.message, view.warning, bool(view.poles) or view.crowd is not None)
        if wanted != self._shown:
            self._shown = wanted
            self._facing = head.facing
            self._write(*wanted)
        if not view.message:
            return
        if view.warning:  # it must be seen, wherever they look
            turn = Quat(head.qw, head.qx, head.qy, head.qz)
            self._pivot.set_pos_quat((head.x, head.y, head.z), turn)
            return
        away = math.remainder(head.facing - self._facing, math.tau)
        self._facing += away - max(-_FREE_TURN, min(away, _FREE_TURN))
        self._pivot.set_pos_hpr(head.x, head.y, head.z, -math.degrees(self._facing), 0, 0)

    def _write(self, message: str, warning: bool, raised: bool) -> None:
        if not message:
            self._pivot.hide()
            return
        letter = _WARNING_LETTER if warning else _LETTER
        self._text.set_wtext(printable(message).strip())
        self._text.set_wordwrap(_WIDTH / letter)
        while self._text.get_height() * letter > _TALLEST:
            letter *= 0.92
            self._text.set_wordwrap(_WIDTH / letter)
        width, height = self._text.get_width() * letter, self._text.get_height() * letter
        self._letters.node().remove_all_children()
        self._letters.attach_new_node(self._text.generate())
        self._letters.set_scale(letter)
        self._letters.set_z(height / 2 - 0.8 * letter)
        self._panel.set_pos(-width / 2 - _MARGIN, 0, -height / 2 - _MARGIN)
        self._panel.set_scale(width + 2 * _MARGIN, 1, height + 2 * _MARGIN)
        self._panel.set_color_scale(_WARNING_PANEL if warning else _PANEL)
        lift = _ABOVE_POLES + height / 2 if raised and not warning else 0.0
        self._board.set_pos(0, DISTANCE, max(0.0, min(lift, (_TALLEST - height) / 2)))
        self._pivot.show()
