"""The slowly changing background of a window, kept as a picture that one draw call shows."""

from collections.abc import Sequence

from vrlab.scene.engine import Engine
from vrlab.scene.overlay import theme
from vrlab.scene.overlay.canvas import Canvas, Item, Picture, Sheet


class Panel:
    def __init__(self, engine: Engine, front: Canvas) -> None:
        self._front = front
        self._canvas = Canvas()
        self._sheet = Sheet(self._canvas, 0)
        self._target = engine.make_target(*front.size, self._canvas.camera, flat=True)
        self._target.output.set_clear_color(theme.BACKGROUND)
        self._picture = Picture(front, 0, self._target.texture, flat=True)

    def draw(self, items: Sequence[Item]) -> None:
        front, output = self._front, self._target.output
        resized = self._canvas.size != front.size
        if resized:
            self._canvas.resize(*front.size)
            self._target.resize(*front.size)
        if self._sheet.draw(items) or resized:
            self._picture.place(front.area)
            output.set_active(True)

    def rest(self) -> None:
        """Call in each frame before any `draw`: what the last frame drew will do."""
        self._target.output.set_active(False)
