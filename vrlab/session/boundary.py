"""How near the participant is to the margin, in metres and in seconds."""

import math

import numpy as np
import shapely

from vrlab.recording.samples import HeadSample
from vrlab.session.lab import Lab
from vrlab.session.placing import area_edges

_FADE_STARTS, _FADE_ENDS = 1.5, 0.5  # seconds to contact
_NEAR = 0.12  # metres within which it shows however slowly one moves
_SMOOTHING = 0.2  # seconds over which velocity is averaged
_REACH, _STRIDE = 4.0, 0.5  # edges within reach are listed anew after each stride


class Boundary:
    def __init__(self, lab: Lab) -> None:
        self._area = lab.safe_area
        shapely.prepare(self._area)
        edges = area_edges(self._area)
        self._lines = shapely.linestrings(edges)
        self._edges = np.hstack((edges[:, 0], edges[:, 1] - edges[:, 0]))
        self._near: list[list[float]] = []
        self._listed_at = (math.inf, math.inf)
        self._last: HeadSample | None = None
        self._vx = self._vy = 0.0
        self.clearance = _REACH  # to the margin, up to the reach; negative beyond it
        self.time_to_contact = math.inf

    def forget(self) -> None:
        """The next pose does not follow from the last."""
        self._last, self._vx, self._vy = None, 0.0, 0.0

    def update(self, head: HeadSample) -> None:
        x, y, last = head.x, head.y, self._last
        if last is not None:
            dt = head.time - last.time
            if dt <= 0:
                return
            weight = 1 - math.exp(-dt / _SMOOTHING)
            self._vx += weight * ((x - last.x) / dt - self._vx)
            self._vy += weight * ((y - last.y) / dt - self._vy)
        self._last = head
        if math.dist((x, y), self._listed_at) > _STRIDE:
            near = shapely.distance(self._lines, shapely.Point(x, y)) < _REACH + _STRIDE
            self._near, self._listed_at = self._edges[near].tolist(), (x, y)
        vx, vy = self._vx, self._vy
        nearest, soonest = _REACH, math.inf
        for ax, ay, ex, ey in self._near:
            dx, dy = ax - x, ay - y
            along = min(1.0, max(0.0, -(dx * ex + dy * ey) / (ex * ex + ey * ey)))
            nearest = min(nearest, math.hypot(dx + along * ex, dy + along * ey))
            closing = vx * ey - vy * ex
            if closing and 0 <= (dx * vy - dy * vx) / closing <= 1:
                seconds = (dx * ey - dy * ex) / closing
                if 0 <= seconds < soonest:
                    soonest = seconds
        self.clearance = nearest if shapely.contains_xy(self._area, x, y) else -nearest
        self.time_to_contact = soonest

    def opacity(self, stops_within: float = math.inf) -> float:
        """Contact that would come after the participant has stopped does not count."""
        by_distance = 1 - self.clearance / _NEAR
        seconds = self.time_to_contact
        by_time = (min(_FADE_STARTS, stops_within) - seconds) / (_FADE_STARTS - _FADE_ENDS)
        return min(1.0, max(0.0, by_distance, by_time))
