"""How a trajectory file is to be read, and how its tracks are to be filtered."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from vrlab.core.errors import InputError, suggest

METRES_PER_UNIT = {"m": 1.0, "cm": 0.01, "mm": 0.001}
SECONDS_PER_UNIT = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ticks": 1e-7}
COLUMN_ROLES = ("id", "time", "frame", "x", "y", "z", "tracked")
LOWEST_RATE, HIGHEST_RATE = 0.1, 10_000.0
_LOWEST_CUTOFF = 0.01


@dataclass(frozen=True)
class ReadOptions:
    """What the user knows of a file. Whatever is left out must come from the file itself."""

    rate: float | None = None
    unit: str | None = None
    up: str | None = None  # the file's axis that points up
    handedness: str | None = None
    time_unit: str | None = None
    # Role to column name or 1-based number. In a wide table, `*` stands for the walker.
    columns: Mapping[str, str] = field(default_factory=dict)
    # Name of a head to its markers' names, which may hold `*` and `?`.
    merge: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    walkers: tuple[str, ...] = ()  # keep only these
    flag_prefix: str = "--"  # how messages spell an option

    def __post_init__(self) -> None:
        if self.rate is not None and not LOWEST_RATE <= self.rate <= HIGHEST_RATE:
            raise InputError(
                f"{self.flag('rate')} is {self.rate:g}; it must be from {LOWEST_RATE:g} to "
                f"{HIGHEST_RATE:g} samples a second."
            )
        for name, allowed in (
            ("unit", tuple(METRES_PER_UNIT)),
            ("up", ("x", "y", "z")),
            ("handedness", ("right", "left")),
            ("time_unit", tuple(SECONDS_PER_UNIT)),
        ):
            value = getattr(self, name)
            if value is None:
                continue
            if value.strip().lower() not in allowed:
                raise InputError(f'{self.flag(name)} is "{value}". {suggest(value, allowed)}')
            object.__setattr__(self, name, value.strip().lower())
        for role in self.columns:
            if role not in COLUMN_ROLES:
                raise InputError(
                    f'{self.flag("columns")} names "{role}". {suggest(role, COLUMN_ROLES)}'
                )

    def flag(self, name: str) -> str:
        return self.flag_prefix + name.replace("_", "-") if self.flag_prefix else name


@dataclass(frozen=True)
class Processing:
    """The steps from recorded positions to heading and speed."""

    rate: float | None = None  # of the even samples; None: the track's own
    heading_cutoff: float | None = 0.6  # Hz; None: unfiltered
    speed_cutoff: float | None = 1.0
    max_gap: float = 0.5  # seconds of lost samples that are still bridged
    standstill: float = 0.1  # m/s; below it there is no heading

    def __post_init__(self) -> None:
        for name, cutoff in (("heading", self.heading_cutoff), ("speed", self.speed_cutoff)):
            if cutoff is not None and not _LOWEST_CUTOFF <= cutoff < math.inf:
                raise InputError(
                    f"the {name} cutoff (--{name}-cutoff) is {cutoff:g}; it must be a frequency "
                    f"of at least {_LOWEST_CUTOFF:g} Hz."
                )
