"""Measures of time series. Time is the last axis, and NaN marks what is missing."""

import math

import numpy as np
from numpy.fft import irfft, rfft, rfftfreq

from vrlab.core.arrays import Array, BoolArray
from vrlab.tracks.filtering import EXTENSION_SECONDS

LONGEST_DELAY = 2.0  # seconds, either way
_FLAT = 1e-6  # a series with a smaller standard deviation is constant but for rounding
_NEARLY_ONE = 1 - 1e-9


def known_mean(values: Array, *, axis: int = -1, where: BoolArray | bool = True) -> Array:
    """The mean of the values that are there; NaN if none is."""
    known = np.isfinite(values) if where is True else np.isfinite(values) & where
    total = np.add.reduce(values, axis=axis, where=known)
    count = np.count_nonzero(known, axis=axis)
    return np.asarray(np.where(count > 0, total / np.maximum(count, 1), np.nan))


def root_mean_square(difference: Array) -> Array:
    return np.asarray(np.sqrt(known_mean(difference**2)))


def mean_absolute(difference: Array) -> Array:
    return known_mean(np.abs(difference))


def rate_of_change(values: Array, *, step: float) -> Array:
    """Central differences; NaN at both ends."""
    rates = np.full(values.shape, np.nan)
    rates[..., 1:-1] = (values[..., 2:] - values[..., :-2]) / (2 * step)
    return rates


def smoothed(values: Array, *, cutoff: float, step: float) -> Array:
    """Speed or heading as the walkers' own filter would leave it. Missing values stay missing.

    This is the gain of a fourth-order Butterworth filter run both ways. Holding each end is
    the same as extending the path along a straight line.
    """
    if cutoff * step >= 0.5 or not values.size:
        return values
    known = np.isfinite(values)
    margin = math.ceil(EXTENSION_SECONDS / step)
    latest = np.maximum.accumulate(np.where(known, np.arange(values.shape[-1]), 0), axis=-1)
    held = np.take_along_axis(values, np.maximum(latest, known.argmax(axis=-1)[..., None]), -1)
    size = _fast_size(values.shape[-1] + 2 * margin)
    ends = (margin, size - margin - values.shape[-1])
    padded = np.pad(held, [(0, 0)] * (values.ndim - 1) + [ends], mode="edge")
    # The filter passes a line unchanged, and without it the two ends meet.
    line = padded[..., :1] + (padded[..., -1:] - padded[..., :1]) * np.linspace(0, 1, size)
    warped = np.tan(np.pi * rfftfreq(size)) / math.tan(math.pi * cutoff * step)
    filtered = line + irfft(rfft(padded - line) / (1 + warped**8), size)
    return np.where(known, filtered[..., ends[0] : -ends[1]], np.nan)


def correlate(first: Array, second: Array) -> Array:
    """Pearson's r over the times at which both are known; NaN if either is constant."""
    both = np.isfinite(first) & np.isfinite(second)
    first, second = (np.where(both, series, np.nan) for series in (first, second))
    first, second = (series - known_mean(series)[..., None] for series in (first, second))
    spreads = root_mean_square(first), root_mean_square(second)
    varies = (spreads[0] > _FLAT) & (spreads[1] > _FLAT)
    return np.asarray(known_mean(first * second) / np.where(varies, np.prod(spreads, 0), np.nan))


def fisher_z(r: Array) -> Array:
    return np.asarray(np.arctanh(np.clip(r, -_NEARLY_ONE, _NEARLY_ONE)))


def peak_delay(*, leader: Array, follower: Array, step: float) -> tuple[Array, Array]:
    """The lag within ±2 s at which two series correlate best, and that correlation.

    Each lag has Pearson's r of its own overlap, so long lags are not shrunk toward zero.
    """
    reach = min(round(LONGEST_DELAY / step), leader.shape[-1] - 1)
    r = _lagged_correlations(leader, follower, reach)
    best = np.nan_to_num(r, nan=-2.0).argmax(axis=-1)[..., None]
    fenced = np.pad(r, [(0, 0)] * (r.ndim - 1) + [(1, 1)], constant_values=np.nan)
    before, peak, after = (np.take_along_axis(fenced, best + k, -1)[..., 0] for k in range(3))
    # The top of a parabola through the three highest points lies between samples.
    bend = before - 2 * peak + after
    between = np.nan_to_num((before - after) / np.where(bend < 0, 2 * bend, np.nan))
    return np.where(np.isfinite(peak), (best[..., 0] - reach + between) * step, np.nan), peak


def _lagged_correlations(leader: Array, follower: Array, reach: int) -> Array:
    size = _fast_size(leader.shape[-1] + reach)

    def spectra(series: Array) -> list[np.ndarray]:
        filled = np.nan_to_num(series)
        return [rfft(part, size) for part in (np.isfinite(series) * 1.0, filled, filled**2)]

    leading, following = spectra(leader), spectra(follower)

    def sums(leader_power: int, follower_power: int) -> Array:
        product = np.conj(leading[leader_power]) * following[follower_power]
        return np.asarray(irfft(product, size)[..., np.arange(-reach, reach + 1)])

    count = np.round(sums(0, 0))
    enough = (count >= 3) & (count >= count.max(axis=-1, keepdims=True) / 3)
    count = np.where(enough, count, np.nan)
    leader_mean, follower_mean = sums(1, 0) / count, sums(0, 1) / count
    leader_variance = sums(2, 0) / count - leader_mean**2
    follower_variance = sums(0, 2) / count - follower_mean**2
    varies = np.minimum(leader_variance, follower_variance) > 100 * _FLAT**2
    scale = np.sqrt(np.where(varies, leader_variance * follower_variance, np.nan))
    return np.asarray(np.clip((sums(1, 1) / count - leader_mean * follower_mean) / scale, -1, 1))


def _fast_size(least: int) -> int:
    return -(-least // 32) * 32
