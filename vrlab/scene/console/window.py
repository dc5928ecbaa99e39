"""The experimenter's window: what it shows, how often, and the commands given in it."""

import math
import time
from collections import deque
from collections.abc import Callable, Sequence

import numpy as np
from panda3d.core import Texture

from vrlab.recording.samples import HeadSample
from vrlab.scene.console import layout
from vrlab.scene.console.keys import Keys
from vrlab.scene.engine import Engine
from vrlab.scene.overlay import theme
from vrlab.scene.overlay.canvas import DESIGN_SIZE, Item, Picture, Rect, Sheet, Text
from vrlab.scene.overlay.panel import Panel
from vrlab.scene.overlay.plan import Plan
from vrlab.scene.overlay.screen import Key, Screen
from vrlab.session.view import Action, Command, DeviceEvent, Happening, Phase, Room, Status, View
from vrlab.stimulus.types import Scenery

WINDOW_SIZE = DESIGN_SIZE
_REDRAW_SECONDS = 0.16
_READING_SECONDS = 1.2  # the longest that rates go unwritten; in a trial, each of its seconds
_RECEIPT_SECONDS = 3.0
_TRAIL_STEP, _TRAIL_POINTS = 0.4, 50  # metres, and how many are kept
_UNFOCUSED = "Click this window: until then the keys, and the stop key too, do not reach it."


class ExperimenterWindow:
    """A scene graph of its own, so that nothing in it can reach the participant's eyes."""

    def __init__(
        self,
        engine: Engine,
        picture: Texture,
        *,
        device: str = "xr",
        sample_rate: float | None = None,
        help_keys: Sequence[tuple[str, str]] = (),
        clock: Callable[[], float] = time.perf_counter,
    ) -> None:
        """`picture` is an eye's texture. On the desktop it is shown in every frame."""
        self._engine = engine
        self._clock = clock
        self._every_frame = device == "desktop"
        self._sample_rate = sample_rate
        self._help_keys = help_keys
        self._aspect = picture.get_x_size() / picture.get_y_size()
        self.screen = Screen(engine)
        canvas = self.screen.canvas
        self._panel = Panel(engine, canvas)
        self._picture = Picture(canvas, 2, picture)
        self._plan = Plan(canvas, 3)
        self._dialog = Sheet(canvas, 5)
        self._keys = Keys()
        self._commands: list[Command] = []
        self._other_keys: deque[Key] = deque(maxlen=256)
        self._trail: deque[tuple[float, float]] = deque(maxlen=_TRAIL_POINTS)
        self._receipt, self._receipt_time = "", -math.inf
        self._drawn = self._read = self._now = -math.inf
        self._urgent: tuple[object, ...] = ()
        self._news: tuple[object, ...] = ()
        self._bare = False
        self.footnote = ""  # shown at the bottom right
        self._arrange()
        self._rehearse()

    @property
    def prompting(self) -> bool:
        return self._keys.prompt is not None

    @property
    def picture_rect(self) -> Rect:
        return self.screen.canvas.area.fitting(self._aspect) if self._bare else self._layout.picture

    def toggle_instruments(self) -> None:
        """Without them the participant's view fills the window; the keys still work."""
        self._bare = not self._bare
        self._arrange()

    def set_room(self, room: Room | None) -> None:
        self._plan.set_room(room)

    def prepare(self, scenery: Scenery) -> None:
        self._plan.prepare(scenery)

    def update(self, view: View, status: Status, head: HeadSample) -> None:
        """Call before each `Engine.render`. Most frames leave the window as it is."""
        now = self._now = self._clock()
        self._panel.rest()
        if status.closing:
            self._save_draft()
        urgent = (view.phase, view.warning, status.tracking, status.last_result)
        if urgent != self._urgent:
            if view.phase == Phase.WAIT:
                self._trail.clear()
            self._urgent = urgent
            self._refresh()
        due = not 0 <= now - self._drawn < _REDRAW_SECONDS
        if due or self._every_frame:
            jumps_changed = bool(status.conditions) != bool(self._keys.conditions)
            self._keys.conditions = status.conditions
            if self.screen.follow_size() or jumps_changed:
                self._arrange()
        if due:
            self._drawn = now
            self._draw_plan(view, head)
            second = view.trial_time and int(view.trial_time)
            news = (second, status.advice, status.trial, self.footnote, self.screen.focused)
            if news != self._news or not 0 <= now - self._read < _READING_SECONDS:
                self._news, self._read = news, now
                self._write(view, status)
        self.screen.window.set_active(due or self._every_frame)

    def take_commands(self) -> tuple[Command, ...]:
        for key in self.screen.take_keys():
            prompting = self.prompting
            command = self._keys.press(key)
            if command is not None:
                self._accept(command)
            elif not prompting:
                self._other_keys.append(key)
            if command is not None or prompting or self.prompting:
                self._refresh()
        if self._engine.close_requested:
            self._save_draft()
        commands, self._commands = self._commands, []
        return tuple(commands)

    def take_other_keys(self) -> list[Key]:
        """Those that `take_commands` had no use for."""
        keys = list(self._other_keys)
        self._other_keys.clear()
        return keys

    def take_events(self) -> tuple[DeviceEvent, ...]:
        if not self._engine.close_requested:
            return ()
        self._save_draft()
        self._engine.close_requested = False
        return (DeviceEvent(Happening.WINDOW_CLOSED),)

    def _save_draft(self) -> None:
        if draft := self._keys.take_draft():
            self._accept(draft)

    def _accept(self, command: Command) -> None:
        self._commands.append(command)
        if command.action in (Action.NOTE, Action.JUMP):
            verb = "Noted" if command.action == Action.NOTE else "Jumping to"
            self._receipt, self._receipt_time = f"{verb}: {command.text}", self._now

    def _refresh(self) -> None:
        self._drawn = self._read = -math.inf

    def _arrange(self) -> None:
        self.screen.follow_size()
        canvas = self.screen.canvas
        self._layout = layout.arrange(canvas.area, self._aspect)
        self._picture.place(self.picture_rect)
        self._plan.place(None if self._bare else self._layout.floor)
        jumps = bool(self._keys.conditions)
        self._furniture = layout.furniture(
            canvas, self._layout, jumps=jumps, help_keys=self._help_keys
        )
        self._refresh()

    def _rehearse(self) -> None:
        """Make the fonts and compile the shaders before anyone walks."""
        status = Status("", 1, 1, 1, False, {}, 0.0, "good", 0.0, 0.0, 0)
        self.update(View(Phase.PAUSED), status, HeadSample(0, 0, 0, 0, 0, 0, 0, 1, True))
        self._engine.render()
        self._trail.clear()
        self._refresh()

    def _draw_plan(self, view: View, head: HeadSample) -> None:
        here = (head.x, head.y)
        if head.tracked and (not self._trail or math.dist(here, self._trail[-1]) > _TRAIL_STEP):
            self._trail.append(here)
        self._plan.draw(view, head, [(np.array([*self._trail, here]), theme.ACCENT)])

    def _write(self, view: View, status: Status) -> None:
        places = self._layout
        self._dialog.draw(layout.dialog(self.screen.canvas, places.stage, self._keys))
        if self._bare:
            self._panel.draw([])
            return
        right, baseline = places.footer.right, places.footer.y + 17
        self._panel.draw(
            [
                *self._furniture,
                *layout.trial_facts(places, status),
                *layout.readings(places, view, status, rate=self._sample_rate),
                *self._advice(view, status),
                Text(right, baseline, self.footnote, 13, align="right"),
            ]
        )

    def _advice(self, view: View, status: Status) -> list[Item]:
        rect, text = self._layout.advice, status.advice
        alarm = view.warning or view.phase == Phase.STOPPED
        if not self.screen.focused:
            return layout.banner(rect, f"{_UNFOCUSED} {text}", theme.ALARM)
        if not alarm and self._now - self._receipt_time < _RECEIPT_SECONDS:
            text = self._receipt
        return layout.banner(rect, text, theme.ALARM if alarm else theme.CARD)
