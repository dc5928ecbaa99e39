"""The walk to a start pole. Poles on the way lead round whatever stands between."""

import math

import numpy as np
import shapely

from vrlab.core.arrays import Array
from vrlab.session.placing import Floor, area_edges

_BERTHS = (0.35, 0.1)  # from the margin's corners to the poles on the way
_COMFORT = 0.25  # a walk nearer than this to the margin...
_DISCOMFORT = 10.0  # ...counts as so many times longer
_REACHED = 0.15
_HOP = 0.01

Point = tuple[float, float]


class Router:
    """Shortest paths over the visibility graph of one floor."""

    def __init__(self, floor: Floor) -> None:
        self._area, self._free = floor.area, floor.lab.free_area
        self._convex = floor.area.convex_hull.area - floor.area.area < 1e-9
        self._roomy = floor.area.buffer(-_COMFORT, join_style="mitre")
        insets = [floor.area.buffer(-berth, join_style="mitre") for berth in _BERTHS]
        self._insets = [inset for inset in insets if not inset.is_empty] or [floor.area]
        self._nodes = np.concatenate([_inward_corners(inset) for inset in self._insets])
        self._links = np.array([self._costs(node, self._nodes) for node in self._nodes])
        self._stops, self._onward = np.empty((0, 2)), np.empty(0)
        self._goal: Point = (0.0, 0.0)
        self._asked: Point = (math.inf, math.inf)
        self._answer: Point | None = None

    def head_for(self, goal: Point) -> None:
        onward = self._costs(np.array(goal), self._nodes)
        for _ in self._nodes:
            shorter = np.minimum(onward, (self._links + onward).min(axis=1))
            if np.array_equal(shorter, onward):
                break
            onward = shorter
        self._stops, self._onward = np.vstack((self._nodes, goal)), np.append(onward, 0.0)
        self._goal, self._asked = goal, (math.inf, math.inf)

    def next_pole(self, x: float, y: float) -> Point | None:
        """Where to walk straight to from here. None if only the experimenter can lead on."""
        if math.dist((x, y), self._asked) > _REACHED / 3:
            self._asked, self._answer = (x, y), self._choose(x, y)
        return self._answer

    def _choose(self, x: float, y: float) -> Point | None:
        if not shapely.contains_xy(self._area, x, y):
            return self._way_in(shapely.Point(x, y))
        if self._convex:
            return self._goal
        here = np.array((x, y))
        costs = self._costs(here, self._stops) + self._onward
        passed = np.hypot(*(self._stops - here).T) < _REACHED
        passed[-1] = False
        if np.isfinite(costs[~passed]).any():
            costs[passed] = np.inf
        best = int(costs.argmin())
        stop_x, stop_y = self._stops[best].tolist()
        return (stop_x, stop_y) if np.isfinite(costs[best]) else None

    def _way_in(self, here: shapely.Point) -> Point | None:
        """From beyond the margin, by a line that comes no nearer to anything solid."""
        walls = self._free.boundary
        for inset in self._insets:
            line = shapely.shortest_line(inset, here)
            clear = min(walls.distance(here), walls.distance(self._area)) - 0.05
            if self._free.covers(line) and walls.distance(line) >= clear:
                x, y = line.coords[0]
                return x, y
        return None

    def _costs(self, start: Array, ends: Array) -> Array:
        costs = np.full(len(ends), np.inf)
        if len(ends):
            lines = shapely.linestrings(np.stack((np.broadcast_to(start, ends.shape), ends), 1))
            clear = shapely.covers(self._area, lines)
            tight = shapely.length(shapely.difference(lines[clear], self._roomy))
            costs[clear] = shapely.length(lines[clear]) + _DISCOMFORT * tight + _HOP
        return costs


def _inward_corners(area: shapely.Geometry) -> Array:
    """The corners that a shortest path may bend round: all but those of the convex hull."""
    corners = area_edges(area)[:, 0]
    inside = shapely.distance(area.convex_hull.boundary, shapely.points(corners)) > 1e-6
    return np.asarray(corners[inside])
