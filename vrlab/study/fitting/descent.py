"""Minimising a weighted mean of the trials' losses, by Newton steps in a trust region.

Every trial's loss is expanded to second order on its own. A refit to other weights (a training
set, a bootstrap sample) therefore gets its first step, usually its last, without a simulation.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.optimize import lsq_linear

from vrlab.core.arrays import Array

Losses = Callable[[Array], Array]  # a point -> each trial's loss

_FIRST_RADIUS, _LARGEST_RADIUS = 1.0, 2.0
_AGREEMENT = 0.15
_MOST_REFIT_STEPS = 6


@dataclass(frozen=True)
class Surface:
    """Each trial's loss about a point."""

    point: Array  # (p,)
    loss: Array  # (trials,)
    slope: Array  # (trials, p)
    curvature: Array  # (trials, p, p)


@dataclass(frozen=True)
class Descent:
    losses: Losses
    low: Array
    high: Array
    step: float  # of the differences
    roughness: float  # changes of the mean loss below this mean nothing

    def expand(self, point: Array, loss: Array | None = None) -> Surface:
        loss = self.losses(point) if loss is None else loss
        steps = np.diag(np.minimum(self.step, (self.high - self.low) / 2))
        sizes = steps.diagonal()
        centre = np.clip(point, self.low + sizes, self.high - sizes)
        middle = loss if np.array_equal(centre, point) else self.losses(centre)
        up = np.array([self.losses(centre + step) for step in steps])
        down = np.array([self.losses(centre - step) for step in steps])
        bend = up + down - 2 * middle
        curvature = np.empty((len(loss), len(point), len(point)))
        curvature[:, range(len(point)), range(len(point))] = bend.T / sizes**2
        for i, j in combinations(range(len(point)), 2):
            both = steps[i] + steps[j]
            mixed = self.losses(centre + both) + self.losses(centre - both) - 2 * middle
            cross = (mixed - bend[i] - bend[j]) / (2 * sizes[i] * sizes[j])
            curvature[:, i, j] = curvature[:, j, i] = cross
        slope = (up - down).T / (2 * sizes) + curvature @ (point - centre)
        return Surface(point, loss, slope, curvature)

    def propose(
        self, surface: Surface, weights: Array, radius: float = _FIRST_RADIUS
    ) -> tuple[Array, float]:
        """The lowest point of the weighted surface nearby, and how much lower it promises to be."""
        slope = weights @ surface.slope
        curvature = np.tensordot(weights, surface.curvature, 1)
        return self._lowest(surface.point, slope, curvature, radius)

    def minimise(self, start: Array, weights: Array) -> Surface:
        surface, radius = self.expand(start), _FIRST_RADIUS
        for _ in range(60):
            point, promised = self.propose(surface, weights, radius)
            if promised < self.roughness or radius < self.step / 20:
                break
            loss = self.losses(point)
            gained = float(weights @ (surface.loss - loss))
            radius = _next_radius(radius, point - surface.point, gained / promised)
            if gained > 0:
                surface = self.expand(point, loss)
        return surface

    def is_near(self, point: Array, other: Array) -> bool:
        """Whether a surface about one point was measured widely enough to hold at the other."""
        return bool(np.abs(point - other).max(initial=0) <= 2 * self.step)

    def refit(self, surface: Surface, weights: Array, *, tolerance: float) -> tuple[Array, Array]:
        """The lowest point for other weights, and its losses.

        Later steps take only new slopes, and correct the curvature by the BFGS formula.
        """
        point, loss, radius = surface.point, surface.loss, _FIRST_RADIUS
        slope, curvature = weights @ surface.slope, np.tensordot(weights, surface.curvature, 1)
        for attempt in range(_MOST_REFIT_STEPS):
            target, promised = self._lowest(point, slope, curvature, radius)
            if promised < tolerance and attempt:
                break
            found, step = self.losses(target), target - point
            gained = float(weights @ (loss - found))
            as_promised = abs(gained - promised) <= _AGREEMENT * promised + tolerance
            if np.abs(step).max() < 0.99 * radius and (as_promised or self.is_near(target, point)):
                return target, found
            radius = _next_radius(radius, step, gained / max(promised, 1e-300))
            if gained > 0:
                new_slope = self._slope(target, float(weights @ found), weights, curvature)
                curvature = _corrected(curvature, step, new_slope - slope)
                point, loss, slope = target, found, new_slope
        return point, loss

    def _slope(self, point: Array, here: float, weights: Array, curvature: Array) -> Array:
        sizes = np.where(point + self.step / 2 > self.high, -self.step / 2, self.step / 2)
        ahead = np.array([weights @ self.losses(point + step) for step in np.diag(sizes)])
        return np.asarray((ahead - here) / sizes - curvature.diagonal() * sizes / 2)

    def _lowest(
        self, point: Array, slope: Array, curvature: Array, radius: float
    ) -> tuple[Array, float]:
        # Bent upward in every direction, the surface is a bounded least-squares problem.
        heights, directions = np.linalg.eigh(curvature)
        size = max(np.abs(heights).max(), np.abs(slope).max(), 1e-300)
        roots = np.sqrt(np.maximum(np.abs(heights) / size, 1e-9))
        step = lsq_linear(
            roots[:, None] * directions.T,
            -(slope / size @ directions) / roots,
            bounds=(np.maximum(self.low - point, -radius), np.minimum(self.high - point, radius)),
            method="bvls",
            tol=1e-12,
        ).x
        promised = -step @ slope - size * np.sum((roots * (step @ directions)) ** 2) / 2
        return np.clip(point + step, self.low, self.high), float(promised)


def _next_radius(radius: float, step: Array, share_kept: float) -> float:
    if share_kept < 0.25:
        return float(np.abs(step).max()) / 3
    return min(2 * radius, _LARGEST_RADIUS) if share_kept > 0.75 else radius


def _corrected(curvature: Array, step: Array, slope_change: Array) -> Array:
    bent = curvature @ step
    if step @ slope_change <= 0 or step @ bent <= 0:
        return curvature
    gain = np.outer(slope_change, slope_change) / (step @ slope_change)
    return np.asarray(curvature + gain - np.outer(bent, bent) / (step @ bent))
