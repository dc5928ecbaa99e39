"""Any glTF 2 file, as other programs write it: .glb, or .gltf with its buffers and images."""

import base64
import json
import re
import struct
from functools import cached_property
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from vrlab.avatars.glb import COMPONENTS, WIDTHS
from vrlab.core.arrays import Array
from vrlab.core.errors import InputError
from vrlab.core.text import decode_text, read_bytes

MAX_BYTES = 500_000_000
MAX_NODES = 5_000
MAX_ELEMENTS = 5_000_000  # in one array
_COMPRESSIONS = {"KHR_draco_mesh_compression", "EXT_meshopt_compression", "KHR_texture_basisu"}


class Unusable(Exception):
    """Why a file cannot become an avatar, and what to do about it."""


class Document:
    def __init__(self, path: Path) -> None:
        self.path = path
        content = read_bytes(path, max_bytes=MAX_BYTES)
        self._own_buffer = b""
        if content.startswith(b"glTF"):
            version, length, text_length = struct.unpack_from("<III", content, 4)
            if version != 2 or length > len(content):
                raise Unusable("it is cut short, or older than glTF 2. Export it again.")
            content, self._own_buffer = content[20 : 20 + text_length], content[28 + text_length :]
        elif b"{" not in content[:64] or path.suffix.lower() in (".fbx", ".blend", ".obj", ".dae"):
            raise Unusable("it is not glTF. Convert it to .glb first, with Blender or FBX2glTF.")
        self.json: dict[str, Any] = json.loads(decode_text(content, file=path)[0])
        if compressed := _COMPRESSIONS & set(self.json.get("extensionsRequired", ())):
            raise Unusable(f"it is compressed ({min(compressed)}). Export it without compression.")
        self.nodes: list[dict[str, Any]] = self.json.get("nodes", [])
        if len(self.nodes) > MAX_NODES:
            raise Unusable(f"it has over {MAX_NODES} nodes. Export the one character alone.")
        self._buffers: dict[int, bytes] = {}

    @cached_property
    def parents(self) -> list[int]:
        """Each node's parent, or -1."""
        parents = [-1] * len(self.nodes)
        for index, node in enumerate(self.nodes):
            for child in node.get("children", ()):
                parents[child] = index
        return parents

    def world_matrices(self, poses: dict[int, dict[str, Array]] | None = None) -> Array:
        """(nodes, 4, 4). `poses` replaces some nodes' translation, rotation or scale."""
        worlds = np.empty((len(self.nodes), 4, 4))
        for index in parents_first(self.parents):
            local = _local_matrix(self.nodes[index] | (poses or {}).get(index, {}))
            parent = self.parents[index]
            worlds[index] = local if parent < 0 else worlds[parent] @ local
        return worlds

    def array(self, index: int) -> NDArray[Any]:
        """(count, width). Normalised integers come back as fractions."""
        accessor = self.json["accessors"][index]
        count, width = accessor["count"], WIDTHS[accessor["type"]]
        if count > MAX_ELEMENTS:
            raise Unusable(f"an array has over {MAX_ELEMENTS} entries. Decimate the mesh.")
        kind = np.dtype(COMPONENTS[accessor["componentType"]])
        values = np.zeros((count, width), kind)
        if "bufferView" in accessor:
            values[:] = self._strided(accessor, kind, (count, width))
        if sparse := accessor.get("sparse"):
            index_kind = np.dtype(COMPONENTS[sparse["indices"]["componentType"]])
            places = self._strided(sparse["indices"], index_kind, (sparse["count"], 1))[:, 0]
            values[places] = self._strided(sparse["values"], kind, (sparse["count"], width))
        return values / np.iinfo(kind).max if accessor.get("normalized") else values

    def content(self, holder: dict[str, Any]) -> bytes:
        """The bytes of an image or a buffer."""
        if "bufferView" in holder:
            return self._view(holder["bufferView"])
        if "uri" not in holder:
            return self._own_buffer
        if holder["uri"].startswith("data:"):
            return base64.b64decode(holder["uri"].partition(",")[2])
        name = unquote(holder["uri"]).replace("\\", "/")
        if re.match(r"\w+:|/", name):
            raise Unusable(f'it points to "{name}". Export it as .glb, which holds everything.')
        try:
            return read_bytes(self.path.parent / name, max_bytes=MAX_BYTES)
        except InputError as error:
            raise Unusable(f'it needs "{name}" beside it: {error.problem}') from None

    def _view(self, index: int) -> bytes:
        view = self.json["bufferViews"][index]
        if view["buffer"] not in self._buffers:
            self._buffers[view["buffer"]] = self.content(self.json["buffers"][view["buffer"]])
        start = view.get("byteOffset", 0)
        return self._buffers[view["buffer"]][start : start + view["byteLength"]]

    def _strided(
        self, holder: dict[str, Any], kind: np.dtype[Any], shape: tuple[int, int]
    ) -> NDArray[Any]:
        view = holder["bufferView"]
        stride = self.json["bufferViews"][view].get("byteStride") or kind.itemsize * shape[1]
        start = holder.get("byteOffset", 0)
        return np.ndarray(shape, kind, self._view(view), start, (stride, kind.itemsize))


def parents_first(parents: list[int]) -> list[int]:
    """All nodes, each after its parent."""
    children: dict[int, list[int]] = {}
    for node, parent in enumerate(parents):
        children.setdefault(parent, []).append(node)
    order = list(children.get(-1, ()))
    for node in order:
        order += children.get(node, ())
    if len(order) < len(parents):
        raise Unusable("its nodes are their own ancestors. Export it again.")
    return order


def _local_matrix(node: dict[str, Any]) -> Array:
    if "matrix" in node and "rotation" not in node:
        return np.array(node["matrix"], float).reshape(4, 4).T
    matrix = np.eye(4)
    turn = Rotation.from_quat(node.get("rotation", (0, 0, 0, 1))).as_matrix()
    matrix[:3, :3] = turn * node.get("scale", (1, 1, 1))
    matrix[:3, 3] = node.get("translation", (0, 0, 0))
    return matrix
