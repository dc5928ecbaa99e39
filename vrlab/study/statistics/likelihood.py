"""Maximum likelihood for a linear model with random effects by subject.

This profiles the deviance over a Cholesky factor, as lme4 does. statsmodels' MixedLM gives the
same fits, but often fails where a variance is zero, which is common with few participants.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from vrlab.core.arrays import Array, IntArray


@dataclass(frozen=True)
class MixedFit:
    deviance: float  # -2 log likelihood
    fixed_effects: Array
    converged: bool


def fit_mixed(values: Array, *, fixed: Array, random: Array, subjects: IntArray) -> MixedFit:
    """y = X b + Z u + e, with each subject's u ~ N(0, σ² L Lᵀ) and e ~ N(0, σ²)."""
    random = random / np.sqrt(np.mean(random**2, axis=0))  # so that L starts at a fair size
    count, size = random.shape
    xy = np.column_stack([fixed, values])
    both = np.hstack([random, xy])
    crosses = np.stack([random[subjects == s].T @ both[subjects == s] for s in np.unique(subjects)])
    lower = np.tril_indices(size)

    def profile(entries: Array) -> tuple[float, Array, Array]:
        """The deviance at the best b and σ for this L, its gradient, and that b."""
        factor = np.zeros((size, size))
        factor[lower] = entries
        scaled = factor.T @ crosses
        inner = np.eye(size) + scaled[..., :size] @ factor
        removed = np.swapaxes(scaled, 1, 2) @ np.linalg.solve(inner, scaled)
        weighted = xy.T @ xy - removed[:, size:, size:].sum(axis=0)  # [X y]ᵀ V⁻¹ [X y]
        effects = np.linalg.lstsq(weighted[:-1, :-1], weighted[:-1, -1])[0]
        residual = np.append(-effects, 1.0)
        squares = max(residual @ weighted @ residual, np.finfo(float).tiny)
        deviance = np.linalg.slogdet(inner)[1].sum()
        deviance += count * (1 + math.log(2 * math.pi * squares / count))
        z_weighted = crosses - removed[:, :size]  # Zᵀ V⁻¹ [Z X y]
        pull = z_weighted[..., size:] @ residual
        slope = z_weighted[..., :size].sum(axis=0) - count / squares * pull.T @ pull
        return float(deviance), (2 * slope @ factor)[lower], effects

    with np.errstate(all="ignore"):
        tries = [
            minimize(lambda entries: profile(entries)[:2], start * np.eye(size)[lower], jac=True)
            for start in (0.3, 3.0)
        ]
        best = min(tries, key=lambda found: found.fun)
        deviance, gradient, effects = profile(best.x)
    # With no residual variance left, the likelihood has no top, and L runs off.
    converged = bool(np.abs(gradient).max() < 1e-2 and np.abs(best.x).max() < 1e4)
    return MixedFit(deviance, effects, converged)
