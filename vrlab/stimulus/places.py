"""Where a group's layout puts its bodies, before jitter. Polar: metres and radians."""

import itertools

import numpy as np

from vrlab.core.arrays import Array
from vrlab.protocol.crowd_settings import Arc, Grid, Group, Ring
from vrlab.protocol.draws import Draws


def to_xy(distance: Array, angle: Array) -> Array:
    return np.stack((distance * np.sin(angle), distance * np.cos(angle)), axis=-1)


def to_polar(xy: Array) -> tuple[Array, Array]:
    return np.hypot(xy[..., 0], xy[..., 1]), np.arctan2(xy[..., 0], xy[..., 1])


def nominal_places(group: Group, draws: Draws) -> tuple[Array, Array]:
    """Each body's distance and eccentricity."""
    if group.arc:
        return _arc(group.arc, group.size, draws)
    if group.ring:
        return _ring(group.ring, group.size)
    places = _grid(group.grid, group.size) if group.grid else group.positions
    return to_polar(np.array(places, dtype=float).reshape(-1, 2))


def _arc(arc: Arc, count: int, draws: Draws) -> tuple[Array, Array]:
    if arc.eccentricities:
        angles = np.array(draws.dealt(arc.eccentricities, count))
    else:
        angles = np.linspace(-arc.span / 2, arc.span / 2, count) if count > 1 else np.zeros(count)
    return arc.radius + arc.step * np.arange(count), np.radians(arc.centre + angles)


def _ring(ring: Ring, count: int) -> tuple[Array, Array]:
    if ring.gap:
        # The gap's edges are taken to be occupied, by the ends of an arc.
        angles = np.linspace(ring.gap / 2, 360 - ring.gap / 2, count + 2)[1:-1]
    else:
        angles = np.linspace(0, 360, count, endpoint=False)
    return np.full(count, ring.radius), np.radians(angles)


def _grid(grid: Grid, count: int) -> list[tuple[float, float]]:
    columns = min(grid.columns, count + 1)
    places = (
        ((column - (columns - 1) / 2) * grid.spacing, grid.ahead + row * grid.spacing)
        for row in itertools.count()
        for column in range(columns)
    )
    free = (place for place in places if np.hypot(*place) >= grid.spacing / 2)
    return list(itertools.islice(free, count))
