"""Random numbers that are the same in every process, on every platform, with every NumPy.

They come from SHAKE-256, which a standard fixes; NumPy's generators promise no such thing.
"""

import hashlib
from collections.abc import Sequence
from statistics import NormalDist
from typing import TypeVar

import numpy as np

from vrlab.core.arrays import Array, IntArray
from vrlab.protocol.fields import SPREAD_LIMIT, RandomTime

Item = TypeVar("Item")
_NORMAL = NormalDist()


class Draws:
    """A stream named by its labels. Each purpose has its own, so that none shifts another."""

    def __init__(self, *labels: object) -> None:
        self._name = "\x1f".join(map(str, labels)).encode("utf-8", "surrogatepass")
        self._calls = 0

    def uniform(self, count: int) -> Array:
        """Between 0 and 1, never either."""
        self._calls += 1
        noise = hashlib.shake_256(b"%d\x1f%s" % (self._calls, self._name)).digest(8 * count)
        return ((np.frombuffer(noise, "<u8") >> np.uint64(12)) + 0.5) / 2.0**52

    def normal(self, count: int, low: float = -SPREAD_LIMIT, high: float = SPREAD_LIMIT) -> Array:
        """A standard normal, cut off at `low` and `high`."""
        first, last = _NORMAL.cdf(low), _NORMAL.cdf(high)
        shares = first + (last - first) * self.uniform(count)
        return np.array([_NORMAL.inv_cdf(share) for share in shares.tolist()])

    def spread(self, shape: str, count: int) -> Array:
        """About 0: with a standard deviation of 1 if Gaussian, or within 1 if uniform."""
        return self.normal(count) if shape == "gaussian" else 2 * self.uniform(count) - 1

    def permutation(self, count: int) -> IntArray:
        return np.argsort(self.uniform(count), kind="stable")

    def shuffled(self, items: Sequence[Item]) -> list[Item]:
        return [items[index] for index in self.permutation(len(items)).tolist()]

    def dealt(self, items: Sequence[Item], count: int) -> list[Item]:
        """`count` of the items, none twice until all have come."""
        hand: list[Item] = []
        while len(hand) < count:
            hand += self.shuffled(items)
        return hand[:count]

    def time(self, time: RandomTime) -> float:
        """Random times are whole hundredths of a second."""
        low, high = time.bounds
        if low == high:
            return low
        if time.mean is None or not time.sd:
            drawn = low + (high - low) * self.uniform(1)[0]
        else:
            limits = (low - time.mean) / time.sd, (high - time.mean) / time.sd
            drawn = time.mean + time.sd * self.normal(1, *limits)[0]
        return min(max(round(float(drawn), 2), low), high)
