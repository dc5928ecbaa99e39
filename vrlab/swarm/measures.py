"""What is measured of a swarm at one moment, and the mean of that over a run."""

import math

import numpy as np

from vrlab.core.arrays import Array
from vrlab.models.compiling import kernel
from vrlab.swarm.config import MEASURES

_MINIMUM = MEASURES.index("minimum_distance")


class Meter:
    """Means over the moments noted, but for `minimum_distance`, which is the least of them."""

    def __init__(self) -> None:
        self._sums, self._count = np.zeros(len(MEASURES)), 0
        self._least = math.inf

    def note(self, xy: Array, z: Array, heading: Array, speed: Array) -> None:
        values = _measure(xy, z, heading, speed)
        self._sums += values
        self._least = min(self._least, values[_MINIMUM])
        self._count += 1

    def result(self) -> dict[str, float]:
        means = dict(zip(MEASURES, (self._sums / self._count).tolist(), strict=True))
        return means | {"minimum_distance": self._least}


@kernel
def _measure(xy: Array, z: Array, heading: Array, speed: Array) -> tuple[float, ...]:
    """In the order of `MEASURES`."""
    count = len(xy)
    x = y = east = north = mean_speed = 0.0
    for i in range(count):
        x, y = x + xy[i, 0] / count, y + xy[i, 1] / count
        east, north = east + math.sin(heading[i]) / count, north + math.cos(heading[i]) / count
        mean_speed += speed[i] / count
    mean_heading = math.atan2(east, north)

    circling = either_way = speed_squares = turns = turn_squares = 0.0
    nearest_sum, least, extent, vertical_extent = 0.0, math.inf, 0.0, 0.0
    for i in range(count):
        dx, dy = xy[i, 0] - x, xy[i, 1] - y
        around = dy * math.sin(heading[i]) - dx * math.cos(heading[i])
        around /= max(math.sqrt(dx * dx + dy * dy), 1e-12)
        circling += around
        either_way += abs(around)
        speed_squares += (speed[i] - mean_speed) ** 2
        turn = (heading[i] - mean_heading + math.pi) % (2 * math.pi) - math.pi
        turns += turn
        turn_squares += turn * turn
        nearest = math.inf
        for j in range(count):
            level = (xy[j, 0] - xy[i, 0]) ** 2 + (xy[j, 1] - xy[i, 1]) ** 2
            extent, vertical_extent = max(extent, level), max(vertical_extent, z[j] - z[i])
            if j != i:
                nearest = min(nearest, level + (z[j] - z[i]) ** 2)
        nearest_sum += math.sqrt(nearest)
        least = min(least, nearest)
    return (
        math.sqrt(east * east + north * north),
        abs(circling) / count,
        either_way / count,
        nearest_sum / count,
        math.sqrt(least),
        math.sqrt(extent),
        vertical_extent,
        mean_speed,
        math.sqrt(speed_squares / (count - 1)),
        math.degrees(math.sqrt(max(turn_squares - turns * turns / count, 0.0) / (count - 1))),
    )
