"""The optical variables along a walk, by the same code that the models use."""

import math
from dataclasses import dataclass, fields

import numpy as np

from vrlab.core.arrays import Array, BoolArray
from vrlab.models.compiling import kernel
from vrlab.models.optics import describe_neighbours, face, look, set_view
from vrlab.models.records import NEIGHBOUR, SPAN, WALKER, Records
from vrlab.models.workspace import shaped


@dataclass(frozen=True)
class Optics:
    """Each is (times, neighbours), in metres, radians and seconds; NaN while one is absent."""

    distance: Array
    eccentricity: Array
    angular_velocity: Array  # the rate of change of eccentricity
    visual_angle: Array
    expansion: Array
    visibility: Array  # 0 out of view
    in_view: BoolArray


def compute_optics(
    *,
    xy: Array,
    heading: Array,
    speed: Array,
    turn_rate: Array,
    position: Array,
    velocity: Array,
    width: Array,
    field_of_view: float = math.pi,
) -> Optics:
    """What a walker with this path sees of neighbours with these positions and velocities."""
    samples, count = len(xy), len(width)
    seen = np.zeros((samples, count), NEIGHBOUR)
    seen["width"] = width
    _watch(
        shaped(np.column_stack([xy, heading, turn_rate, speed]), (samples, 5), "the walk"),
        shaped(position, (samples, count, 2), "position"),
        shaped(velocity, (samples, count, 2), "velocity"),
        float(field_of_view),
        np.zeros(1, WALKER),
        seen,
        np.zeros(2 * count, SPAN),
    )
    series = {field.name: seen[field.name].copy() for field in fields(Optics)}
    return Optics(**series | {"in_view": series["in_view"] != 0})


@kernel
def _watch(
    walk: Array,
    position: Array,
    velocity: Array,
    field_of_view: float,
    walkers: Records,
    seen: Records,
    spans: Records,
) -> None:
    walker = walkers[0]
    set_view(walker, field_of_view)
    for t in range(len(walk)):
        face(walker, 0.0, walk[t, 2], walk[t, 3], walk[t, 4])
        for i in range(seen.shape[1]):
            dx, dy = position[t, i, 0] - walk[t, 0], position[t, i, 1] - walk[t, 1]
            look(walker, seen[t, i], dx, dy, velocity[t, i, 0], velocity[t, i, 1])
        describe_neighbours(walker, seen[t], spans)
