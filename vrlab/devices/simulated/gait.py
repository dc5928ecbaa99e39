"""From the body's smooth path to the poses that a head tracker would report."""

import math

import numpy as np

from vrlab.avatars.stride import stride_rate
from vrlab.core.arrays import Array
from vrlab.devices.simulated.traits import WalkerTraits

_LEG_SHARE = 0.55  # of the eyes' height
_FULL_GAIT_SPEED = 0.8
_SURGE = 0.3  # fore and aft, as a share of the bob
_YAW_PER_SWAY = 1.0  # radians a metre: about a degree


class Gait:
    """Keeps its phase, so a walk may be passed in one piece or in many."""

    def __init__(self, traits: WalkerTraits, random: np.random.Generator, *, rate: float) -> None:
        self._traits, self._random, self._step = traits, random, 1 / rate
        self._phase = float(random.uniform())

    def heads(self, xy: Array, heading: Array, speed: Array) -> Array:
        """(n, 4): x, y, z and the heading of the gaze, for evenly spaced samples."""
        traits = self._traits
        strides = stride_rate(speed=speed, leg_length=_LEG_SHARE * traits.eye_height)
        phase = self._phase + np.cumsum(strides) * self._step
        self._phase = float(phase[-1])
        vigour = np.minimum(np.abs(speed) / _FULL_GAIT_SPEED, 1.0)
        side = traits.sway * vigour * np.sin(math.tau * phase)
        ahead = _SURGE * traits.bob * vigour * np.sin(2 * math.tau * phase)
        sin, cos = np.sin(heading), np.cos(heading)
        heads = np.empty((len(phase), 4))
        heads[:, 0] = xy[:, 0] + side * cos + ahead * sin
        heads[:, 1] = xy[:, 1] - side * sin + ahead * cos
        heads[:, 2] = traits.eye_height - traits.bob * vigour * np.cos(2 * math.tau * phase)
        heads[:, 3] = heading + _YAW_PER_SWAY * side
        heads[:, :3] += traits.tracker_noise * self._random.standard_normal((len(phase), 3))
        return heads
