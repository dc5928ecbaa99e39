"""The head's pose at one moment."""

import math
from typing import NamedTuple


class HeadSample(NamedTuple):
    """Lab frame. The identity orientation looks along +y with z up."""

    time: float
    x: float
    y: float
    z: float
    qx: float
    qy: float
    qz: float
    qw: float
    tracked: bool

    @property
    def facing(self) -> float:
        """Heading of the line of sight in radians, positive to the right."""
        return math.atan2(
            2 * (self.qx * self.qy - self.qw * self.qz), 1 - 2 * (self.qx**2 + self.qz**2)
        )
