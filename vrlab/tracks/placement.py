"""A frame set down on the floor: a trial in the room, or the tracker in the room."""

import math
from dataclasses import dataclass

import numpy as np

from vrlab.core.arrays import Array


@dataclass(frozen=True)
class Placement:
    """A local frame with its origin at (x, y) and its +y along `direction`.

    `direction` is a heading in radians: 0 along the lab's +y, positive to the right.
    """

    x: float = 0.0
    y: float = 0.0
    direction: float = 0.0

    def to_lab(self, xy: Array) -> Array:
        """Local points, shape (..., 2), in the lab frame."""
        return np.asarray(xy @ self._axes() + (self.x, self.y))

    def to_local(self, xy: Array) -> Array:
        """Lab points, shape (..., 2), in the local frame."""
        return np.asarray((xy - np.array((self.x, self.y))) @ self._axes().T)

    def _axes(self) -> Array:
        cos, sin = math.cos(self.direction), math.sin(self.direction)
        return np.array(((cos, -sin), (sin, cos)))
