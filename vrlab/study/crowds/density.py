"""People per square metre."""

import math

import numpy as np
import shapely

from vrlab.core.arrays import Array

HULL_RATIO = 0.5  # 0 hugs the people, 1 is the convex hull
_NARROWEST_HULL = 0.25  # metres; a line of people has no area to speak of


def compute_density(xy: Array) -> float:
    """People over the area of the concave hull round them; NaN if they stand in a line."""
    xy = xy[np.isfinite(xy[:, 0])]
    if len(xy) < 3:
        return math.nan
    hull = shapely.concave_hull(shapely.multipoints(xy), ratio=HULL_RATIO)
    if hull.area <= _NARROWEST_HULL * hull.length / 4:
        return math.nan
    return float(len(xy) / hull.area)
