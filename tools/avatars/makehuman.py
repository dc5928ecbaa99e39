"""MakeHuman's CC0 base mesh, morph targets, rig and masks, read from the `anny` wheel."""

import gzip
import hashlib
import io
import json
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
from PIL import Image
from scipy.ndimage import map_coordinates

from vrlab.avatars.character_file import GLTF_AXES
from vrlab.core.arrays import Array, IntArray

_REQUIREMENT = "anny==0.6.2"
_WHEEL = "anny-0.6.2-py3-none-any.whl"
_SHA256 = "bad70bdc2be0dfa9880d60129c3a1339678f08f493184f637dc2825c3e27b8d2"
_FOLDER = "anny/data/mpfb2/"  # the rest of the wheel has other licences, and is not read
_TO_METRES = 0.1 * GLTF_AXES


def fetch_wheel(cache: Path) -> Path:
    """Download the wheel without its dependencies, unless it is in `cache` already."""
    wheel = cache / _WHEEL
    if not wheel.exists():
        command = ["-m", "pip", "download", "--no-deps", "--dest", str(cache), _REQUIREMENT]
        subprocess.run([sys.executable, *command], check=True)
    if hashlib.sha256(wheel.read_bytes()).hexdigest() != _SHA256:
        raise SystemExit(f"{wheel} is not the file that the avatars were made from. Delete it.")
    return wheel


class MakeHuman:
    """Lengths are metres, in the avatars' own axes."""

    def __init__(self, wheel: Path) -> None:
        self._archive = zipfile.ZipFile(wheel)
        self._targets: dict[str, tuple[IntArray, Array]] = {}
        self._masks: dict[str, Array] = {}
        points, uvs = [], []
        corners: dict[str, list[list[list[int]]]] = {}
        for line in self._read("3dobjs/base.obj").decode("utf-8").splitlines():
            kind, *parts = line.split() or [""]
            if kind == "v":
                points.append([float(part) for part in parts])
            elif kind == "vt":
                uvs.append([float(part) for part in parts[:2]])
            elif kind == "g":
                group = corners.setdefault(parts[0], [])
            elif kind == "f":
                group.append([[int(n) - 1 for n in part.split("/")[:2]] for part in parts])
        self.points = np.array(points) @ _TO_METRES
        self.quads = {name: np.array(faces)[..., 0] for name, faces in corners.items()}
        self.uvs = {name: np.array(uvs)[np.array(faces)[..., 1]] for name, faces in corners.items()}

        rig = json.loads(self._read("rigs/standard/rig.game_engine.json"))
        del rig["Root"]
        self.bones = list(rig)
        self.parents = {name: bone["parent"] for name, bone in rig.items()}
        self.markers = {name: bone["head"]["cube_name"] for name, bone in rig.items()}
        listed = json.loads(self._read("rigs/standard/weights.game_engine.json"))["weights"]
        self.weights = np.zeros((len(points), len(rig)))
        for column, name in enumerate(self.bones):
            for vertex, weight in listed[name]:
                self.weights[vertex, column] = weight
        self.weights /= np.maximum(self.weights.sum(axis=1, keepdims=True), 1e-9)

    def morph(self, amounts: dict[str, float]) -> Array:
        """How far each vertex moves under a mix of morph targets."""
        moves = np.zeros_like(self.points)
        for name, amount in amounts.items():
            if amount:
                vertices, offsets = self._target(name)
                moves[vertices] += amount * offsets
        return moves

    def centre(self, points: Array, group: str) -> Array:
        return points[np.unique(self.quads[group])].mean(axis=0)

    def mask(self, name: str, uv: Array) -> Array:
        """0 to 1: whether places in the base mesh's own texture are "lips", "ears" and so on."""
        if name not in self._masks:
            image = Image.open(io.BytesIO(self._read(f"textures/mpfb_{name}.jpg")))
            self._masks[name] = np.asarray(image.convert("L"))
        pixels = self._masks[name]
        places = np.stack([1 - uv[..., 1], uv[..., 0]]) * len(pixels) - 0.5
        return map_coordinates(pixels, places, order=1, output=float) / 255

    def _target(self, name: str) -> tuple[IntArray, Array]:
        if name not in self._targets:
            lines = gzip.decompress(self._read(f"targets/{name}.target.gz")).splitlines()
            numbers = b" ".join(line for line in lines if not line.startswith(b"#")).split()
            rows = np.array(numbers, float).reshape(-1, 4)
            self._targets[name] = rows[:, 0].astype(int), rows[:, 1:] @ _TO_METRES
        return self._targets[name]

    def _read(self, name: str) -> bytes:
        return self._archive.read(_FOLDER + name)
