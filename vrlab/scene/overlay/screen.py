"""The engine's window as a canvas, with its keyboard and mouse."""

from typing import Literal, NamedTuple

from panda3d.core import ButtonEvent, WindowProperties

from vrlab.scene.engine import Engine
from vrlab.scene.overlay import theme
from vrlab.scene.overlay.canvas import Canvas


class Key(NamedTuple):
    """A key or mouse button by Panda3D's name for it, or a typed letter."""

    kind: Literal["down", "repeat", "up", "letter"]
    name: str
    held: frozenset[str] = frozenset()  # all that was down at the time


class Screen:
    def __init__(self, engine: Engine) -> None:
        self.window = engine.host
        self.window.set_clear_color_active(True)
        self.window.set_clear_color(theme.BACKGROUND)
        self.window.set_clear_depth_active(False)
        self.canvas = Canvas()
        self.window.make_display_region().set_camera(self.canvas.camera)
        self.held: frozenset[str] = frozenset()
        self._input = self.window.get_input_device(0)
        self._size = (0, 0)

    @property
    def focused(self) -> bool:
        return bool(self.window.get_properties().get_foreground())

    @property
    def pointer(self) -> tuple[float, float]:
        """In the canvas's points."""
        pointer = self.window.get_pointer(0)
        return pointer.x / self.canvas.scale, pointer.y / self.canvas.scale

    def centre_pointer(self) -> tuple[float, float]:
        x, y = self._size[0] // 2, self._size[1] // 2
        self.window.move_pointer(0, x, y)
        return x / self.canvas.scale, y / self.canvas.scale

    def hide_pointer(self, hidden: bool) -> None:
        """A hidden pointer is also kept inside the window."""
        mode = WindowProperties.M_confined if hidden else WindowProperties.M_absolute
        self.window.request_properties(WindowProperties(cursor_hidden=hidden, mouse_mode=mode))

    def follow_size(self) -> bool:
        """Fit the canvas to the window, and say whether that changed it."""
        size = (self.window.get_x_size(), self.window.get_y_size())
        if size == self._size:
            return False
        self._size = size
        self.canvas.resize(*size)
        return True

    def take_keys(self) -> list[Key]:
        if not self._input.has_button_event():
            return []
        keys = []
        for event in self._input.get_button_events().events:
            name = event.button.name
            if event.type == ButtonEvent.T_keystroke:
                keys.append(Key("letter", chr(event.keycode), self.held))
            elif event.type in (ButtonEvent.T_down, ButtonEvent.T_repeat):
                keys.append(Key("repeat" if name in self.held else "down", name, self.held))
                self.held |= {name}
            elif event.type == ButtonEvent.T_up:
                self.held -= {name}
                keys.append(Key("up", name, self.held))
        return keys
