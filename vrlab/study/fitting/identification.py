"""Whether the data fix a parameter's value."""

import numpy as np

from vrlab.core.arrays import Array
from vrlab.core.parallel import task_rng
from vrlab.study.fitting.descent import Surface
from vrlab.study.fitting.space import Space

_NO_EFFECT = 1e-5  # change of the mean loss, which is about 1 for doing nothing
_AT_LIMIT = 1e-3
_MOST_INFLATION = 2000.0
_STRONG_CORRELATION = 0.9
_DRAWS = 400


def doubts(
    space: Space, *, point: Array, slopes: Array, profiles: list[Array], resampled: Array
) -> list[str]:
    """For each parameter, why it is not identified; empty if it is.

    `slopes` are those of each trial's loss at `point`, `profiles` the mean loss along each
    parameter, and `resampled` is (samples, parameters), in the parameters' own units.
    """
    names = [parameter.name for parameter in space.parameters]
    idle = np.array([np.ptp(profile) < _NO_EFFECT for profile in profiles])
    at_limit = np.minimum(point - space.low, space.high - point) < _AT_LIMIT
    partners = _ridge_partners(slopes.T @ slopes, ~idle & ~at_limit)
    values, ceiling = space.values(point), space.values(space.high - _AT_LIMIT)
    # A parameter that may have either sign can be well known to be near zero.
    size = np.maximum(np.abs(values), np.where(space.low < 0, 2 * space.scale, 0))
    found = []
    for axis in range(len(names)):
        low, high = np.percentile(resampled[:, axis], (2.5, 97.5)) if len(resampled) else (0, 0)
        if idle[axis]:
            found.append("it has no effect on these trials.")
        elif at_limit[axis]:
            found.append(f"it ran to the end of the range searched, {values[axis]:.3g}.")
        elif axis in partners:
            found.append(f"a change of {names[partners[axis]]} makes up for any change of it.")
        elif (held := _correlated_with(slopes, axis)) is not None and at_limit[held]:
            found.append(f"it trades off against {names[held]}, which only its limit holds.")
        elif high - low > size[axis]:
            partner = _correlated_with(resampled, axis)
            found.append(
                f"its 95% interval, {low:.3g} to {high:.3g}, is wide beside its value"
                + ("." if partner is None else f"; it trades off against {names[partner]}.")
            )
        elif len(resampled) and high >= ceiling[axis]:
            found.append(f"its 95% interval is cut off by the range searched, at {high:.3g}.")
        else:
            found.append("")
    return found


def approximate_resamples(space: Space, surface: Surface) -> Array:
    """Stand-ins for a bootstrap that was not run: draws from the sandwich covariance."""
    trials, size = surface.slope.shape
    heights, directions = np.linalg.eigh(surface.curvature.mean(axis=0))
    heights = np.maximum(np.abs(heights), 1e-12)
    spread = np.atleast_2d(np.cov(surface.slope.T, ddof=0)) / trials
    slopes = task_rng(0, "sandwich").multivariate_normal(
        np.zeros(size), spread, _DRAWS, check_valid="ignore"
    )
    steps = (slopes @ directions / heights) @ directions.T
    return space.values(np.clip(surface.point - steps, space.low, space.high))


def _ridge_partners(products: Array, active: np.ndarray) -> dict[int, int]:
    """Parameters along a ridge that is level in every trial: refits stay put, and look precise."""
    axes = np.flatnonzero(active & (products.diagonal() > 0))
    if len(axes) < 2:
        return {}
    scale = np.sqrt(products.diagonal()[axes])
    heights, directions = np.linalg.eigh(products[np.ix_(axes, axes)] / np.outer(scale, scale))
    inflation = directions / np.maximum(heights, 1e-9) @ directions.T
    links = np.abs(inflation - np.diag(inflation.diagonal()))
    return {
        int(axes[k]): int(axes[links[k].argmax()])
        for k in np.flatnonzero(inflation.diagonal() > _MOST_INFLATION)
    }


def _correlated_with(columns: Array, axis: int) -> int | None:
    centred = columns - columns.mean(axis=0)
    lengths = np.maximum(np.linalg.norm(centred, axis=0), 1e-150)
    strength = np.abs(centred[:, axis] @ centred) / (lengths * lengths[axis])
    strength[axis] = 0
    return int(strength.argmax()) if strength.max() > _STRONG_CORRELATION else None
