"""A live plan of the room, the crowd and the participant, with +y upwards."""

import math
from collections.abc import Sequence

import numpy as np
from panda3d.core import ScissorAttrib

from vrlab.core.arrays import Array
from vrlab.recording.samples import HeadSample
from vrlab.scene.overlay import theme
from vrlab.scene.overlay.canvas import Canvas, Rect
from vrlab.scene.overlay.shapes import make_shapes, strokes
from vrlab.scene.overlay.theme import Tint
from vrlab.session.view import Room, View
from vrlab.stimulus.types import Scenery

_BORDER = 1.0  # metres shown beyond the room
_OPEN_FLOOR = 11.0  # with no room: metres shown about the participant
_SIGHT = np.radians([-45.0, 45.0])
_MOST_GRID_LINES = 40


class Plan:
    def __init__(self, canvas: Canvas, order: int) -> None:
        self._canvas = canvas
        self._layer = canvas.layer(order)
        self._floor = make_shapes(self._layer)
        self._walkers = make_shapes(self._layer)
        self._walkers.root.set_bin("fixed", order + 1)
        self._room: Room | None = None
        self._rect: Rect | None = None
        self._middle, self._reach = np.zeros(2), np.full(2, _OPEN_FLOOR)
        self._follows = True
        self.prepare(Scenery())

    def set_room(self, room: Room | None, *, around: Array | None = None) -> None:
        """Show the room and the points `around`; with neither, follow the participant."""
        self._room = room
        points = [part for part in (room and room.outline, around) if part is not None]
        self._follows = not points
        if points:
            low, high = np.vstack(points).min(axis=0), np.vstack(points).max(axis=0)
            self._middle, self._reach = (low + high) / 2, (high - low) / 2 + _BORDER
        self._draw_floor()

    def place(self, rect: Rect | None) -> None:
        """None hides it."""
        self._rect = rect
        if rect is None:
            self._layer.hide()
            return
        self._layer.show()
        _, _, width, height = self._canvas.area
        left, right = rect.x / width, rect.right / width
        self._layer.set_attrib(
            ScissorAttrib.make(left, right, 1 - rect.bottom / height, 1 - rect.y / height)
        )
        self._draw_floor()

    def prepare(self, scenery: Scenery) -> None:
        bodies = scenery.bodies
        self._radii = np.array([body.width / 2 for body in bodies])
        tints = [theme.PERTURBED if body.perturbed else theme.NEIGHBOUR for body in bodies]
        self._tints = np.array(tints).reshape(-1, 4)

    def draw(self, view: View, head: HeadSample, paths: Sequence[tuple[Array, Tint]]) -> None:
        """Each path is drawn as a line that ends in a dot."""
        if self._rect is None:
            return
        here = np.array([[head.x, head.y]])
        if self._follows and np.abs(here - self._middle).max() > 0.7 * _OPEN_FLOOR:
            self._middle = here[0].round()
            self._draw_floor()
        point, rows = self._canvas.scale, []
        for pole in view.poles:
            at = self._to_pixels(np.array([[pole.x, pole.y]]))
            radius = max(pole.radius * self._metre, 4 * point)
            rows.append(strokes(at, at, radius, (*pole.colour, 1.0)))
        if view.crowd is not None:
            crowd = view.crowd
            at = self._to_pixels(crowd.position)
            radii = np.maximum(self._radii * crowd.scale * self._metre, 2.5 * point)
            # Drawn a little toward its heading, each body points the way it walks.
            ahead = at + _toward(crowd.heading) * (radii + 4 * point)[:, None]
            rows.append(strokes(at, at, radii, self._tints)[crowd.visible])
            rows.append(strokes(at, ahead, 0.8 * point, self._tints)[crowd.visible])
        for path, tint in paths:
            line = self._to_pixels(path)
            rows.append(strokes(line[:-1], line[1:], point, tint))
            rows.append(strokes(line[-1:], line[-1:], 3.5 * point, tint))
        tint = theme.ACCENT if head.tracked else theme.DANGER
        at = self._to_pixels(here)
        sight = at + _toward(head.facing + _SIGHT) * 24 * point
        rows.append(strokes(sight, at, 0.7 * point, tint))
        rows.append(strokes(at, at, max(0.25 * self._metre, 5 * point), tint))
        self._walkers.draw(np.concatenate(rows))

    def _to_pixels(self, xy: Array) -> Array:
        return np.asarray(xy * self._stretch + self._origin)

    def _draw_floor(self) -> None:
        if self._rect is None:
            return
        x, y, width, height = self._canvas.in_pixels(self._rect)
        half = np.maximum([width / 2, height / 2], 1)
        self._metre = float((half / self._reach).min())
        self._stretch = np.array([self._metre, -self._metre])
        self._origin = half + np.array([x, y]) - self._middle * self._stretch
        low, high = self._middle - half / self._metre, self._middle + half / self._metre
        step = 1 if (high - low).max() < _MOST_GRID_LINES else 10
        rows = []
        for axis in (0, 1):
            marks = np.arange(math.ceil(low[axis] / step) * step, high[axis], step)
            ends = np.tile([[low], [high]], (1, len(marks), 1))
            ends[:, :, axis] = marks
            first, last = np.floor(self._to_pixels(ends)) + 0.5
            rows.append(strokes(first, last, 0.5, theme.GRID))
        if self._room is not None:
            for rings, radius, tint in (
                (self._room.safe_edges, 0.6, (*theme.DANGER[:3], 0.65)),
                ((self._room.outline, *self._room.obstacles), 1.2, theme.TEXT),
            ):
                for ring in rings:
                    corners = self._to_pixels(ring)
                    following = np.roll(corners, -1, axis=0)
                    rows.append(strokes(corners, following, radius * self._canvas.scale, tint))
        self._floor.draw(np.concatenate(rows))


def _toward(heading: Array) -> Array:
    """Unit steps on the canvas, whose y runs downwards."""
    steps = np.empty((len(heading), 2))
    steps[:, 0], steps[:, 1] = np.sin(heading), -np.cos(heading)
    return steps
