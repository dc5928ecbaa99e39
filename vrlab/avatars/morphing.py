"""Sliding one level of detail onto the next, so that nothing changes when they are swapped."""

import numpy as np
from numba import njit

from vrlab.avatars.character import Character
from vrlab.core.arrays import Array, IntArray

_MARGIN = 0.004  # of the texture's width: how far a coarser patch's edge may have moved
_FARTHEST = 4  # times the coarser level's error; a longer move is a mismatch


def moves_to_coarser(character: Character, level: int, vertices: IntArray) -> Array:
    """(n, 6) changes of position and normal, to where the next level shows the same texel."""
    if level + 1 == len(character.details):
        return np.zeros((len(vertices), 6))
    coarser = character.details[level + 1]
    order = np.argsort(character.uvs[vertices, 0])
    vertices = vertices[order]
    surface = np.hstack([character.positions, character.normals])
    moves = _moves(
        vertices.astype(np.int64),
        coarser.triangles.astype(np.int64),
        np.ascontiguousarray(character.uvs, float),
        surface,
        _FARTHEST * coarser.error,
    )
    # Vertices that a texture seam has split must move as one, or the seam would open.
    _, place, count = np.unique(
        surface[vertices, :3] @ (1, np.pi, np.e), return_inverse=True, return_counts=True
    )
    shared = np.stack([np.bincount(place, column) / count for column in moves.T], axis=1)
    moves[order] = shared[place]
    return moves


@njit(cache=True)
def _moves(
    vertices: IntArray, triangles: IntArray, uvs: Array, surface: Array, farthest: float
) -> Array:
    """`vertices` are in order of u."""
    moves, move = np.zeros((len(vertices), 6)), np.zeros(6)
    outside = np.full(len(vertices), _MARGIN)  # of the best triangle yet
    u, v = uvs[vertices, 0], uvs[vertices, 1]
    for a, b, c in triangles:
        au, av = uvs[a, 0], uvs[a, 1]
        bu, bv, cu, cv = uvs[b, 0] - au, uvs[b, 1] - av, uvs[c, 0] - au, uvs[c, 1] - av
        area = bu * cv - bv * cu
        if abs(area) < 1e-10:
            continue
        low, high = av + min(0.0, bv, cv) - _MARGIN, av + max(0.0, bv, cv) + _MARGIN
        first = np.searchsorted(u, au + min(0.0, bu, cu) - _MARGIN)
        for n in range(first, np.searchsorted(u, au + max(0.0, bu, cu) + _MARGIN)):
            if not low < v[n] < high:
                continue
            du, dv = u[n] - au, v[n] - av
            of_b, of_c = (du * cv - dv * cu) / area, (bu * dv - bv * du) / area
            total = max(1 - of_b - of_c, 0.0) + max(of_b, 0.0) + max(of_c, 0.0)
            of_b, of_c = max(of_b, 0.0) / total, max(of_c, 0.0) / total
            gap = abs(du - of_b * bu - of_c * cu) + abs(dv - of_b * bv - of_c * cv)
            if gap < outside[n]:
                for i in range(6):
                    there = (1 - of_b - of_c) * surface[a, i] + of_b * surface[b, i]
                    move[i] = there + of_c * surface[c, i] - surface[vertices[n], i]
                if move[0] ** 2 + move[1] ** 2 + move[2] ** 2 < farthest**2:
                    outside[n] = gap
                    for i in range(6):
                        moves[n, i] = move[i]
    return moves
