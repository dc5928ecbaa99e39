"""One attempt, with all that a replay shows beside it."""

from dataclasses import dataclass

import numpy as np

from vrlab.core.arrays import Array
from vrlab.scene.playback import Playback
from vrlab.session.view import Room


@dataclass(frozen=True)
class Route:
    """Where the participant, or a model in their place, walked."""

    name: str
    time: Array  # trial time
    xy: Array  # lab frame
    heading: Array  # radians from the trial's direction; NaN where there is none
    speed: Array

    def at(self, time: float) -> tuple[float, float, float, float] | None:
        """x, y, heading and speed; None before it starts."""
        if not len(self.time) or time < self.time[0]:
            return None
        x, y, heading, speed = (
            float(np.interp(time, self.time, row)) for row in (*self.xy.T, self.heading, self.speed)
        )
        return x, y, heading, speed


@dataclass(frozen=True)
class Clip:
    playback: Playback
    title: str
    condition: str
    caveat: str  # such as that it is simulated, or why it was spoilt
    onsets: tuple[float, ...]
    participant: Route
    models: tuple[Route, ...] = ()
    room: Room | None = None
