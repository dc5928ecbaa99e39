"""The one type for everything that moves."""

from collections.abc import Iterator
from dataclasses import dataclass

from vrlab.core.arrays import Array


@dataclass(frozen=True, slots=True)
class Track:
    """One walker's positions in metres: z up, +y forward, +x right."""

    id: str
    time: Array  # (n,) seconds, rising; lost samples are left out
    xy: Array  # (n, 2)
    z: Array | None = None  # (n,)
    breaks: tuple[float, ...] = ()  # times of jumps, across which nothing is filtered


@dataclass(frozen=True)
class Tracks:
    """Named walkers, each present for a time of their own."""

    walkers: tuple[Track, ...]
    rate: float  # nominal samples a second
    name: str = ""
    notes: tuple[str, ...] = ()  # what was assumed or repaired in reading, for the user
    format: str = ""  # of the file they came from
    source: str = ""  # "simulated" or "desktop", where an exported file says so

    def __iter__(self) -> Iterator[Track]:
        return iter(self.walkers)

    def __len__(self) -> int:
        return len(self.walkers)
