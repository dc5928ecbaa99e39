"""All of a file's meshes as one, posed as the file has them and weighted to its nodes."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vrlab.avatars.importing.document import Document, Unusable
from vrlab.avatars.skeleton import rotate, unit
from vrlab.core.arrays import Array, IntArray

MAX_TRIANGLES = 500_000
_TRIANGLES = 4  # glTF's number for a plain list of them


@dataclass(frozen=True)
class Figure:
    positions: Array  # (v, 3)
    normals: Array  # (v, 3)
    uvs: Array  # (v, 2)
    colours: Array  # (v, 3) linear
    nodes: IntArray  # (v, 4)
    weights: Array  # (v, 4)
    triangles: IntArray  # (n, 3)
    materials: IntArray  # (n,), -1 for none
    worlds: Array  # (nodes, 4, 4)

    @property
    def places(self) -> Array:
        """(nodes, 3)"""
        return self.worlds[:, :3, 3]

    def moved(self, moves: Array) -> "Figure":
        """With each node, and the skin on it, moved by its own (4, 4) matrix, or all by one."""
        moves = np.broadcast_to(moves, self.worlds.shape)
        blended = _blend(moves, self.nodes, self.weights)
        positions, normals = _transform(blended, self.positions, self.normals)
        return replace(self, positions=positions, normals=normals, worlds=moves @ self.worlds)

    def share_of(self, nodes: list[int]) -> Array:
        """(v,): how much of each vertex those nodes carry."""
        return np.asarray((self.weights * np.isin(self.nodes, nodes)).sum(axis=1))


def read_figure(document: Document) -> Figure:
    worlds = document.world_matrices()
    skins = document.json.get("skins", [])
    bones = {joint for skin in skins for joint in skin["joints"]}
    if not any("skin" in node and "mesh" in node for node in document.nodes):
        raise Unusable(
            "it has no mesh skinned to a skeleton. Rig it first (Mixamo can), and export it "
            "with its skin."
        )
    parts: list[dict[str, Any]] = []
    vertices = triangles = 0
    for index, node in enumerate(document.nodes):
        # A mesh with no skin belongs to the character only if a bone carries it, as a hat.
        if "mesh" not in node or not ("skin" in node or document.parents[index] in bones):
            continue
        for primitive in document.json["meshes"][node["mesh"]]["primitives"]:
            if primitive.get("mode", _TRIANGLES) != _TRIANGLES:
                continue
            part = _read_part(document, worlds, index, primitive)
            part["triangles"] += vertices
            vertices += len(part["positions"])
            triangles += len(part["triangles"])
            if max(triangles, vertices / 3) > MAX_TRIANGLES:
                raise Unusable(f"it has over {MAX_TRIANGLES} triangles. Decimate it in Blender.")
            parts.append(part)
    if not triangles:
        raise Unusable("its meshes are not lists of triangles. Export it again, triangulated.")
    joined = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    if not (np.isfinite(joined["positions"]).all() and np.isfinite(worlds).all()):
        raise Unusable("some of its coordinates are not numbers. Export it again.")
    return Figure(**joined, worlds=worlds)


def _read_part(
    document: Document, worlds: Array, node: int, primitive: dict[str, Any]
) -> dict[str, Any]:
    attributes = primitive["attributes"]
    positions = document.array(attributes["POSITION"]).astype(float)
    count = len(positions)

    def attribute(name: str, default: Array) -> Array:
        if name not in attributes:
            return default
        return document.array(attributes[name])[:, : default.shape[1]].reshape(default.shape) * 1.0

    corners = document.array(primitive["indices"]) if "indices" in primitive else np.arange(count)
    triangles = corners.astype(np.int64).reshape(-1, 3)
    nodes, weights, matrices = _skinning(document, worlds, node, attributes, count)
    normals = attribute("NORMAL", _smooth_normals(positions, triangles))
    positions, normals = _transform(matrices, positions, normals)
    mirrored = np.linalg.det(matrices[triangles[:, 0], :3, :3]) < 0
    triangles[mirrored] = triangles[mirrored, ::-1]
    return {
        "positions": positions,
        "normals": normals,
        "uvs": attribute("TEXCOORD_0", np.zeros((count, 2))),
        "colours": attribute("COLOR_0", np.ones((count, 3))),
        "nodes": nodes,
        "weights": weights,
        "triangles": triangles,
        "materials": np.full(len(triangles), primitive.get("material", -1)),
    }


def _skinning(
    document: Document, worlds: Array, node: int, attributes: dict[str, int], count: int
) -> tuple[IntArray, Array, Array]:
    """Each vertex's nodes, their weights, and the matrix that takes it into the scene."""
    if "skin" not in document.nodes[node] or "JOINTS_0" not in attributes:
        weights = np.tile([1.0, 0, 0, 0], (count, 1))
        return np.full((count, 4), node), weights, np.broadcast_to(worlds[node], (count, 4, 4))
    skin = document.json["skins"][document.nodes[node]["skin"]]
    matrices = worlds[skin["joints"]]
    if "inverseBindMatrices" in skin:
        unbind = document.array(skin["inverseBindMatrices"]).reshape(-1, 4, 4).swapaxes(1, 2)
        matrices = matrices @ unbind[: len(matrices)]
    weights = document.array(attributes["WEIGHTS_0"]).astype(float)
    weights[weights.sum(axis=1) <= 0, 0] = 1
    weights /= weights.sum(axis=1, keepdims=True)
    joints = np.where(weights > 0, document.array(attributes["JOINTS_0"]), 0).astype(np.int64)
    return np.array(skin["joints"])[joints], weights, _blend(matrices, joints, weights)


def _blend(matrices: Array, chosen: IntArray, weights: Array) -> Array:
    return np.asarray(sum(weights[:, k, None, None] * matrices[chosen[:, k]] for k in range(4)))


def _transform(matrices: Array, positions: Array, normals: Array) -> tuple[Array, Array]:
    turn = matrices[:, :3, :3]
    return rotate(turn, positions) + matrices[:, :3, 3], unit(rotate(turn, normals))


def face_normals(positions: Array, triangles: IntArray) -> Array:
    """(n, 3), each as long as twice its triangle's area."""
    a, b, c = positions[triangles].swapaxes(0, 1)
    return np.cross(b - a, c - a)


def _smooth_normals(positions: Array, triangles: IntArray) -> Array:
    normals = np.zeros_like(positions)
    np.add.at(normals, triangles, face_normals(positions, triangles)[:, None])
    return normals / max(np.abs(normals).max(), np.finfo(float).tiny)
