"""Placing a far row wholly behind a near one, or wholly clear of it."""

import numpy as np

from vrlab.core.arrays import Array
from vrlab.protocol.crowd_settings import Behind, Jitter
from vrlab.protocol.draws import Draws
from vrlab.stimulus.places import to_polar, to_xy


def place_behind(
    behind: Behind, *, count: int, jitter: Jitter, nearer: Array, others: Array, draws: Draws
) -> dict[str, Array] | None:
    """The row's places if hidden and if visible, or None if this layout does not allow both.

    `nearer` is the group to hide behind; `others` is everybody placed so far.
    """
    narrow, wide = sorted(behind.widths)
    distance = behind.radius + (jitter.distance or jitter.y) * draws.spread(jitter.shape, count)
    if (distance <= wide / 2).any():
        return None
    half = np.arcsin(wide / 2 / distance)

    near_distance, near_angle = to_polar(nearer[draws.permutation(len(nearer))[:count]])
    if (near_distance >= distance).any() or (np.arctan2(narrow / 2, near_distance) < half).any():
        return None

    reach, bearing = to_polar(others)
    cover = np.arcsin(np.minimum(wide / 2 / np.maximum(reach, 1e-6), 1))
    in_front = reach < distance.max(initial=0)
    taken = list(zip((bearing - cover)[in_front], (bearing + cover)[in_front], strict=True))
    clear = []
    for own in half:
        angle = _middle_of_widest_gap(taken, own, np.radians(behind.span) / 2)
        if angle is None:
            return None
        clear.append(angle)
        taken.append((angle - own, angle + own))
    return {"hidden": to_xy(distance, near_angle), "visible": to_xy(distance, np.array(clear))}


def _middle_of_widest_gap(
    taken: list[tuple[float, float]], half: float, limit: float
) -> float | None:
    gaps, start = [], -limit
    for left, right in sorted(taken):
        gaps.append((start, min(left - half, limit)))
        start = max(start, right + half)
    gaps.append((start, limit))
    first, last = max(gaps, key=lambda gap: round(gap[1] - gap[0], 9))
    return (first + last) / 2 if last >= first else None
