"""What the painters share. They colour points in space, so no texture seam shows."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from tools.avatars.surface import Surface
from vrlab.core.arrays import Array
from vrlab.scene.lighting import to_linear


@dataclass(frozen=True)
class Texels:
    """The places on a surface that its texels show."""

    points: Array
    normals: Array
    uv: Array  # the surface's own, before packing
    values: dict[str, Array]


@dataclass(frozen=True)
class Part:
    surface: Surface
    paint: Callable[[Texels], Array]  # gives (n, 3) linear colours
    triangles: int  # at the finest level of detail
    sharpness: float = 1.0  # texels a metre, relative to the other parts
    shade: tuple[float, float, float] = (1.0, 1.0, 1.0)  # how deeply hollows darken each channel


def colour(code: str) -> Array:
    """Linear light, from sRGB in hexadecimal."""
    red, green, blue = (part / 255 for part in bytes.fromhex(code))
    return np.array(to_linear((red, green, blue)))


def mix(under: ArrayLike, over: ArrayLike, share: Array) -> Array:
    return under + np.clip(share, 0, 1)[:, None] * np.subtract(over, under)


def bump(distance: ArrayLike, width: ArrayLike) -> Array:
    """1 at no distance, and all but 0 at twice `width`."""
    return np.exp(-np.minimum(np.square(np.divide(distance, width)), 30))


def within(distance: Array, soft: float = 0.0015) -> Array:
    """1 where a signed distance is positive, with an edge about a texel wide."""
    return np.clip(0.5 + distance / soft, 0, 1)


def noise(points: Array, frequency: ArrayLike, seed: int = 0) -> Array:
    """Smooth gradient noise, mostly within ±1, with `frequency` cells a metre along each axis."""
    return _gradient_noise(np.ascontiguousarray(points * frequency, dtype=float), seed)


def creases(points: Array, frequency: ArrayLike, seed: int) -> Array:
    """Wandering rounded ridges with flats between, as slack cloth has; about 0 on average."""
    wander = 0.007 * noise(points, 11, seed + 50)[:, None]
    ridges = bump(noise(points + wander, frequency, seed), 0.36)
    return (ridges - 0.4) * np.clip(0.8 + 0.6 * noise(points, 9, seed + 90), 0.25, 1.2)


@njit(cache=True, fastmath=True)
def _gradient_noise(points: Array, seed: int) -> Array:
    result = np.empty(len(points))
    for n in range(len(points)):
        px, py, pz = points[n, 0] + 0.37, points[n, 1] + 0.61, points[n, 2]
        i, j, k = int(np.floor(px)), int(np.floor(py)), int(np.floor(pz))
        total = 0.0
        for corner in range(8):
            a, b, c = i + (corner & 1), j + (corner >> 1 & 1), k + (corner >> 2)
            code = (a * 73856093 ^ b * 19349663 ^ c * 83492791 ^ seed * 15485863) & 0x7FFFFFFF
            code = (code ^ code >> 13) * 1274126177 & 0x7FFFFFFF
            code ^= code >> 16
            x, y, z = px - a, py - b, pz - c
            slope = x * ((code & 255) - 127.5) + y * ((code >> 8 & 255) - 127.5)
            slope += z * ((code >> 16 & 255) - 127.5)
            x, y, z = 1 - abs(x), 1 - abs(y), 1 - abs(z)
            total += slope * x * x * (3 - 2 * x) * y * y * (3 - 2 * y) * z * z * (3 - 2 * z)
        result[n] = total / 52
    return result
