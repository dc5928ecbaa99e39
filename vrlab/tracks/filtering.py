"""The zero-phase Butterworth low-pass filter of order 4, with straight extensions at both ends."""

import math
from functools import lru_cache

import numpy as np

from vrlab.core.arrays import Array
from vrlab.tracks.compiling import inlined, tight_loop

EXTENSION_SECONDS = 2.0
FIT_SECONDS = 0.5
_DAMPING = (2 * math.sin(math.pi / 8), 2 * math.sin(3 * math.pi / 8))

State = tuple[float, float, float, float, float, float]
Sections = tuple[float, float, float, float, float, float]


@lru_cache(maxsize=256)
def design_low_pass(*, cutoff: float | None, rate: float) -> Sections:
    """Two second-order sections by the bilinear transform; all zero if there is no cutoff.

    A section (g, a1, a2) is  y[n] = g (x[n] + 2 x[n-1] + x[n-2]) - a1 y[n-1] - a2 y[n-2].
    """
    if cutoff is None:
        return (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    k = math.tan(math.pi * cutoff / rate)

    def section(damping: float) -> tuple[float, float, float]:
        a0 = 1 + damping * k + k * k
        return k * k / a0, 2 * (k * k - 1) / a0, (1 - damping * k + k * k) / a0

    return (*section(_DAMPING[0]), *section(_DAMPING[1]))


@inlined
def extension_size(rate: float) -> int:
    return max(2, round(EXTENSION_SECONDS * rate))


@tight_loop
def low_pass(xy: Array, count: int, sections: Sections, rate: float, out: Array) -> None:
    """Filter the first `count` rows of `xy` forwards and backwards into `out[1 : count + 1]`.

    `out` has room for the extension, and keeps a row of it at each end for central differences.
    """
    fitted = min(count, max(2, round(FIT_SECONDS * rate) + 1))
    size = 1 + count + extension_size(rate)
    first_x, ahead_x = _fit_line(xy, 0, 0, fitted, 1)
    first_y, ahead_y = _fit_line(xy, 1, 0, fitted, 1)
    last_x, back_x = _fit_line(xy, 0, count - 1, fitted, -1)
    last_y, back_y = _fit_line(xy, 1, count - 1, fitted, -1)
    # A filter that starts settled on the leading line has nothing more to learn from it, so
    # one sample stands for the whole leading extension.
    out[0, 0], out[0, 1] = first_x - ahead_x, first_y - ahead_y
    for i in range(count):
        out[1 + i, 0], out[1 + i, 1] = xy[i, 0], xy[i, 1]
    for i in range(count + 1, size):
        out[i, 0], out[i, 1] = last_x - back_x * (i - count), last_y - back_y * (i - count)
    if sections[0]:
        _run(out, sections, 0, size, 1, ahead_x, ahead_y)
        _run(out, sections, size - 1, size, -1, back_x, back_y)


@tight_loop
def _fit_line(xy: Array, axis: int, start: int, count: int, step: int) -> tuple[float, float]:
    """The least-squares line's value at `start`, and its change with each step."""
    middle = (count - 1) / 2
    total = moment = 0.0
    for i in range(count):
        offset = xy[start + i * step, axis] - xy[start, axis]
        total += offset
        moment += (i - middle) * offset
    slope = 12 * moment / (count * (count * count - 1.0)) if count > 1 else 0.0
    return xy[start, axis] + total / count - slope * middle, slope


@tight_loop
def _run(
    xy: Array, sections: Sections, start: int, count: int, step: int, slope_x: float, slope_y: float
) -> None:
    """Filter in place. Each step waits for the last, so x and y together cost no more than one."""
    origin_x, origin_y = xy[start, 0], xy[start, 1]
    x, y = _settled(sections, slope_x), _settled(sections, slope_y)
    for i in range(count):
        at = np.uintp(start + i * step)
        x = _advance(x, sections, xy[at, 0] - origin_x)
        y = _advance(y, sections, xy[at, 1] - origin_y)
        xy[at, 0], xy[at, 1] = x[4] + origin_x, y[4] + origin_y


@inlined
def _settled(sections: Sections, slope: float) -> State:
    """The last two inputs and outputs of each section, after an endless line that ends at 0.

    Started so, the filter passes steady walking unchanged to the very ends.
    """
    _, a1, a2, _, b1, b2 = sections
    lag = 1 - (a1 + 2 * a2) / (1 + a1 + a2)
    both = lag + 1 - (b1 + 2 * b2) / (1 + b1 + b2)
    first, second = -slope * (1 + lag), -slope * (1 + both)
    return (-slope, -2 * slope, first, first - slope, second, second - slope)


@inlined
def _advance(state: State, sections: Sections, value: float) -> State:
    in1, in2, middle1, middle2, out1, out2 = state
    g, a1, a2, h, b1, b2 = sections
    middle = g * (value + (2 * in1 + in2)) - a2 * middle2 - a1 * middle1
    out = h * (middle + (2 * middle1 + middle2)) - b2 * out2 - b1 * out1
    return (value, in1, middle, middle1, out, out1)
