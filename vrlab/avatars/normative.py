"""Mean joint angles of adults walking at a comfortable speed.

Fourier coefficients, in degrees, of the means of 42 adults in Fukuchi, Fukuchi & Duarte
(2018), PeerJ 6:e4640. Phase 0 is the heel strike of the leg described.
"""

import numpy as np

from vrlab.core.arrays import Array

PELVIC_TILT = np.radians(9.75)  # hip flexion less this is the thigh's angle from vertical

# (cosine, sine) of harmonics 0 to 6
_HARMONICS = {
    "pelvis_obliquity": (
        (0, 0), (1.96, 3.08), (0, 0), (-1.40, -0.07), (0, 0), (-0.06, -0.16), (0, 0),
    ),
    "pelvis_rotation": (
        (0, 0), (4.87, 2.31), (0, 0), (0.63, -0.28), (0, 0), (0.28, 0.32), (0, 0),
    ),
    "hip_flexion": (
        (14.35, 0), (19.97, -2.49), (-2.98, -1.96), (-0.65, 1.79), (0.04, -0.09), (-0.32, 0.14),
        (-0.03, 0.09),
    ),
    "knee_flexion": (
        (20.84, 0), (-0.92, -21.60), (-16.13, 4.87), (-1.74, 5.18), (-0.98, 0.39), (-0.83, 0.85),
        (0.13, 0.32),
    ),
    "ankle_dorsiflexion": (
        (3.80, 0), (-2.70, 4.24), (1.07, -6.32), (-4.00, 0.04), (1.73, 0.52), (0.19, -1.12),
        (0.25, 0.48),
    ),
}  # fmt: skip


def joint_angle(name: str, phase: Array) -> Array:
    """In radians."""
    cosines, sines = np.array(_HARMONICS[name]).T
    turns = 2 * np.pi * phase[..., None] * np.arange(len(cosines))
    return np.radians(np.cos(turns) @ cosines + np.sin(turns) @ sines)


def foot_pitch(phase: Array) -> Array:
    """The sole's angle to the ground, in radians; positive with the toes up."""
    thigh = joint_angle("hip_flexion", phase) - PELVIC_TILT
    return thigh - joint_angle("knee_flexion", phase) + joint_angle("ankle_dorsiflexion", phase)
