"""Who follows whom."""

import math

import numpy as np

from vrlab.core.arrays import Array, IntArray
from vrlab.study.crowds.crowd import Crowd, View
from vrlab.tracks.motion import wrap_angle

FARTHEST_LEADER = 6.0  # metres
LANE = 0.4  # metres to either side, widening by LANE_GROWTH for each metre ahead
LANE_GROWTH = 0.15
SHARPEST_BEND = math.radians(120)
_LARGEST_SINGLE_FILE = 300
_MOMENTS = 60


def find_leader(view: View, follower: int, *, share: float) -> int | None:
    """The place in `view` of whoever is next ahead for at least `share` of the time."""
    leaders = _next_ahead(view, follower)
    votes = np.bincount(leaders[leaders >= 0], minlength=1)
    return int(votes.argmax()) if votes.max() >= share * len(leaders) else None


def find_one_ahead(view: View, follower: int) -> int | None:
    """In a pair: the other, if on average they are ahead and going the same way."""
    if len(view.walkers) != 2:
        return None
    ahead, _, bend = _relative(view, follower)
    known = np.isfinite(ahead[:, 1 - follower])
    if not known.any() or np.median(np.abs(bend[known, 1 - follower])) > SHARPEST_BEND:
        return None
    return 1 - follower if ahead[known, 1 - follower].mean() > 0 else None


def is_behind(view: View, walker: int, other: int) -> bool:
    """Whether `other` is mostly behind `walker`, and more so than beside them."""
    ahead, aside, bend = (values[:, other] for values in _relative(view, walker))
    return bool(np.mean((-ahead > np.abs(aside)) & (np.abs(bend) < SHARPEST_BEND)) > 0.5)


def is_single_file(crowd: Crowd) -> bool:
    """Whether nearly everybody keeps one leader of their own, in one chain or ring."""
    if len(crowd.ids) > _LARGEST_SINGLE_FILE:
        return False
    view = crowd.view(np.linspace(crowd.begin, crowd.end, _MOMENTS))
    leaders = [find_leader(view, follower, share=0.5) for follower in range(len(view.walkers))]
    return len(set(leaders) - {None}) >= max(len(leaders) - 1, 2)


def _relative(view: View, follower: int) -> tuple[Array, Array, Array]:
    """Everybody's distance ahead and to the side, and their difference in heading.

    The direction midway between two headings is used: on any bend of even curvature it
    points from the follower straight at the leader.
    """
    bend = wrap_angle(view.heading - view.heading[:, [follower]])
    direction = view.heading[:, [follower]] + bend / 2
    dx, dy = np.moveaxis(view.position - view.position[:, [follower]], 2, 0)
    sin, cos = np.sin(direction), np.cos(direction)
    return dx * sin + dy * cos, dx * cos - dy * sin, bend


def _next_ahead(view: View, follower: int) -> IntArray:
    ahead, aside, bend = _relative(view, follower)
    in_lane = (ahead > 0) & (ahead < FARTHEST_LEADER) & (np.abs(bend) < SHARPEST_BEND)
    in_lane &= np.abs(aside) < LANE + LANE_GROWTH * ahead
    nearest = np.where(in_lane, ahead, np.inf).argmin(axis=1)
    return np.asarray(np.where(in_lane.any(axis=1), nearest, -1), np.int64)
