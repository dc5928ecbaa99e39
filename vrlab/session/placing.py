"""Setting a trial down in the room, so that every path it may lead along is inside the margin."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from vrlab.core.arrays import Array
from vrlab.session.lab import Lab
from vrlab.tracks.placement import Placement

SWAY_ALLOWANCE = 0.15  # metres on every side of a path
START_ALLOWANCE = 0.35  # metres about the start pole, to turn round in
_SPARE_ROOM = (1.0, 0.6, 0.3, 0.1)  # more still, where the room has it: people stop after End
_DIRECTION_STEP = math.radians(2)
_LAST_STEP = 0.3
_ROUNDING = 0.02

_Options = tuple[Array, np.ndarray, float]  # directions, where each may start, the room to spare


@dataclass(frozen=True)
class Footprint:
    """The floor that a trial needs inside the margin: a convex shape in the trial frame."""

    shape: shapely.Polygon

    @property
    def length(self) -> float:
        return float(self.shape.bounds[3] - self.shape.bounds[1])

    @property
    def width(self) -> float:
        return float(self.shape.bounds[2] - self.shape.bounds[0])

    @property
    def corners(self) -> Array:
        return np.asarray(shapely.get_coordinates(self.shape)[:-1])

    def with_mirror_image(self) -> "Footprint":
        return Footprint(_hull(np.concatenate((self.corners, self.corners * (-1, 1)))))


def footprint(lead_paths: Array) -> Footprint:
    """Around paths of shape (..., 2), all that lies between them, and the start pole."""
    points = lead_paths.reshape(-1, 2)
    points = np.concatenate((points[np.isfinite(points).all(axis=1)], np.zeros((2, 2))))
    paths = _hull(points).buffer(SWAY_ALLOWANCE + _ROUNDING, quad_segs=4)
    start = shapely.Point(0, 0).buffer(START_ALLOWANCE + _ROUNDING, quad_segs=4)
    return Footprint(paths.union(start).convex_hull.simplify(_ROUNDING / 2))


def envelope(footprints: Sequence[Footprint]) -> Footprint:
    """Around all of them."""
    return Footprint(_hull(np.concatenate([one.corners for one in footprints])))


def _hull(points: Array) -> shapely.Polygon:
    return shapely.convex_hull(shapely.linestrings(points))


def area_edges(area: shapely.Geometry) -> Array:
    """(k, 2, 2): both ends of each edge, of the holes too."""
    rings = map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(area)))
    return np.concatenate([np.stack((ring[:-1], ring[1:]), axis=1) for ring in rings])


class Floor:
    """The largest connected part of a lab's floor inside the margin."""

    def __init__(self, lab: Lab) -> None:
        self.lab = lab
        self.area = max(shapely.get_parts(lab.safe_area), key=lambda part: part.area)
        shapely.prepare(self.area)
        self._edges = area_edges(self.area)
        # A tight fit lies along a long wall or a diagonal, which the even steps may miss.
        corners = shapely.get_coordinates(self.area.convex_hull)[:-1]
        walls = self._edges[:, 1] - self._edges[:, 0]
        diagonals = (corners[:, None] - corners).reshape(-1, 2)
        longest = [lines[np.argsort(-np.hypot(*lines.T))[:4]] for lines in (walls, diagonals)]
        along = np.arctan2(*np.concatenate((*longest, -longest[0])).T)
        self._directions = np.append(along, np.arange(0, math.tau - 1e-9, _DIRECTION_STEP))
        self._proven: list[Placement] = []
        self._misfits: set[bytes] = set()
        self._starts: dict[bytes, _Options] = {}

    def holds(self, needed: Footprint, placement: Placement) -> bool:
        return bool(self.area.covers(shapely.Polygon(placement.to_lab(needed.corners))))

    def fits(self, needed: Footprint) -> bool:
        if any(self.holds(needed, placement) for placement in self._proven):
            return True
        if needed.shape.wkb not in self._misfits:
            for direction, region in self._regions(needed):
                point = region.representative_point()
                self._proven.append(Placement(point.x, point.y, direction))
                return True
            self._misfits.add(needed.shape.wkb)
        return False

    def misfit(self, needed: Footprint) -> str:
        """Why a trial does not fit, and the cures."""
        box = shapely.get_coordinates(self.area.oriented_envelope)
        sides = sorted(np.hypot(*np.diff(box[:3], axis=0).T))
        obstacles = ", less its obstacles" if self.lab.obstacles else ""
        return (
            f"it needs {needed.width:.1f} x {needed.length:.1f} m of floor, and inside its "
            f"{self.lab.margin:g} m margin the room has at most {sides[0]:.1f} x {sides[1]:.1f} m"
            f"{obstacles}. Shorten the trial in a copy of the protocol (vrlab new), or use a "
            "larger room."
        )

    def place(self, needed: Footprint, x: float, y: float) -> Placement:
        """Of the placements with the most room to spare, the one that starts nearest to (x, y)."""
        directions, regions, _ = self._options(needed)
        here = shapely.Point(x, y)
        nearest = int(np.argmin(shapely.distance(regions, here)))
        start_x, start_y = shapely.shortest_line(regions[nearest], here).coords[0]
        return Placement(start_x, start_y, math.remainder(directions[nearest], math.tau))

    def room_to_stop(self, needed: Footprint) -> bool:
        """Whether someone who takes a last step after End will still be inside the margin."""
        return self._options(needed)[2] >= _LAST_STEP

    def _options(self, needed: Footprint) -> _Options:
        key = needed.shape.wkb
        if key not in self._starts:
            self._starts[key] = self._roomiest(needed)
        return self._starts[key]

    def _roomiest(self, needed: Footprint) -> _Options:
        found = list(self._regions(needed))
        if not found:  # a sliver that only a placement proven for a larger shape reaches
            known = [one for one in self._proven if self.holds(needed, one)]
            found = [(one.direction, shapely.Point(one.x, one.y)) for one in known]
        directions = np.array([direction for direction, _ in found])
        regions = np.array([region for _, region in found])
        for spare in _SPARE_ROOM:
            inner = shapely.buffer(regions, -spare, join_style="mitre")
            kept = ~shapely.is_empty(inner)
            if kept.any():
                return directions[kept], inner[kept], spare
        return directions, regions, 0.0

    def _regions(self, needed: Footprint) -> Iterator[tuple[float, shapely.Geometry]]:
        """For each direction in which it fits, everywhere that the start pole may stand.

        That is the floor less the places from which the shape would touch an edge: the
        Minkowski sum of each edge and the reflected shape.
        """
        corners = needed.corners
        floor_corners = self._edges[:, 0]
        for direction in self._directions.tolist():
            frame = Placement(direction=direction)
            extent = np.ptp(frame.to_local(floor_corners), axis=0)
            if extent[0] < needed.width or extent[1] < needed.length:
                continue
            swept = self._edges[:, :, None] - frame.to_lab(corners)
            touching = shapely.convex_hull(shapely.linestrings(swept.reshape(len(swept), -1, 2)))
            region = self.area.difference(shapely.union_all(touching)).buffer(-1e-3)
            if not region.is_empty:
                yield direction, region
