"""The zero-phase Butterworth low-pass filter, with straight extensions at both ends."""

import math
from functools import lru_cache

import numpy as np
from numba import njit

from vrlab.core.arrays import Array

ORDER = 4
EXTENSION_SECONDS = 2.0
FIT_SECONDS = 0.5


@lru_cache(maxsize=256)
def design_low_pass(*, cutoff: float | None, rate: float) -> Array:
    """Second-order sections by the bilinear transform; none if there is no cutoff.

    A row (g, a1, a2) is  y[n] = g (x[n] + 2 x[n-1] + x[n-2]) - a1 y[n-1] - a2 y[n-2].
    """
    if cutoff is None:
        return np.empty((0, 3))
    k = math.tan(math.pi * cutoff / rate)
    damping = 2 * np.sin(np.pi * (2 * np.arange(ORDER // 2) + 1) / (2 * ORDER))
    a0 = 1 + damping * k + k * k
    return np.column_stack((k * k / a0, 2 * (k * k - 1) / a0, (1 - damping * k + k * k) / a0))


@njit(cache=True, nogil=True)
def low_pass(values: Array, sections: Array, rate: float) -> Array:
    """Filter even samples forwards and backwards.

    The result keeps one sample of the extension at each end, for central differences.
    """
    count = len(values)
    fitted = min(count, max(2, round(FIT_SECONDS * rate) + 1))
    extra = max(2, round(EXTENSION_SECONDS * rate))
    first, first_slope = _fit_line(values, 0, fitted, 1)
    last, outward_slope = _fit_line(values, count - 1, fitted, -1)
    # A filter that starts settled on the leading line has nothing more to learn from it, so
    # one sample stands for the whole leading extension.
    signal = np.empty(1 + count + extra)
    signal[0] = first - first_slope
    for i in range(count):
        signal[1 + i] = values[i]
    for i in range(extra):
        signal[1 + count + i] = last - outward_slope * (i + 1)
    for section in range(len(sections)):
        _run_section(signal, sections[section], 0, 1, first_slope)
    for section in range(len(sections)):
        _run_section(signal, sections[section], len(signal) - 1, -1, outward_slope)
    return signal[: count + 2]


@njit(cache=True, nogil=True)
def _fit_line(values: Array, start: int, count: int, step: int) -> tuple[float, float]:
    """The least-squares line's value at `start`, and its change with each step."""
    middle = (count - 1) / 2
    mean = moment = spread = 0.0
    for i in range(count):
        offset = values[start + i * step] - values[start]
        mean += offset / count
        moment += (i - middle) * offset
        spread += (i - middle) ** 2
    slope = moment / spread if count > 1 else 0.0
    return values[start] + mean - slope * middle, slope


@njit(cache=True, nogil=True)
def _run_section(signal: Array, section: Array, start: int, step: int, slope: float) -> None:
    """Filter in place, starting settled on a line, so that steady walking passes unchanged."""
    gain, a1, a2 = section[0], section[1], section[2]
    lag = 1 - (a1 + 2 * a2) / (1 + a1 + a2)
    origin = signal[start]
    x1, x2 = -slope, -2 * slope
    y1, y2 = x1 - lag * slope, x2 - lag * slope
    for i in range(len(signal)):
        x = signal[start + i * step] - origin
        y = gain * (x + 2 * x1 + x2) - a2 * y2 - a1 * y1
        x2, x1, y2, y1 = x1, x, y1, y
        signal[start + i * step] = y + origin
