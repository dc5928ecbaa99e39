"""What goes into a model's run, and what comes out. Radians throughout."""

import math
from dataclasses import dataclass

from vrlab.core.arrays import Array

BODY_WIDTH = 0.4


@dataclass(frozen=True)
class WalkerState:
    x: float
    y: float
    heading: float
    speed: float
    turn_rate: float = 0.0


@dataclass(frozen=True)
class Scenario:
    """One walker among neighbours whose motion is given. It runs over all of `time`."""

    time: Array  # (t,) evenly spaced
    position: Array  # (t, n, 2) of the neighbours; NaN while one is absent
    velocity: Array  # (t, n, 2)
    width: Array  # (n,)
    start: WalkerState  # at time[0]
    field_of_view: float = math.pi
    leader: int | None = None  # whom a following model follows; None: the nearest in view
    given_speed: Array | None = None  # (t,) used in place of the model's speed law
    given_heading: Array | None = None  # (t,) used in place of its heading law


@dataclass(frozen=True)
class Prediction:
    """The model walker at each of the scenario's times."""

    time: Array
    xy: Array
    heading: Array  # unwrapped
    speed: Array
    diverged: bool = False
