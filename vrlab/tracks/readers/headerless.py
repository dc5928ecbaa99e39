"""Telling the columns of a table without a header from their values."""

import numpy as np

from vrlab.core.arrays import Array
from vrlab.tracks.readers.columns import Layout

ROWS_JUDGED = 500


def guess_layout(rows: Array) -> Layout | None:
    """One of a few common layouts, or None. Text is NaN in `rows`."""
    width = rows.shape[1]
    if width < 3:
        return None
    steps = np.diff(rows[:, 0])
    if len(rows) > 1 and (steps > 0).mean() > 0.9:
        clock = "frame" if _is_whole(rows[:, 0]) and np.median(steps) == 1 else "time"
        if width == 3 and _may_be_a_position(rows):
            return None
        if width <= 4:
            return Layout([("", tuple(range(1, width)))], {clock: 0})
        if quaternion := _find_quaternion(rows):
            return Layout([("", tuple(range(quaternion - 3, quaternion)))], {clock: 0})
        return None
    if width < 4:
        return None
    # Both `id frame` and `frame id` are in use; only the right one gives smooth paths.
    step, walker = min((_typical_step(rows, walker), walker) for walker in (0, 1))
    if not np.isfinite(step):
        return None
    clock = "frame" if _is_whole(rows[:, 1 - walker]) else "time"
    axes = (2, 3, 4) if width > 4 and np.isfinite(rows[:, 4]).any() else (2, 3)
    return Layout([("", axes)], {"id": walker, clock: 1 - walker})


def describe_layout(layout: Layout) -> str:
    """As the user would give it."""
    roles = {**layout.roles, **dict(zip("xyz", layout.points[0][1], strict=False))}
    return ",".join(f"{role}={roles[role] + 1}" for role in sorted(roles, key=roles.__getitem__))


def _may_be_a_position(rows: Array) -> bool:
    """`x y z` of somebody walking along x, in place of `time x y`: x rises, but unlike a clock."""
    first, _, last = rows[np.isfinite(rows).all(axis=1)].T
    if len(first) < 20 or not (last > 0).all() or np.ptp(last) > 0.2 * last.min():
        return False
    # Over ten samples a clock's jitter evens out, and a walker's changes of pace do not.
    low, high = np.percentile(first[10:] - first[:-10], (25, 75))
    return bool(high > 1.02 * low)


def _is_whole(values: Array) -> bool:
    known = values[np.isfinite(values)]
    return bool((known == np.round(known)).all())


def _typical_step(rows: Array, walker: int) -> float:
    if not _is_whole(rows[:, walker]) or np.isnan(rows[:, 1 - walker]).all():
        return np.inf
    if np.isnan(rows[:, walker]).all():  # names
        return 0.0
    steps = np.diff(rows[np.lexsort((rows[:, 1 - walker], rows[:, walker])), :4], axis=0)
    steps = steps[(steps[:, walker] == 0) & (steps[:, 1 - walker] > 0)]
    lengths = np.hypot(steps[:, 2], steps[:, 3])
    lengths = lengths[np.isfinite(lengths)]
    return float(np.sort(lengths)[len(lengths) // 2]) if len(lengths) > len(rows) / 4 else np.inf


def _find_quaternion(rows: Array) -> int | None:
    """Where four columns of unit length follow three that may be a position."""
    for first in range(4, min(rows.shape[1], 40) - 3):
        unit = np.abs((rows[:, first : first + 4] ** 2).sum(axis=1) - 1) < 0.01
        # An unturned 0, 0, 0, 1 also fits one column early, with the position's last zero.
        after = np.abs((rows[:, first + 1 : first + 5] ** 2).sum(axis=1) - 1) < 0.01
        fits_later = first + 5 <= rows.shape[1] and after.mean() > 0.9
        if unit.mean() > 0.9 and not fits_later and not _is_whole(rows[:, first - 3 : first]):
            return first
    return None
