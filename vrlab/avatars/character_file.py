"""Avatar files: standard binary glTF, laid out as docs/avatars.md describes."""

import struct
from dataclasses import asdict
from pathlib import Path

import numpy as np

from vrlab.avatars.character import Character, Detail, Manner
from vrlab.avatars.gait import COMFORTABLE_SPEED, PHASE_STEPS, walk_cycle
from vrlab.avatars.glb import INDEX_DATA, VERTEX_DATA, Glb
from vrlab.avatars.skeleton import JOINT, JOINTS, LEGS, PARENTS, rotate, unit
from vrlab.avatars.stride import stride_rate
from vrlab.core.arrays import Array
from vrlab.core.errors import InputError
from vrlab.core.text import read_bytes

FILE_VERSION = 1
MAX_BYTES = 200_000_000
# glTF has y up and people facing +z. This turn is its own inverse.
GLTF_AXES = np.array([[-1.0, 0, 0], [0, 0, 1], [0, 1, 0]])


def read_character(path: Path) -> Character:
    content = read_bytes(path, max_bytes=MAX_BYTES)
    try:
        glb = Glb.from_bytes(content)
        version = int(glb.document["extras"]["vrlab"]["version"])
        if version <= FILE_VERSION:
            return _character(glb)
    except (ValueError, LookupError, TypeError, struct.error) as error:
        raise InputError(
            f"is damaged, or is not one of vrlab's avatar files ({error}). Install vrlab again; "
            "for a character of your own, add it again with `vrlab avatars add`.",
            file=path,
        ) from None
    raise InputError(
        f"has format version {version}, and this vrlab reads up to {FILE_VERSION}. Update vrlab.",
        file=path,
    )


def _character(glb: Glb) -> Character:
    document = glb.document
    attributes = document["meshes"][0]["primitives"][0]["attributes"]
    unbind = glb.array(document["skins"][0]["inverseBindMatrices"]).reshape(JOINTS, 16)
    own_walk = document["extras"]["vrlab"].get("own_walk")
    character = Character(
        positions=glb.array(attributes["POSITION"]) @ GLTF_AXES,
        normals=glb.array(attributes["NORMAL"]) @ GLTF_AXES,
        uvs=glb.array(attributes["TEXCOORD_0"]).astype(float),
        joints=glb.array(attributes["JOINTS_0"]),
        weights=glb.array(attributes["WEIGHTS_0"]).astype(float),
        details=tuple(
            Detail(
                glb.array(mesh["primitives"][0]["indices"]).reshape(-1, 3).astype(np.uint32),
                float(mesh["extras"]["error"]),
            )
            for mesh in document["meshes"]
        ),
        texture=glb.view(document["images"][0]["bufferView"]),
        rest=-unbind[:, 12:15] @ GLTF_AXES,
        manner=Manner(**document["extras"]["vrlab"]["manner"]),
        own_walk=None if own_walk is None else np.reshape(own_walk, (PHASE_STEPS, LEGS[0], 3)),
    )
    highest = max(detail.triangles.max() for detail in character.details)
    if highest >= len(character.positions) or character.joints.max() >= JOINTS:
        raise ValueError("it points to vertices or joints that it lacks")
    return character


def write_character(path: Path, character: Character, *, credit: str = "") -> None:
    """Other programs see the finest level of detail, with a "walk" and an "idle" clip."""
    glb = Glb(
        {
            "asset": {"version": "2.0", "generator": "vrlab"}
            | ({"copyright": credit} if credit else {}),
            "extras": {"vrlab": {"version": FILE_VERSION, "manner": asdict(character.manner)}},
            "scene": 0,
            "scenes": [{"nodes": [JOINTS + 1]}],
        }
    )
    if character.own_walk is not None:
        glb.document["extras"]["vrlab"]["own_walk"] = character.own_walk.round(4).tolist()
    _add_skeleton(glb, character.rest)
    _add_meshes(glb, character)
    body = glb.add("nodes", {"name": "body", "mesh": 0, "skin": 0})
    glb.add("nodes", {"name": path.stem, "children": [0, body]})  # some readers need one root
    _add_clip(glb, character, "walk", COMFORTABLE_SPEED)
    _add_clip(glb, character, "idle", 0.0)
    path.write_bytes(glb.to_bytes())


def _add_skeleton(glb: Glb, rest: Array) -> None:
    places = rest @ GLTF_AXES
    for name, joint in JOINT.items():
        offset = places[joint] - (places[PARENTS[joint]] if joint else 0)
        node = {"name": name, "translation": offset.round(6).tolist()}
        children = [child for child, parent in enumerate(PARENTS) if parent == joint]
        glb.add("nodes", node | ({"children": children} if children else {}))
    unbind = np.tile(np.eye(4).ravel(), (JOINTS, 1))
    unbind[:, 12:15] = -places
    skin = {"joints": list(range(JOINTS)), "inverseBindMatrices": glb.add_array(unbind, "<f4")}
    glb.add("skins", skin)


def _add_meshes(glb: Glb, character: Character) -> None:
    # Rounded so that files compress well, but stored as floats, which every reader takes.
    weights = np.rint(character.weights * 255).astype(int)
    weights[np.arange(len(weights)), weights.argmax(axis=1)] += 255 - weights.sum(axis=1)
    uvs = np.rint(np.clip(character.uvs, 0, 1) * 65535)
    attributes = {
        "POSITION": glb.add_array(
            character.positions @ GLTF_AXES, "<f4", VERTEX_DATA, bounded=True
        ),
        "NORMAL": glb.add_array(unit(character.normals) @ GLTF_AXES, "<f4", VERTEX_DATA),
        "TEXCOORD_0": glb.add_array(uvs / 65535, "<f4", VERTEX_DATA),
        "JOINTS_0": glb.add_array(np.where(weights > 0, character.joints, 0), "u1", VERTEX_DATA),
        "WEIGHTS_0": glb.add_array(weights / 255, "<f4", VERTEX_DATA),
    }
    kind = "image/png" if character.texture.startswith(b"\x89PNG") else "image/jpeg"
    glb.add("images", {"bufferView": glb.add_view(character.texture), "mimeType": kind})
    glb.add("textures", {"source": 0})
    surface = {"baseColorTexture": {"index": 0}, "metallicFactor": 0, "roughnessFactor": 0.85}
    glb.add("materials", {"name": "person", "pbrMetallicRoughness": surface})
    index_kind = "<u2" if len(character.positions) < 65535 else "<u4"
    for level, detail in enumerate(character.details):
        indices = glb.add_array(detail.triangles.ravel(), index_kind, INDEX_DATA)
        primitive = {"attributes": attributes, "indices": indices, "material": 0}
        extras = {"error": round(detail.error, 5)}
        glb.add("meshes", {"name": f"detail-{level}", "primitives": [primitive], "extras": extras})


def _add_clip(glb: Glb, character: Character, name: str, speed: float) -> None:
    from scipy.spatial.transform import Rotation  # slow to import, and only writing needs it

    pose = walk_cycle(character, speed)
    keys = np.r_[0 : len(pose.origins) : 2, 0] if speed else np.zeros(2, int)
    seconds = 1 / stride_rate(speed=speed, leg_length=character.leg_length) if speed else 1.0
    times = glb.add_array(np.linspace(0, seconds, len(keys)), "<f4", bounded=True)
    origins = pose.origins[keys] @ GLTF_AXES
    rotations = GLTF_AXES @ pose.rotations[keys] @ GLTF_AXES
    samplers: list[dict[str, int]] = []
    channels = []
    for joint, parent in enumerate(PARENTS):
        offset, turn = origins[:, joint], rotations[:, joint]
        if parent >= 0:
            undo = rotations[:, parent].swapaxes(1, 2)
            offset, turn = rotate(undo, offset - origins[:, parent]), undo @ turn
        quaternions = Rotation.from_matrix(turn).as_quat(canonical=True)
        for target, values in (("translation", offset), ("rotation", quaternions)):
            channels.append({"sampler": len(samplers), "target": {"node": joint, "path": target}})
            samplers.append({"input": times, "output": glb.add_array(values, "<f4")})
    glb.add("animations", {"name": name, "samplers": samplers, "channels": channels})
