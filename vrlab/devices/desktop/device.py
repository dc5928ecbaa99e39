"""The desktop device."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import shapely
from shapely.ops import polylabel

from vrlab.devices.desktop.controls import HELP, HINTS, STRANDED, Controls, is_stranded
from vrlab.devices.desktop.walker import EYE_HEIGHT, Sampler
from vrlab.devices.interface import DeviceInfo
from vrlab.recording.samples import HeadSample
from vrlab.scene.console import WINDOW_SIZE, ExperimenterWindow
from vrlab.scene.engine import Engine
from vrlab.scene.world import World, place_camera
from vrlab.session.cues import Language
from vrlab.session.view import Action, Command, FrameInput, Phase, Room, Status, View
from vrlab.stimulus.types import Scenery

FIELD_OF_VIEW = 90.0  # degrees across, whatever the window's size
_PICTURE_SIZE = (896, 504)
_PERIOD = 1 / 60


class DesktopDevice:
    def __init__(self, sample_rate: float = 90.0) -> None:
        self._engine = Engine(window=WINDOW_SIZE, title="vrlab desktop", vsync=True, sound=True)
        self._world = World(self._engine)
        self._world.half_angle = math.radians(60)
        width, height = _PICTURE_SIZE
        camera = self._world.make_camera(fov=FIELD_OF_VIEW, aspect=width / height)
        self._target = self._engine.make_target(width, height, camera)
        self._window = ExperimenterWindow(
            self._engine,
            self._target.texture,
            device="desktop",
            sample_rate=sample_rate,
            help_keys=HELP,
        )
        self._controls = Controls()
        self._sampler = Sampler(sample_rate)
        self._view = View(Phase.INSTRUCTIONS)
        self._head = self._sampler.walker.head
        self._pointer_rest: tuple[float, float] | None = None  # while the mouse steers
        self._info = DeviceInfo(
            "desktop",
            f"{self._engine.renderer}, OpenGL {self._engine.gl_version}",
            sample_rate,
            {
                "field_of_view": FIELD_OF_VIEW,
                "eye_height": EYE_HEIGHT,
                "sound": "yes" if self._engine.sounds.available else "no",
            },
        )

    @property
    def info(self) -> DeviceInfo:
        return self._info

    def start(self, on_sample: Callable[[HeadSample], None], room: Room | None) -> None:
        self._world.set_room(room)
        self._window.set_room(room)
        self._controls.home = _open_middle(room)
        self._sampler.start(on_sample, *self._controls.home)

    def prepare(self, scenery: Scenery) -> None:
        self._sampler.steering = self._controls.steer(frozenset(), self._view)
        self._world.prepare(scenery)
        self._window.prepare(scenery)

    def load_sounds(self, sounds: Sequence[Path]) -> None:
        self._engine.sounds.load(sounds)

    def set_language(self, language: Language) -> None:
        self.load_sounds(language.voices)
        self._world.set_lettering(language.font, language.warnings)

    def wait_frame(self) -> FrameInput:
        # Where the display does not hold frames back, do not draw more than it could show.
        time.sleep(max(self._head.time + 0.9 * _PERIOD - self._sampler.now(), 0))
        events = self._window.take_events()
        commands = self._window.take_commands()
        commands += self._read_controls(stopped=Command(Action.STOP) in commands)
        self._head = self._sampler.head_now()
        return FrameInput(self._head, self._head.time, _PERIOD, events, commands)

    def present(self, view: View, status: Status) -> None:
        self._view = view
        place_camera(self._target.camera, self._head)
        self._world.show(view, self._head)
        self._window.footnote = self._controls.describe(self._sampler.walker.speed)
        if is_stranded(view):
            status = replace(status, advice=STRANDED)
        elif view.phase is Phase.INSTRUCTIONS or not status.advice:
            status = replace(status, advice=HINTS.get(view.phase, ""))
        self._window.update(view, status, self._head)
        pixels = self._window.screen.canvas.in_pixels(self._window.picture_rect)
        self._target.resize(int(pixels.width), int(pixels.height))
        self._engine.accompany(view)
        self._engine.render()

    def close(self) -> None:
        self._sampler.stop()
        self._engine.close()

    def _read_controls(self, *, stopped: bool) -> tuple[Command, ...]:
        window, screen = self._window, self._window.screen
        commands = []
        for key in window.take_other_keys():
            if key[:2] == ("down", "enter"):
                commands.append(Command(Action.BUTTON))
            elif key[:2] == ("down", "tab") and "alt" not in key.held:
                window.toggle_instruments()
            elif key[:2] == ("down", "mouse1"):
                on_picture = window.picture_rect.holds(*screen.pointer)
                self._hold_pointer(self._pointer_rest is None and on_picture)
            else:
                self._controls.press(key)
        if stopped or window.prompting or not screen.focused:
            self._hold_pointer(False)
        if self._pointer_rest is not None and (pointer := screen.pointer) != self._pointer_rest:
            self._controls.look(
                pointer[0] - self._pointer_rest[0], pointer[1] - self._pointer_rest[1]
            )
            self._pointer_rest = screen.centre_pointer()
        held = frozenset() if window.prompting else screen.held
        self._sampler.steering = self._controls.steer(held, self._view)
        return tuple(commands)

    def _hold_pointer(self, wanted: bool) -> None:
        if wanted != (self._pointer_rest is not None):
            self._window.screen.hide_pointer(wanted)
            self._pointer_rest = None
            if wanted:
                self._pointer_rest = self._window.screen.centre_pointer()


def _open_middle(room: Room | None) -> tuple[float, float]:
    """The middle of the room, or a free place if that is taken or outside."""
    if room is None:
        return 0.0, 0.0
    floor = shapely.Polygon(room.outline)
    for obstacle in room.obstacles:
        floor = floor.difference(shapely.Polygon(obstacle))
    middle = floor.centroid
    if not floor.buffer(-1.0).contains(middle):
        middle = polylabel(max(shapely.get_parts(floor), key=shapely.area), 0.05)
    return middle.x, middle.y
