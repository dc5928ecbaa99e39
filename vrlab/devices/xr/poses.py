"""From OpenXR's STAGE space (y up, -z forward) to the lab frame (z up, +y forward)."""

import math
from typing import Any

from vrlab.recording.samples import HeadSample
from vrlab.tracks.placement import Placement

# The flags of a space's location and of the views' state have the same bits.
HAS_ORIENTATION, HAS_POSITION = 0b0001, 0b0010
_TRACKED = 0b1111


class StageToLab:
    """`alignment` sets the tracker down in the room; `floor` is the floor's tracker height."""

    def __init__(self, alignment: Placement, floor: float) -> None:
        self._x, self._y, self._floor = alignment.x, alignment.y, floor
        angle = alignment.direction
        self._cos, self._sin = math.cos(angle), math.sin(angle)
        self._half_cos, self._half_sin = math.cos(angle / 2), math.sin(angle / 2)

    def sample(self, time: float, pose: Any, flags: int, otherwise: HeadSample) -> HeadSample:
        """What the runtime lacks is taken from `otherwise`, and the sample is then not tracked."""
        place, turn = pose.position, pose.orientation
        x, y, z = place.x, -place.z, place.y
        qx, qy, qz, qw = turn.x, -turn.z, turn.y, turn.w
        if not (flags & HAS_ORIENTATION and math.isfinite(qx + qy + qz + qw)):
            return otherwise._replace(time=time, tracked=False)
        if flags & HAS_POSITION and math.isfinite(x + y + z):
            cos, sin = self._cos, self._sin
            x, y, z = self._x + x * cos + y * sin, self._y - x * sin + y * cos, z - self._floor
        else:
            x, y, z, flags = otherwise.x, otherwise.y, otherwise.z, 0
        cos, sin = self._half_cos, self._half_sin
        return HeadSample(
            time,
            x,
            y,
            z,
            cos * qx + sin * qy,
            cos * qy - sin * qx,
            cos * qz - sin * qw,
            cos * qw + sin * qz,
            flags & _TRACKED == _TRACKED,
        )
