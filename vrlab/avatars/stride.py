"""How far a stride carries a walker. The stimulus and the gait both rest on this one law."""

import numpy as np
from numpy.typing import ArrayLike

from vrlab.core.arrays import Array

GRAVITY = 9.81
# Fitted to the mean strides of Fukuchi, Fukuchi & Duarte (2018): 1.14, 1.30 and 1.36 m at
# 0.94, 1.24 and 1.50 m/s, taking their adults' hips to stand 0.88 m high.
STRIDE_GAIN = 2.09
STRIDE_EXPONENT = 0.42
_STANDSTILL = 1e-9  # m/s; keeps the stride above zero, so that it can be divided by


def stride_length(*, speed: ArrayLike, leg_length: ArrayLike) -> Array:
    """Metres from one left heel strike to the next, for hips `leg_length` above the ground.

    stride / L = 2.09 (v / sqrt(g L))^0.42
    """
    leg = np.asarray(leg_length, dtype=float)
    froude = np.maximum(np.abs(speed), _STANDSTILL) / np.sqrt(GRAVITY * leg)
    return STRIDE_GAIN * leg * froude**STRIDE_EXPONENT


def stride_rate(*, speed: ArrayLike, leg_length: ArrayLike) -> Array:
    """Strides a second. Its integral over time is the gait phase."""
    return np.abs(speed) / stride_length(speed=speed, leg_length=leg_length)
