"""How cloth and hair hang: round the convex outline of what is under them, and down from it."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import gaussian_filter1d, map_coordinates

from vrlab.core.arrays import Array

_STEP = 0.01
_ANGLES = np.linspace(0, 2 * np.pi, 48, endpoint=False)

Axis = Callable[[Array], Array]  # heights to (n, 2) centres


def axis_through(points: ArrayLike) -> Axis:
    line = np.asarray(points)
    x, y, z = line[np.argsort(line[:, 2])].T
    return lambda height: np.stack([np.interp(height, z, x), np.interp(height, z, y)], axis=-1)


def direction(angle: Array) -> Array:
    """(..., 2). Angles about an upright axis are 0 straight ahead, and anticlockwise from above."""
    return np.stack([-np.sin(angle), np.cos(angle)], axis=-1)


def polar(points: Array, axis: Axis) -> tuple[Array, Array]:
    """Angle and radius about an axis."""
    x, y = (points[:, :2] - axis(points[:, 2])).T
    return np.arctan2(-x, y), np.hypot(x, y)


class Drape:
    """A sheath round `points`. Going down, it closes in by at most `slope` metres a metre."""

    def __init__(
        self, points: Array, axis: Axis, slope: float | Callable[[Array], Array], bottom: float
    ) -> None:
        self.axis = axis
        self._top = points[:, 2].max()
        heights = np.arange(self._top, bottom - 4 * _STEP, -_STEP)
        slopes = slope(heights) if callable(slope) else np.full(len(heights), slope)
        reach = (points[:, :2] - axis(points[:, 2])) @ direction(_ANGLES).T
        support = np.full((len(heights), len(_ANGLES)), 0.005)
        for row, height in enumerate(heights):
            near = np.abs(points[:, 2] - height) < _STEP
            if near.any():
                support[row] = np.maximum(reach[near].max(axis=0), support[row])
            if row:
                support[row] = np.maximum(support[row], support[row - 1] - slopes[row] * _STEP)
        support = gaussian_filter1d(support, 1.5, axis=0, mode="nearest")
        facing = np.maximum(np.cos(_ANGLES[:, None] - _ANGLES), 1e-6)
        radii = (support[:, None, :] / facing).min(axis=2)
        self._radii = gaussian_filter1d(radii, 0.7, axis=1, mode="wrap")[
            :, np.r_[: len(_ANGLES), 0]
        ]

    def radius(self, angle: Array, height: Array) -> Array:
        column = angle % (2 * np.pi) / _ANGLES[1]
        places = np.broadcast_arrays((self._top - height) / _STEP, column)
        return map_coordinates(self._radii, places, order=1, mode="nearest")

    def at(self, angle: Array, height: Array, ease: ArrayLike = 0.0) -> Array:
        """(..., 3): points on the sheath, `ease` further out."""
        angle, height = np.broadcast_arrays(angle, height)
        out = (self.radius(angle, height) + ease)[..., None] * direction(angle)
        return np.concatenate([self.axis(height) + out, height[..., None]], axis=-1)

    def pull(self, points: Array, share: Array, ease: ArrayLike = 0.0) -> Array:
        """The points, moved a share of the way out to the sheath."""
        target = self.at(polar(points, self.axis)[0], points[:, 2], ease)
        return points + share[:, None] * (target - points)
