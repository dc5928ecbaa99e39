"""An avatar's skinned mesh, as it is kept in memory."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from vrlab.avatars.skeleton import LEGS
from vrlab.core.arrays import Array


@dataclass(frozen=True)
class Manner:
    """What sets one person's walk apart from another's."""

    arm_swing: float = 13.0  # degrees each way at the shoulder, at a comfortable speed
    elbow_bend: float = 6.0  # degrees more than at rest
    hip_sway: float = 0.7  # share of the normative list of the pelvis
    step_width: float = 0.13  # metres between the ankles
    toe_out: float = 6.0  # degrees
    lean: float = 2.0  # degrees forward
    stagger: float = 0.0  # metres by which the left foot is ahead when standing


@dataclass(frozen=True)
class Detail:
    """One level of detail: triangles over the character's vertices."""

    triangles: NDArray[np.uint32]  # (n, 3), anticlockwise from outside
    error: float  # metres by which its surface may be off the finest level's


@dataclass(frozen=True)
class Character:
    """At rest, in the avatar's own frame (see `skeleton`)."""

    positions: Array  # (v, 3)
    normals: Array  # (v, 3)
    uvs: Array  # (v, 2) from the texture's top left, 0 to 1
    joints: NDArray[np.uint8]  # (v, 4)
    weights: Array  # (v, 4)
    details: tuple[Detail, ...]  # finest first
    texture: bytes  # JPEG or PNG, sRGB
    rest: Array  # (JOINTS, 3) where the joints are
    manner: Manner = field(default_factory=Manner)
    # From an imported clip: (phases, joints above the legs, 3) rotation vectors from rest.
    own_walk: Array | None = None

    @property
    def has_cutouts(self) -> bool:
        """Whether the texture is a PNG with alpha, which its 26th byte tells."""
        return self.texture.startswith(b"\x89PNG") and self.texture[25] == 6

    @property
    def height(self) -> float:
        return float(self.positions[:, 2].max())

    @property
    def width(self) -> float:
        return float(np.ptp(self.positions[:, 0]))

    @property
    def leg_length(self) -> float:
        return float(self.rest[list(LEGS), 2].mean())

    def skinned(self, matrices: NDArray[np.floating]) -> Array:
        """(v, 3): the vertices under (JOINTS, 3, 4) matrices, as the vertex shader puts them."""
        blended = np.einsum("vk,vkij->vij", self.weights, matrices[self.joints])
        return np.einsum("vij,vj->vi", blended[..., :3], self.positions) + blended[..., 3]
