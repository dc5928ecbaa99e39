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
from vrlab.stimulus.types import CrowdFrame, Scenery

_BORDER = 1.0  # metres shown beyond the room
_OPEN_FLOOR = 11.0  # with no room: metres shown about the participant
_HALF_SIGHT = math.radians(45)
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
        points = [part for part in (room.outline if room else None, around) if part is not None]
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
        # Each body is a dot, and a line that shows which way it walks.
        self._bodies = np.zeros((2, len(bodies), 12))
        for row, body in enumerate(bodies):
            self._bodies[:, row, 8:] = theme.PERTURBED if body.perturbed else theme.NEIGHBOUR

    def draw(self, view: View, head: HeadSample, paths: Sequence[tuple[Array, Tint]]) -> None:
        """Each path is drawn as a line that ends in a dot."""
        if self._rect is None:
            return
        if self._follows and math.dist((head.x, head.y), self._middle) > 0.7 * _OPEN_FLOOR:
            self._middle = np.round([head.x, head.y])
            self._draw_floor()
        point, parts = self._canvas.scale, []
        marks = [self._dot(pole.x, pole.y, pole.radius, (*pole.colour, 1)) for pole in view.poles]
        if view.crowd is not None:
            parts.append(self._crowd_rows(view.crowd))
        for path, tint in paths:
            line = self._to_pixels(path)
            parts.append(strokes(line[:-1], line[1:], point, tint))
            marks.append(self._dot(path[-1, 0], path[-1, 1], 0, tint))
        tint = theme.ACCENT if head.tracked else theme.DANGER
        marks.append(self._dot(head.x, head.y, 0.27, tint))
        x, y = marks[-1][:2]
        for side in (head.facing - _HALF_SIGHT, head.facing + _HALF_SIGHT):
            end = (x + 24 * point * math.sin(side), y - 24 * point * math.cos(side))
            marks.append((x, y, *end, *[0.7 * point] * 3, 0, *tint))
        self._walkers.draw(np.concatenate([*parts, marks]))

    def _dot(self, x: float, y: float, radius: float, tint: Tint) -> tuple[float, ...]:
        left, top = self._origin.tolist()
        at = (left + x * self._metre, top - y * self._metre)
        return *at, *at, *[max(radius * self._metre, 4 * self._canvas.scale)] * 3, 0, *tint

    def _crowd_rows(self, crowd: CrowdFrame) -> Array:
        point, (dots, lines) = self._canvas.scale, self._bodies
        radii = np.maximum(self._radii * crowd.scale * self._metre, 2.5 * point)
        self._bodies[..., 0:2] = self._bodies[..., 2:4] = self._to_pixels(crowd.position)
        dots[:, 4:7], lines[:, 4:7] = radii[:, None], 0.8 * point
        radii += 4 * point
        lines[:, 2] += radii * np.sin(crowd.heading)
        lines[:, 3] -= radii * np.cos(crowd.heading)
        return self._bodies[:, crowd.visible].reshape(-1, 12)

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
