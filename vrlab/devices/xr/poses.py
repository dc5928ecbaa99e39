"""From OpenXR's STAGE space (y up, -z forward) to the lab frame (z up, +y forward)."""

import math
from typing import Any

from vrlab.recording.samples import HeadSample
from vrlab.tracks.placement import Placement

# The flags of a space's location and of the views' state have the same bits.
_VALID = 0b0011
_TRACKED = 0b1111


def is_valid(flags: int) -> bool:
    return flags & _VALID == _VALID


class StageToLab:
    """`alignment` sets the tracker down in the room; `floor` is the floor's tracker height."""

    def __init__(self, alignment: Placement, floor: float) -> None:
        self._x, self._y, self._floor = alignment.x, alignment.y, floor
        angle = alignment.direction
        self._cos, self._sin = math.cos(angle), math.sin(angle)
        self._half_cos, self._half_sin = math.cos(angle / 2), math.sin(angle / 2)

    def sample(self, time: float, pose: Any, flags: int) -> HeadSample | None:
        """None if the runtime has no pose at all. In plain floats: it runs for every sample."""
        if not is_valid(flags):
            return None
        place, turn = pose.position, pose.orientation
        x, y, z = place.x, -place.z, place.y
        qx, qy, qz, qw = turn.x, -turn.z, turn.y, turn.w
        if not math.isfinite(x + y + z + qx + qy + qz + qw):
            return None
        cos, sin = self._half_cos, self._half_sin
        return HeadSample(
            time,
            self._x + x * self._cos + y * self._sin,
            self._y - x * self._sin + y * self._cos,
            z - self._floor,
            cos * qx + sin * qy,
            cos * qy - sin * qx,
            cos * qz - sin * qw,
            cos * qw + sin * qz,
            flags & _TRACKED == _TRACKED,
        )
