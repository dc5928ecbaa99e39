"""How much of the surroundings each vertex sees: the shade under hems, collars and hair."""

import numpy as np

from tools.avatars.raster import rasterise
from tools.avatars.surface import Surface
from vrlab.avatars.skeleton import ARMS, LEGS, bone_frame
from vrlab.core.arrays import Array

_VIEWS, _SIZE, _SPAN = 40, 440, 2.2


def openness(surfaces: list[Surface], joints: Array) -> list[Array]:
    """0 to 1 for each vertex of each surface."""
    starts = np.cumsum([0] + [len(surface.points) for surface in surfaces])
    faces = np.vstack([s.faces + start for s, start in zip(surfaces, starts, strict=False)])
    points = np.vstack([_spread(surface, joints) for surface in surfaces]) - (0, 0, 1)
    normals = np.vstack([surface.normals() for surface in surfaces])
    probes = points + 0.004 * normals
    seen, possible = np.zeros(len(points)), np.zeros(len(points))
    for view in range(_VIEWS):
        z, turn = 1 - (2 * view + 1) / _VIEWS, view * np.pi * (3 - np.sqrt(5))
        towards = np.array([np.cos(turn), np.sin(turn), 0]) * np.sqrt(1 - z * z) + (0, 0, z)
        frame = bone_frame(towards, np.array([0, 0, 1.0]))[:, ::-1] * _SIZE / _SPAN
        height = rasterise((points @ frame + _SIZE / 2)[faces], _SIZE)[2]
        column, row, own = (probes @ frame + _SIZE / 2).T
        share = np.maximum(normals @ towards, 0) * (1 + 0.6 * z)  # the sky is the brighter half
        seen += share * (own + 0.4 >= height[row.astype(int), column.astype(int)])
        possible += share
    each = np.split(seen / possible, starts[1:-1])
    return [surface.blurred(part, 3) for surface, part in zip(surfaces, each, strict=True)]


def _spread(surface: Surface, joints: Array) -> Array:
    """Limbs held away, since their shade would stay behind when they swing."""
    points = surface.points.copy()
    for firsts, count, spread in ((ARMS, 3, 0.55), (LEGS, 4, 0.12)):
        for first in firsts:
            share = surface.values["weights"][:, first : first + count].sum(axis=1)
            below = np.maximum(joints[first, 2] - points[:, 2], 0)
            points[:, 0] += np.sign(joints[first, 0]) * spread * share * below
    return points
