"""The paths along which a crowd may lead someone, for finding them room."""

import numpy as np

from vrlab.core.arrays import Array, BoolArray

_MOST_PATHS = 24
_FOLLOWED_AFTER = 0.5  # metres walked before a body's direction counts


def followed_paths(position: Array, visible: BoolArray) -> Array:
    """(k, t, 2): each body's path, begun at the start pole.

    Nobody follows a body that stands, or that sets off across their way or toward them.
    """
    steps = np.diff(position, axis=0, prepend=position[:1])
    steps[1:][~(visible[1:] & visible[:-1])] = 0
    paths = np.cumsum(steps, axis=0).transpose(1, 0, 2)
    gone = np.hypot(paths[..., 0], paths[..., 1]) > _FOLLOWED_AFTER
    x, y = paths[np.arange(len(paths)), gone.argmax(axis=1)].T
    return paths[gone.any(axis=1) & (y > 0.2 * np.abs(x))]


def extreme_paths(paths: Array, *, end_distance: float | None) -> Array:
    """The first path, and those that reach farthest in some direction, each stopped at End."""
    paths = paths.copy()
    if end_distance is not None:
        for path in paths:
            reach = np.hypot(*path.T)
            if len(beyond := np.flatnonzero(reach > end_distance)):
                last = beyond[0]
                share = (end_distance - reach[last - 1]) / (reach[last] - reach[last - 1])
                path[last:] = path[last - 1] + share * (path[last] - path[last - 1])
    distinct = np.unique(paths.round(6).reshape(len(paths), -1), axis=0, return_index=True)[1]
    paths = paths[np.sort(distinct)]
    if len(paths) <= _MOST_PATHS:
        return paths
    angles = np.radians(np.arange(0, 360, 2))
    farthest = (paths @ np.array((np.sin(angles), np.cos(angles)))).max(axis=1).argmax(axis=0)
    return np.asarray(paths[np.union1d(farthest, [0])])
