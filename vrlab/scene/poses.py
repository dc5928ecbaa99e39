"""The pose of a head, or a camera, that does not roll."""

import math

from vrlab.recording.samples import HeadSample


def looking(
    time: float, place: tuple[float, float, float], heading: float = 0.0, tilt: float = 0.0
) -> HeadSample:
    """Angles are radians, positive to the right and upwards."""
    sin, cos = math.sin(-heading / 2), math.cos(heading / 2)
    up, level = math.sin(tilt / 2), math.cos(tilt / 2)
    return HeadSample(time, *place, cos * up, sin * up, sin * level, cos * level, True)
