"""The rate at which something was sampled."""

import numpy as np

from vrlab.core.arrays import Array


def estimate_rate(intervals: Array) -> float | None:
    """Samples a second, from the intervals between them; None if time never advances.

    The mean of the usual intervals is used, as rounded timestamps bias the median.
    """
    if not len(intervals) or not (longest := np.fmax.reduce(intervals)) > 0:
        return None
    if longest - intervals.min() <= 1e-6 * longest:
        return _tidy(1 / float(longest))
    intervals = intervals[intervals > 0]
    middle = np.partition(intervals, len(intervals) // 2)[len(intervals) // 2]
    usual = intervals[(intervals > 0.4 * middle) & (intervals < 1.6 * middle)]
    # Jitter beyond that band is no lost sample: then all but the real gaps must count.
    if len(usual) < 0.9 * len(intervals) and intervals.min() < 0.4 * middle:
        usual = intervals[intervals < 4 * middle]
    return _tidy(1 / float(usual.mean()))


def _tidy(rate: float) -> float:
    whole = round(rate)
    return float(whole) if abs(rate - whole) < 5e-4 * rate else rate
