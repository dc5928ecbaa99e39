"""A whole trial's motion, worked out beforehand, so that a frame only has to look it up."""

import copy
import math

import numpy as np

from vrlab.avatars.stride import stride_rate
from vrlab.core.arrays import Array, BoolArray
from vrlab.stimulus.types import CrowdFrame, CrowdMotion

RATE = 100  # rows a second
_OVERRUN = 1.0  # seconds past End, for a last frame that comes late


def table_times(duration: float, *, per_row: int = 1) -> Array:
    return np.arange(math.ceil((duration + _OVERRUN) * RATE) * per_row + 1) / (RATE * per_row)


class Tables:
    """One row for each moment holds every number of every body, so one sum blends two rows."""

    def __init__(self, time: Array, *, widths: Array, decoupled: bool) -> None:
        self.time = time
        self.count = len(widths)
        self.decoupled = decoupled
        self.rows = np.empty((len(time), (7 if decoupled else 5) * self.count))
        self.visible: BoolArray = np.ones((len(time), self.count), dtype=bool)
        self._normal_size = np.ones(self.count)
        self._normal_size.flags.writeable = False
        # An unseen body is kept this far off, so that the one drawn never swallows the head.
        self._nearest = 0.55 * widths

    def copy(self) -> "Tables":
        twin = copy.copy(self)
        twin.rows = self.rows.copy()
        return twin

    def columns(self, rows: Array | None = None) -> tuple[Array, Array, Array, Array, Array]:
        """Views of position, specified position, heading, speed and phase."""
        rows, n = self.rows if rows is None else rows, self.count
        shape = (*rows.shape[:-1], n, 2)
        position = rows[..., : 2 * n].reshape(shape)
        specified = rows[..., 5 * n :].reshape(shape) if self.decoupled else position
        heading, speed = rows[..., 2 * n : 3 * n], rows[..., 3 * n : 4 * n]
        return position, specified, heading, speed, rows[..., 4 * n : 5 * n]

    def fill_phase(self, first: Array, leg_length: Array) -> None:
        """Gait phase from the speeds, which must be in place."""
        *_, speed, phase = self.columns()
        # Speeds hold still for most of a trial, and the stride law is the dear part.
        fresh = np.concatenate(([True], (speed[1:] != speed[:-1]).any(axis=1)))
        halves = (stride_rate(speed=speed[fresh], leg_length=leg_length) / (2 * RATE))[
            np.cumsum(fresh) - 1
        ]
        steps = np.empty_like(halves)
        steps[0] = first
        np.add(halves[1:], halves[:-1], out=steps[1:])
        np.cumsum(steps, axis=0, out=phase)

    def frame(self, time: float, head: Array) -> CrowdFrame:
        rows = self.rows
        place = min(max(time * RATE, 0.0), len(rows) - 1.000001)
        index = int(place)
        before = rows[index]
        row = rows[index + 1] - before
        row *= place - index
        row += before
        position, specified, heading, speed, phase = self.columns(row)
        scale = self.scale(position, specified, head[:2]) if self.decoupled else self._normal_size
        return CrowdFrame(position, specified, heading, speed, phase, scale, self.visible[index])

    def motion(self, times: Array, heads: Array) -> CrowdMotion:
        place = np.clip(times * RATE, 0.0, len(self.rows) - 1.000001)
        index = place.astype(int)
        before, rows = self.rows[index], self.rows[index + 1]
        rows -= before
        rows *= (place - index)[:, None]
        rows += before
        position, specified, heading, speed, phase = self.columns(rows)
        if self.decoupled:
            scale = self.scale(position, specified, heads[:, None])
        else:
            scale = np.ones(heading.shape)
        return CrowdMotion(
            times, position, specified, heading, speed, phase, scale, self.visible[index]
        )

    def scale(self, position: Array, specified: Array, head: Array) -> Array:
        """The size at which each body subtends the angle of a normal one where specified."""
        shown, unseen = position - head, specified - head
        return np.asarray(
            np.maximum(np.hypot(shown[..., 0], shown[..., 1]), self._nearest)
            / np.maximum(np.hypot(unseen[..., 0], unseen[..., 1]), self._nearest)
        )
