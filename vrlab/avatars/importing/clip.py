"""A character's own walk clip: how its trunk, head and arms move through one stride."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from vrlab.avatars.gait import PHASE_STEPS
from vrlab.avatars.importing.anatomy import Anatomy
from vrlab.avatars.importing.document import Document, Unusable
from vrlab.avatars.importing.figure import Figure
from vrlab.avatars.importing.rigging import match_joints
from vrlab.avatars.skeleton import LEGS, PARENTS, unit
from vrlab.core.arrays import Array
from vrlab.core.errors import suggest

_SAMPLES = 128  # over the whole clip, to find its strides


def clip_names(document: Document) -> list[str]:
    """A clip with no name goes by its number."""
    clips = document.json.get("animations", [])
    return [str(clip.get("name") or number) for number, clip in enumerate(clips, start=1)]


def read_walk(
    document: Document,
    source: Document,
    name: str | None,
    rest: Figure,
    anatomy: Anatomy,
    turn: Array,
) -> Array:
    """(PHASE_STEPS, joints above the legs, 3): each bone's turn from rest, as a rotation vector.

    `source` holds the clip, which must loop. `turn` takes the file's frame to the avatar's.
    """
    worlds_at, duration = _player(document, source, _find_clip(source, name))
    left, right = (leg.joints[2] for leg in anatomy.legs)
    frames = turn @ worlds_at(np.arange(_SAMPLES) / _SAMPLES * duration)
    lead = frames[:, left, 1, 3] - frames[:, right, 1, 3]
    waves = np.fft.rfft(lead)
    strides = 1 + int(np.argmax(np.abs(waves[1:17])))
    leg = np.linalg.norm(frames[0, anatomy.legs[0].joints[0], :3, 3] - frames[0, left, :3, 3])
    if 2 * np.abs(waves[strides]) / _SAMPLES < 0.2 * leg:
        raise Unusable("the feet do not take turns in that clip, so it is no walk. Name another.")
    # The left heel strikes when that foot is furthest ahead.
    phases = np.arange(PHASE_STEPS) / PHASE_STEPS - np.angle(waves[strides]) / (2 * np.pi)
    frames = turn @ worlds_at(phases / strides % 1 * duration)

    matched = match_joints(rest, anatomy)
    main = [*anatomy.trunk, *(node for arm in anatomy.arms for node in arm.joints)]
    nodes = {matched[node]: node for node in main}
    turns = np.zeros((PHASE_STEPS, LEGS[0], 3))
    for joint in range(1, LEGS[0]):
        if joint not in nodes:
            turns[:, joint] = turns[:, PARENTS[joint]]
            continue
        change = frames[:, nodes[joint], :3, :3] @ np.linalg.inv(rest.worlds[nodes[joint], :3, :3])
        turns[:, joint] = Rotation.from_matrix(unit(change)).as_rotvec()
    return turns


def _find_clip(source: Document, wanted: str | None) -> dict[str, Any]:
    names = clip_names(source)
    if not names:
        raise Unusable("there is no clip to use. Leave out --clip, and it gets vrlab's own gait.")
    if wanted is None and len(names) > 1:
        raise Unusable(f"there are several clips; name one with --clip: {', '.join(names)}.")
    folded = [name.casefold() for name in names]
    if wanted is not None and wanted.casefold() not in folded:
        raise Unusable(f'there is no clip "{wanted}". {suggest(wanted, names)}')
    return dict(source.json["animations"][folded.index(wanted.casefold()) if wanted else 0])


def _player(
    document: Document, source: Document, clip: dict[str, Any]
) -> tuple[Callable[[Array], Array], float]:
    """A function from times to every node's matrix, and the clip's length."""
    by_name = {node["name"]: index for index, node in enumerate(document.nodes) if "name" in node}
    curves = []
    for channel in clip["channels"]:
        node, part = channel["target"].get("node"), channel["target"]["path"]
        if source is not document and node is not None:
            node = by_name.get(source.nodes[node].get("name"))
        if node is None or part not in ("translation", "rotation"):
            continue
        sampler = clip["samplers"][channel["sampler"]]
        keys, values = source.array(sampler["input"])[:, 0], source.array(sampler["output"]) * 1.0
        if sampler.get("interpolation") == "CUBICSPLINE":
            values = values[1::3]
        if part == "rotation":  # q and -q are one turn; neighbours must agree to be blended
            agree = np.where(np.sum(values[1:] * values[:-1], axis=1) < 0, -1, 1)
            values[1:] *= np.cumprod(agree)[:, None]
        curves.append((node, part, keys, values))
    if not curves:
        raise Unusable("the clip moves no bone of this name. Use a clip made for the same rig.")
    start = min(float(keys[0]) for _, _, keys, _ in curves)

    def worlds_at(times: Array) -> Array:
        poses: list[dict[int, dict[str, Array]]] = [{} for _ in times]
        for node, part, keys, values in curves:
            sampled = np.stack([np.interp(start + times, keys, axis) for axis in values.T], axis=1)
            for pose, value in zip(poses, sampled, strict=True):
                pose.setdefault(node, {})[part] = value
        return np.stack([document.world_matrices(pose) for pose in poses])

    return worlds_at, max(float(keys[-1]) for _, _, keys, _ in curves) - start
