"""The replay's picture, plan, readings and time line, the same in a window and in a video."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle

import numpy as np

from vrlab.recording.samples import HeadSample
from vrlab.scene.engine import Engine
from vrlab.scene.overlay import theme
from vrlab.scene.overlay.canvas import Box, Canvas, Item, Picture, Rect, Sheet, Text
from vrlab.scene.overlay.plan import Plan
from vrlab.scene.overlay.widgets import GAP, PAD, card, key_row, progress_bar
from vrlab.scene.playback import Shot
from vrlab.scene.poses import looking
from vrlab.scene.replay.clip import Clip
from vrlab.scene.replay.ribbons import paint_route, spaced
from vrlab.scene.world import World, place_camera
from vrlab.session.view import Pole

_ASPECT = 16 / 9
_SIDE = 320.0
_DIP = math.radians(62)  # of the view from above: steep, yet people still look like people
_MODEL_POLE = (0.07, 1.2)  # radius and height: clear of the eyes when they stand together
_PARTICIPANT_POLE = (0.13, 1.0)
_ROW = 20.0


class Stage:
    def __init__(
        self, engine: Engine, canvas: Canvas, keys: Sequence[tuple[str, str]] = ()
    ) -> None:
        self._canvas = canvas
        self._keys = keys
        self._world = World(engine, live=False)
        self._routes = self._world.root.attach_new_node("routes")
        self._target = engine.make_target(160, 90, self._world.make_camera(aspect=_ASPECT))
        self._furniture = Sheet(canvas, 0)
        self._picture = Picture(canvas, 2, self._target.texture)
        self._plan = Plan(canvas, 3)
        self._readings = Sheet(canvas, 5)

    def load(self, clip: Clip) -> None:
        self._clip = clip
        self._walkers = [
            (clip.participant, theme.ACCENT),
            *zip(clip.models, cycle(theme.MODELS), strict=False),
        ]
        first = clip.playback.shot(clip.playback.start)
        self._world.prepare(first.scenery)
        self._plan.prepare(first.scenery)
        crowd = clip.playback.crowd
        places = first.view.placement.to_lab(crowd.position[::10][crowd.visible[::10]])
        here = np.array([[first.head.x, first.head.y]])
        self._plan.set_room(clip.room, around=np.vstack([here, places, clip.participant.xy]))
        self._reach = _reach(first)
        self._routes.node().remove_all_children()
        for route, tint in self._walkers:
            paint_route(self._routes, route.xy, tint)
        self.arrange()

    def arrange(self) -> None:
        """Lay everything out for the canvas's size."""
        canvas, clip = self._canvas, self._clip
        width = canvas.area.width - 2 * GAP
        foot = canvas.area.height - (44 if self._keys else GAP)
        header = Rect(GAP, GAP, width, 56)
        bar = Rect(GAP, foot - 52, width, 52)
        top = header.bottom + GAP
        stage = Rect(GAP, top, width - _SIDE - GAP, bar.y - GAP - top)
        height = min(40 + _ROW * len(self._walkers), stage.height - 150)
        self._table = Rect(stage.right + GAP, stage.bottom - height, _SIDE, height)
        plan = Rect(stage.right + GAP, top, _SIDE, stage.height - height - GAP)
        self._bar = bar
        self.timeline = Rect(bar.x + 190, bar.y + 30, bar.width - 190 - 2 * PAD, 6)
        picture = stage.fitting(_ASPECT)
        self._picture.place(picture)
        pixels = canvas.in_pixels(picture)
        self._target.resize(int(pixels.width), int(pixels.height))
        self._plan.place(Rect(plan.x + 2, plan.y + 30, plan.width - 4, plan.height - 36))
        left, right, half = header.x + PAD, header.right - PAD, width / 2 - PAD
        table = self._table
        items: list[Item] = [
            Box(header),
            Text(left, header.y + 25, clip.title, 18, bold=True, width=1.3 * half),
            Text(left, header.y + 45, clip.condition, 13, theme.MUTED, width=1.3 * half),
            Text(
                right, header.y + 25, clip.caveat, 13, theme.CAUTION, False, "right", half * 0.65, 2
            ),
            *card(plan, "Plan"),
            *card(table, "Walkers"),
            Text(table.right - 90, table.y + 21, "heading", 11, theme.MUTED, align="right"),
            Text(table.right - PAD, table.y + 21, "speed", 11, theme.MUTED, align="right"),
            Box(bar),
            *key_row(canvas, GAP, canvas.area.height - 34, self._keys),
        ]
        for y, (route, tint) in zip(self._rows(), self._walkers, strict=False):
            items.append(Box(Rect(table.x + PAD, y - 9, 9, 9), tint))
            items.append(Text(table.x + PAD + 16, y, route.name, 13, width=140))
        marks = [(0.0, "Begin", theme.MUTED)]
        marks += [(onset, "Onset", theme.PERTURBED) for onset in clip.onsets]
        for time, name, tint in marks:
            if clip.playback.start <= time <= clip.playback.end:
                x = self.timeline.x + self.timeline.width * self._share(time)
                items.append(Box(Rect(x - 1, self.timeline.y - 6, 2, 18), tint))
                items.append(Text(x, self.timeline.y - 11, name, 11, tint, align="centre"))
        self._furniture.draw(items)

    def time_at(self, x: float) -> float:
        """The trial time under a place on the time line."""
        playback = self._clip.playback
        share = (x - self.timeline.x) / self.timeline.width
        return playback.start + share * (playback.end - playback.start)

    def show(self, time: float, *, above: bool, state: str = "") -> None:
        shot = self._clip.playback.shot(time)
        head, table = shot.head, self._table
        poles = [Pole(head.x, head.y, *_PARTICIPANT_POLE, theme.ACCENT[:3])] if above else []
        paths, items = [], self._transport(time, state if head.tracked else "tracking lost")
        rows = iter(self._rows())
        for route, tint in self._walkers:
            y, now = next(rows, None), route.at(time)
            if now is None:
                continue
            paths.append((spaced(np.vstack([route.xy[route.time <= time], now[:2]]), 0.3), tint))
            if route is not self._clip.participant:
                poles.append(Pole(now[0], now[1], *_MODEL_POLE, tint[:3]))
            if y is not None:
                heading = "–" if math.isnan(now[2]) else f"{math.degrees(now[2]):+.1f}°"
                speed = "–" if math.isnan(now[3]) else f"{now[3]:.2f} m/s"
                items.append(Text(table.right - 90, y, heading, 13, align="right"))
                items.append(Text(table.right - PAD, y, speed, 13, align="right"))
        viewpoint = self._from_above(shot) if above else head
        place_camera(self._target.camera, viewpoint)
        self._world.show(replace(shot.view, poles=tuple(poles)), head, own_eyes=not above)
        # From the eyes, and with no models, the picture is the participant's and nothing more.
        if above or self._clip.models:
            self._routes.show()
        else:
            self._routes.hide()
        self._plan.draw(shot.view, head, paths)
        self._readings.draw(items)

    def _rows(self) -> list[float]:
        return np.arange(self._table.y + 42, self._table.bottom - 8, _ROW).tolist()

    def _share(self, time: float) -> float:
        playback = self._clip.playback
        return (time - playback.start) / max(playback.end - playback.start, 1e-9)

    def _transport(self, time: float, state: str) -> list[Item]:
        line, share = self.timeline, self._share(time)
        return [
            Text(self._bar.x + 84, self._bar.y + 33, f"{time:.2f} s", 18, bold=True, align="right"),
            Text(self._bar.x + 96, self._bar.y + 33, state, 13, theme.MUTED),
            *progress_bar(line, share),
            Box(Rect(line.x + line.width * share - 7, line.y - 4, 14, 14), theme.TEXT, 7),
        ]

    def _from_above(self, shot: Shot) -> HeadSample:
        """It travels with the participant, and keeps the trial's direction upwards."""
        direction, distance = shot.view.placement.direction, 0.95 * self._reach + 2.0
        ahead = 0.38 * self._reach - distance * math.cos(_DIP)
        x = shot.head.x + ahead * math.sin(direction)
        y = shot.head.y + ahead * math.cos(direction)
        return looking(shot.head.time, (x, y, distance * math.sin(_DIP)), direction, -_DIP)


def _reach(shot: Shot) -> float:
    """Metres from the participant to the far side of the crowd, within reason."""
    crowd = shot.view.crowd
    assert crowd is not None
    distances = np.hypot(*(crowd.position[crowd.visible] - (shot.head.x, shot.head.y)).T)
    return float(np.clip(distances.max(initial=0), 4.0, 14.0))
