"""How far a change has got, from 0 to 1."""

import numpy as np
from scipy.special import ndtr

from vrlab.core.arrays import Array
from vrlab.protocol.fields import Ramp


def ramp_share(ramp: Ramp, elapsed: Array) -> Array:
    """A sigmoid is a cumulative normal centred in the interval, stretched to meet 0 and 1."""
    if ramp.seconds == 0:
        return (elapsed > 1e-9).astype(float)
    share = np.clip(elapsed / ramp.over, 0, 1)
    if ramp.shape == "sigmoid":
        half = ramp.over / 2 / (ramp.sigma or ramp.over / 6)
        during = (share > 0) & (share < 1)
        tail = ndtr(-half)
        share[during] = (ndtr((2 * share[during] - 1) * half) - tail) / (1 - 2 * tail)
    return share
