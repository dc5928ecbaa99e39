"""From a person's description to their finished character."""

import ctypes
import io
from dataclasses import replace

import meshoptimizer
import numpy as np
from PIL import Image

from tools.avatars import atlas
from tools.avatars.body import Body, make_body
from tools.avatars.bottoms import BottomGarment
from tools.avatars.cast import Person
from tools.avatars.hair import Hairdo
from tools.avatars.makehuman import MakeHuman
from tools.avatars.occlusion import openness
from tools.avatars.paint import Part
from tools.avatars.shoes import make_shoe
from tools.avatars.skin import make_skin
from tools.avatars.surface import Surface, split_at_seams
from tools.avatars.tops import TopGarment
from tools.avatars.trimmings import make_trimmings
from vrlab.avatars.character import Character, Detail, Manner
from vrlab.avatars.skeleton import JOINTS
from vrlab.core.arrays import Array, IntArray

ERRORS = (0.0, 0.004, 0.01)  # metres, at each level of detail
_JPEG_QUALITY = 88
# Stands for a vertex's skin weights, so that simplifying keeps the edge loops at joints.
_JOINT_CODES = np.random.default_rng(0).normal(size=(JOINTS, 4))

# The binding declares no types for this one function, and crashes without them.
_ARRAY, _SIZE = ctypes.c_void_p, ctypes.c_size_t
meshoptimizer.simplifier.lib.meshopt_simplifyWithAttributes.argtypes = (
    *(_ARRAY, _ARRAY, _SIZE, _ARRAY, _SIZE, _SIZE, _ARRAY, _SIZE, _ARRAY, _SIZE, _ARRAY, _SIZE),
    *(ctypes.c_float, ctypes.c_uint, _ARRAY),
)


def make_character(source: MakeHuman, person: Person) -> Character:
    body = make_body(source, person)
    parts = _dress(source, body)
    layouts = atlas.lay_out(parts)
    seen = atlas.spread(parts, layouts, openness([part.surface for part in parts], body.joints))

    # Painted after simplifying, so that a seam is straight on the mesh that is really drawn.
    pieces, count = [], 0
    levels: list[list[IntArray]] = [[] for _ in ERRORS]
    for index, (part, layout) in enumerate(zip(parts, layouts, strict=True)):
        surface = part.surface.carrying(normal=part.surface.blurred(part.surface.normals(), 1))
        corners, faces = split_at_seams(surface, layout)
        vertex = surface.faces.ravel()[corners]
        values = {name: value[vertex] for name, value in surface.values.items()}
        own_uv, uv = surface.uv.reshape(-1, 2)[corners], layout.reshape(-1, 2)[corners]
        piece = np.hstack([surface.points[vertex], values["normal"], uv, values["weights"]])
        faces = _simplify(piece, faces, triangles=part.triangles)
        parts[index] = replace(part, surface=Surface(piece[:, :3], faces, own_uv[faces], values))
        layouts[index] = uv[faces]
        pieces.append(piece)
        for level, error in zip(levels, ERRORS, strict=True):
            # What is painted more sharply, such as a face, also keeps more of its shape.
            faces = (
                _simplify(piece, faces, error=error / max(part.sharpness, 1.3) ** 1.2)
                if error
                else faces
            )
            level.append(count + faces)
        count += len(piece)
    image = atlas.bake(parts, layouts, seen)
    used = np.unique(np.vstack(levels[0]))
    vertices = np.vstack(pieces)[used]
    details = [
        Detail(np.searchsorted(used, np.vstack(level)).astype(np.uint32), error)
        for level, error in zip(levels, ERRORS, strict=True)
    ]

    joints = np.argsort(-vertices[:, 8:], axis=1, kind="stable")[:, :4]
    weights = np.take_along_axis(vertices[:, 8:], joints, axis=1)
    return Character(
        positions=vertices[:, :3],
        normals=vertices[:, 3:6],
        uvs=vertices[:, 6:8],
        joints=joints.astype(np.uint8),
        weights=weights / weights.sum(axis=1, keepdims=True),
        details=tuple(details),
        texture=_jpeg(image),
        rest=body.joints,
        manner=_manner(person),
    )


def _dress(source: MakeHuman, body: Body) -> list[Part]:
    shoes = [make_shoe(body, side) for side in (0, 1)]
    top = TopGarment(body)
    bottom = BottomGarment(body, top)
    lower = bottom.shape([shoe.surface for shoe in shoes])
    upper = top.shape(lower)
    hair = Hairdo(body)
    clothed = np.maximum(top.covers(body.skin), bottom.covers(body.skin))
    return [
        top.part(upper),
        *make_trimmings(top, upper),
        bottom.part(lower),
        *hair.parts(upper),
        *make_skin(source, body, hair, clothed),
        *shoes,
    ]


def _simplify(
    vertices: Array, faces: IntArray, *, triangles: int = 0, error: float = 1.0
) -> IntArray:
    """Fewer triangles over the same vertices, in the order that a graphics card likes."""
    traits = np.hstack([vertices[:, 3:8], vertices[:, 8:] @ _JOINT_CODES]).astype(np.float32)
    extent = np.ptp(vertices[:, :3], axis=0).max()
    worth = np.array([0.004] * 3 + [1.8] * 2 + [0.015] * 4) / extent
    kept = np.zeros(faces.size, np.uint32)
    count = meshoptimizer.simplify_with_attributes(
        kept,
        faces.astype(np.uint32).ravel(),
        np.ascontiguousarray(vertices[:, :3], np.float32),
        traits,
        worth.astype(np.float32),
        target_index_count=3 * triangles,
        target_error=error / extent,
    )
    ordered = np.zeros(count, np.uint32)
    meshoptimizer.optimize_vertex_cache(ordered, kept[:count], count, len(vertices))
    return ordered.reshape(-1, 3).astype(np.int64)


def _jpeg(linear: Array) -> bytes:
    light = np.clip(linear, 0, 1).astype(np.float32)
    encoded = np.where(light < 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)
    stream = io.BytesIO()
    image = Image.fromarray(np.rint(255 * encoded).astype(np.uint8))
    image.save(stream, "JPEG", quality=_JPEG_QUALITY, optimize=True, subsampling=0)
    return stream.getvalue()


def _manner(person: Person) -> Manner:
    random = np.random.default_rng(person.seed + 1)
    female = person.sex == "female"

    def about(mean: float, spread: float) -> float:
        return round(mean + random.uniform(-spread, spread), 3)

    return Manner(
        arm_swing=about(13 - 3 * (person.age > 60), 3.5),
        elbow_bend=about(3, 3),
        hip_sway=about(0.8 if female else 0.5, 0.12),
        step_width=about((0.125 if female else 0.15) + 0.025 * person.weight, 0.01),
        toe_out=about(5 if female else 8, 2),
        lean=about(2 + 1.5 * (person.age > 60), 1),
        stagger=about(0, 0.08),
    )
