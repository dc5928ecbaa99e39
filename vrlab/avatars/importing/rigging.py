"""Merging a rig's bones into the one skeleton that every avatar has."""

import numpy as np

from vrlab.avatars.importing.anatomy import Anatomy
from vrlab.avatars.importing.document import parents_first
from vrlab.avatars.importing.figure import Figure
from vrlab.avatars.skeleton import ARMS, JOINT, JOINTS, LEGS, smoothstep
from vrlab.core.arrays import Array, IntArray

# Heights from the hips (0) to the shoulders (1): where pelvis, spine, chest, neck and head turn,
# and from where on a rig's own trunk bone counts as the spine, the chest and the neck.
_TRUNK_PIVOTS = (0.08, 0.3, 0.6, 1.1, 1.3)
_TRUNK_STARTS = (0.22, 0.5, 0.98)


def match_joints(figure: Figure, anatomy: Anatomy) -> dict[int, int]:
    """Our joint for each of the rig's main bones, from the root outwards."""
    matched: dict[int, int] = {}
    hip, shoulder = _hip_and_shoulder(figure, anatomy)
    for node in anatomy.trunk:
        height = (figure.places[node, 2] - hip) / (shoulder - hip)
        joint = int(np.searchsorted(_TRUNK_STARTS, height))
        above_neck = max(matched.values(), default=0) >= JOINT["neck"] or height > 1.25
        matched[node] = JOINT["head"] if above_neck else joint
    for limbs, firsts, base in ((anatomy.legs, LEGS, "pelvis"), (anatomy.arms, ARMS, "chest")):
        for limb, first in zip(limbs, firsts, strict=True):
            matched[limb.root] = JOINT[base]
            matched.update({node: first + step for step, node in enumerate(limb.joints)})
    return matched


def merge_bones(figure: Figure, anatomy: Anatomy) -> tuple[Array, IntArray, Array]:
    """Where our joints rest, and each vertex's four joints and weights."""
    matched, parents = match_joints(figure, anatomy), anatomy.tree.parents
    ours = np.zeros(len(parents), np.int64)
    for node in parents_first(parents):
        ours[node] = matched.get(node, ours[parents[node]] if parents[node] >= 0 else 0)
    dense = np.zeros((len(figure.positions), JOINTS))
    np.add.at(dense, (np.arange(len(dense))[:, None], ours[figure.nodes]), figure.weights)

    rest = np.zeros((JOINTS, 3))
    hip, shoulder = _hip_and_shoulder(figure, anatomy)
    rest[:5, 2] = hip + (shoulder - hip) * np.array(_TRUNK_PIVOTS)
    trunk = figure.places[anatomy.trunk]
    trunk = trunk[np.argsort(trunk[:, 2])]
    rest[:5, 1] = np.interp(rest[:5, 2], trunk[:, 2], trunk[:, 1])
    for limb, first in zip((*anatomy.legs, *anatomy.arms), (*LEGS, *ARMS), strict=True):
        rest[first : first + 3] = figure.places[list(limb.joints)]
    for first in LEGS:
        rest[first + 3] = _split_toes(
            figure.positions, dense, foot=first + 2, ankle=rest[first + 2]
        )

    joints = np.argsort(-dense, axis=1, kind="stable")[:, :4]
    weights = np.take_along_axis(dense, joints, axis=1)
    return rest, joints, weights / weights.sum(axis=1, keepdims=True)


def _hip_and_shoulder(figure: Figure, anatomy: Anatomy) -> tuple[float, float]:
    hip, shoulder = (
        float(figure.places[[limb.joints[0] for limb in limbs], 2].mean())
        for limbs in (anatomy.legs, anatomy.arms)
    )
    return hip, shoulder


def _split_toes(positions: Array, dense: Array, *, foot: int, ankle: Array) -> Array:
    """Give the front of a foot to the toes, which many rigs lack. Returns where they bend."""
    y = positions[:, 1]
    own = y[dense[:, foot] > 0.3 * dense[:, foot].max()]
    length = max(float(np.ptp(own)), 0.01)
    ball = own.min() + 0.7 * length
    dense[:, foot + 1] = dense[:, foot] * smoothstep(ball - 0.08 * length, ball + 0.08 * length, y)
    dense[:, foot] -= dense[:, foot + 1]
    return np.array([ankle[0], ball, 0.05 * length])
