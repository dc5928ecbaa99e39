"""The JZS Bayes factor for t-tests (Rouder et al. 2009)."""

import math

import numpy as np
from scipy.special import logsumexp

DEFAULT_SCALE = math.sqrt(2) / 2

# On a log scale the integrand is smooth and dies at both ends, so a plain sum converges fast.
_LOG_G, _STEP = np.linspace(-15.0, 60.0, 1501, retstep=True)


def jzs_bayes_factor(
    *, t: float, n: int, n2: int | None = None, scale: float = DEFAULT_SCALE
) -> float:
    """BF10, the evidence for a difference: for `n` pairs, or for groups of `n` and `n2`.

    BF10 = ∫ (1 + Ng)^(-1/2) [(1 + t²/((1 + Ng) df)) / (1 + t²/df)]^(-(df + 1)/2) p(g) dg,
    with g ~ InverseGamma(1/2, scale²/2), which is a Cauchy prior on the effect size.
    """
    size, df = (n, n - 1) if n2 is None else (n * n2 / (n + n2), n + n2 - 2)
    g = np.exp(_LOG_G)
    widening = 1 + size * g
    log_ratio = -0.5 * np.log(widening) - (df + 1) / 2 * (
        np.log1p(t**2 / (widening * df)) - math.log1p(t**2 / df)
    )
    log_prior = math.log(scale / math.sqrt(2 * math.pi)) - 0.5 * _LOG_G - scale**2 / (2 * g)
    with np.errstate(over="ignore"):
        return float(np.exp(logsumexp(log_ratio + log_prior)) * _STEP)


def describe_evidence(bf10: float) -> str:
    """The usual words for a Bayes factor's size."""
    odds = max(bf10, 1 / bf10)
    if odds < 3:
        return "inconclusive"
    strength = "moderate" if odds < 10 else "strong" if odds < 100 else "decisive"
    return f"{strength} for {'a' if bf10 > 1 else 'no'} difference"
