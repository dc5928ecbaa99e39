"""What all garments are painted with: weave, patterns, seams, and the shading of folds."""

from collections.abc import Callable

import numpy as np

from tools.avatars.paint import Texels, bump, noise
from tools.avatars.surface import Surface
from vrlab.avatars.skeleton import unit
from vrlab.core.arrays import Array

Folds = Callable[[Array, dict[str, Array]], Array]  # metres outward, at points with these values


def folded(surface: Surface, folds: Folds) -> Surface:
    """The broad folds go into the mesh. It carries its "unfolded" points for the painter."""
    height = surface.blurred(folds(surface.points, surface.values), 1)
    surface = surface.with_even_uv().carrying(unfolded=surface.points)
    return surface.moved(surface.points + surface.normals() * height[:, None])


def fold_shading(texels: Texels, folds: Folds) -> tuple[Array, Array]:
    """Brightness, and the folds' height. People stay upright, so light from above can be baked."""
    points, normals = texels.values["unfolded"], texels.normals
    towards = np.array([0, 0, 1.0]) + 0.55 * np.cross(normals, [0, 0, 1.0])
    towards = unit(towards - normals * (towards * normals).sum(axis=1, keepdims=True))
    height = folds(points, texels.values)
    slope = (folds(points + 0.001 * towards, texels.values) - height) / 0.001
    light = np.exp(-0.5 * np.tanh(2.0 * slope) + 0.22 * np.tanh(height / 0.005) - 0.03)
    return light * (1 + 0.035 * noise(points, (45, 45, 30), 7)), height


def weave(points: Array, coarseness: float) -> Array:
    threads = noise(points, (420, 420, 260), 3) + 0.5 * noise(points, (130, 130, 210), 4)
    return 1 + coarseness * threads + 0.025 * noise(points, 14, 5)


def seam(distance: Array, points: Array) -> Array:
    """Brightness: a groove, with a raised and slightly puckered edge."""
    pucker = bump(distance, 0.009) * noise(points, 110, 6)
    return 1 - 0.36 * bump(distance, 0.0017) + 0.12 * bump(distance - 0.004, 0.0022) + 0.07 * pucker


def ribbing(around: Array) -> Array:
    return 0.86 + 0.12 * np.sin(around * 2 * np.pi / 0.008)


def patch(x: Array, z: Array, half_width: float, half_height: float, point: float = 0.0) -> Array:
    """Signed distance into a pocket about (0, 0), whose lower edge dips by `point`."""
    lower = z + half_height + point * (1 - np.abs(x) / half_width)
    return np.minimum(np.minimum(half_width + 0.06 * z - np.abs(x), half_height - z), lower)
