"""Filling triangles, for baking textures and shade."""

import numpy as np
from numba import njit

from vrlab.core.arrays import Array, IntArray


@njit(cache=True, fastmath=True)
def rasterise(corners: Array, size: int) -> tuple[IntArray, Array, Array]:
    """From (f, 3, 3) corners of column, row and height: what is uppermost in each pixel.

    Gives the triangle (or -1), the shares of its second and third corners, and the height.
    """
    triangle = np.full((size, size), -1)
    shares = np.zeros((size, size, 2))
    height = np.full((size, size), -1e9)
    for face in range(len(corners)):
        x, y, z = corners[face, 0, 0], corners[face, 0, 1], corners[face, 0, 2]
        ax, ay, az = corners[face, 1, 0] - x, corners[face, 1, 1] - y, corners[face, 1, 2] - z
        bx, by, bz = corners[face, 2, 0] - x, corners[face, 2, 1] - y, corners[face, 2, 2] - z
        area = ax * by - ay * bx
        if abs(area) < 1e-9:
            continue
        left, right = int(x + min(0.0, ax, bx) + 0.5), int(x + max(0.0, ax, bx) + 0.5)
        low, high = int(y + min(0.0, ay, by) + 0.5), int(y + max(0.0, ay, by) + 0.5)
        for row in range(max(low, 0), min(high, size)):
            for column in range(max(left, 0), min(right, size)):
                dx, dy = column + 0.5 - x, row + 0.5 - y
                a, b = (dx * by - dy * bx) / area, (ax * dy - ay * dx) / area
                here = z + a * az + b * bz
                if min(a, b, 1 - a - b) >= -1e-9 and here > height[row, column]:
                    triangle[row, column], height[row, column] = face, here
                    shares[row, column, 0], shares[row, column, 1] = a, b
    return triangle, shares, height
