"""The one skeleton that every avatar has, and poses of it.

An avatar's own frame is the lab frame's: x to their right, y ahead, z up, with the origin on
the ground under the hips. At rest they stand with arms hanging and feet pointing ahead.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vrlab.core.arrays import Array

SIDES = ("left", "right")
SIDE_SIGNS = (-1.0, 1.0)  # of x

_PARENT_NAMES = {
    "pelvis": "",
    "spine": "pelvis",
    "chest": "spine",
    "neck": "chest",
    "head": "neck",
    "left_upper_arm": "chest",
    "left_forearm": "left_upper_arm",
    "left_hand": "left_forearm",
    "right_upper_arm": "chest",
    "right_forearm": "right_upper_arm",
    "right_hand": "right_forearm",
    "left_thigh": "pelvis",
    "left_shin": "left_thigh",
    "left_foot": "left_shin",
    "left_toes": "left_foot",
    "right_thigh": "pelvis",
    "right_shin": "right_thigh",
    "right_foot": "right_shin",
    "right_toes": "right_foot",
}
JOINT = {name: index for index, name in enumerate(_PARENT_NAMES)}
JOINTS = len(JOINT)
PARENTS = tuple(JOINT.get(parent, -1) for parent in _PARENT_NAMES.values())
ARMS = tuple(JOINT[f"{side}_upper_arm"] for side in SIDES)  # forearm and hand follow each
LEGS = tuple(JOINT[f"{side}_thigh"] for side in SIDES)  # shin, foot and toes follow each


@dataclass(frozen=True)
class Pose:
    """Where each joint is, and how its bone has turned from rest, in the avatar's frame."""

    origins: Array  # (..., JOINTS, 3)
    rotations: Array  # (..., JOINTS, 3, 3)

    def matrices(self, rest: Array) -> Array:
        """(..., JOINTS, 3, 4): each takes a point of the resting mesh to its posed place."""
        shift = self.origins - rotate(self.rotations, rest)
        return np.concatenate([self.rotations, shift[..., None]], axis=-1)


def rotation(axis: str, angle: ArrayLike) -> Array:
    """(..., 3, 3): right-handed turns about "x", "y" or "z"."""
    cos, sin = np.cos(angle), np.sin(angle)
    i = "xyz".index(axis)
    j, k = (i + 1) % 3, (i + 2) % 3
    matrix = np.zeros((*np.shape(angle), 3, 3))
    matrix[..., i, i] = 1
    matrix[..., j, j] = matrix[..., k, k] = cos
    matrix[..., j, k], matrix[..., k, j] = -sin, sin
    return matrix


def rotate(matrices: Array, vectors: Array) -> Array:
    return np.einsum("...ij,...j->...i", matrices, vectors)


def unit(vectors: Array) -> Array:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-12)


def bone_frame(along: Array, beside: Array) -> Array:
    """(..., 3, 3): columns along a bone, as near `beside` as can be, and across both."""
    along = unit(along)
    across = unit(np.cross(along, beside))
    return np.stack([along, np.cross(across, along), across], axis=-1)


def smoothstep(start: ArrayLike, end: ArrayLike, value: ArrayLike) -> Array:
    """0 at `start`, 1 at `end`, level beyond both. `end` may be the smaller."""
    part = np.clip(np.subtract(value, start) / np.subtract(end, start), 0, 1)
    return part * part * (3 - 2 * part)
