"""What a reader found in a file, before units, axes and repairs are dealt with."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from vrlab.core.arrays import Array, IntArray


@dataclass
class Source:
    """One sample a row, in the file's own units and axes. None: the file does not say."""

    format: str
    names: list[str]
    walker: IntArray  # (n,) index into `names`
    clock: Array  # (n,)
    position: Array  # (n, 2) or (n, 3), each coordinate contiguous; NaN where lost
    counts_frames: bool = False  # the clock is a frame number, not a time
    rate: float | None = None
    unit: str | None = None
    time_unit: str | None = None
    up: str | None = None
    up_is_certain: bool = False  # and not merely the maker's default
    handedness: str | None = None
    markers: bool = False  # points on bodies, perhaps several to a walker
    preferred: list[str] | None = None  # who is read unless the user names others
    source: str = ""  # as vrlab's exports state it
    notes: list[str] = field(default_factory=list)

    @classmethod
    def from_wide(cls, format: str, names: Sequence[str], clock: Array, points: Array) -> "Source":
        """`points` is (walkers, frames, 2 or 3), all on one clock."""
        alone = len(names) == 1
        return cls(
            format,
            distinct_names(names),
            np.zeros(len(clock), np.int64) if alone else np.arange(len(names)).repeat(len(clock)),
            clock if alone else np.tile(clock, len(names)),
            points.transpose(2, 0, 1).reshape(points.shape[2], -1).T,
        )


def distinct_names(names: Sequence[str]) -> list[str]:
    """Number the nameless, and those who share a name with an earlier one."""
    if len(set(names) - {""}) == len(names):
        return list(names)
    taken: set[str] = set()
    uses: Counter[str] = Counter()
    distinct = []
    for place, given in enumerate(names, start=1):
        name = stem = given or str(place)
        while name in taken:
            uses[stem] += 1
            name = f"{stem} ({uses[stem] + 1})"
        taken.add(name)
        distinct.append(name)
    return distinct


def some_of(names: Sequence[str], most: int = 12) -> str:
    """A list short enough for a message."""
    shown = ", ".join(name[:40] for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"
