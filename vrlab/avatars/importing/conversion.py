"""From a glTF humanoid to a character: upright, in metres, on our skeleton, with one texture."""

import struct
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from vrlab.avatars.character import Character, Detail
from vrlab.avatars.gait import bake_gait
from vrlab.avatars.importing.anatomy import Anatomy, find_anatomy
from vrlab.avatars.importing.atlas import Atlas, make_atlas
from vrlab.avatars.importing.clip import clip_names, read_walk
from vrlab.avatars.importing.document import Document, Unusable
from vrlab.avatars.importing.figure import Figure, read_figure
from vrlab.avatars.importing.rigging import merge_bones
from vrlab.avatars.importing.stance import stand_at_rest
from vrlab.core.errors import InputError

_UNITS = {"metres": 1.0, "centimetres": 0.01, "millimetres": 0.001, "inches": 0.0254}
_ADULT_HEIGHTS, _USUAL_HEIGHT = (1.4, 2.1), 1.72
_MANY_TRIANGLES = 30_000
# What a file that breaks glTF's rules raises somewhere along the way.
_DAMAGE = (
    ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError,
    struct.error,
)  # fmt: skip


@dataclass(frozen=True)
class Converted:
    character: Character
    credit: str
    notes: list[str]


def convert_character(
    path: Path,
    *,
    height: float | None = None,
    clip: str | None = None,
    clip_file: Path | None = None,
) -> Converted:
    if height is not None and not 0.5 <= height <= 2.5:
        raise InputError(f"--height is in metres, from 0.5 to 2.5; {height:g} is not.")
    try:
        with np.errstate(divide="raise", invalid="raise"):
            return _convert(Document(path), height, clip, clip_file)
    except Unusable as reason:
        raise InputError(f"cannot be used: {reason}", file=path) from None
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(
            f"cannot be used: it is damaged, or is not a rigged glTF 2 character ({error!r}). "
            "Open it in Blender and export it again as .glb.",
            file=path,
        ) from None


def _convert(
    document: Document, height: float | None, clip: str | None, clip_file: Path | None
) -> Converted:
    figure = read_figure(document)
    anatomy, turn = find_anatomy(figure, document.parents)
    figure = stand_at_rest(figure.moved(turn), anatomy)
    scale, sizing = _scale(float(figure.positions[:, 2].max()), height)
    figure = figure.moved(np.diag([scale, scale, scale, 1.0]))
    atlas = make_atlas(document, figure)
    character = _assemble(figure, anatomy, atlas)
    notes = [sizing, *atlas.notes]
    if clip or clip_file:
        source = Document(clip_file) if clip_file else document
        walk = read_walk(document, source, clip, figure, anatomy, turn)
        character = replace(character, own_walk=walk)
        notes.append("Its trunk, head and arms follow its own clip; its feet keep to the ground.")
    else:
        walks = [name for name in clip_names(document) if name.casefold().startswith("walk")]
        offer = f" For its own, give --clip {walks[-1]}." if walks else ""
        notes.append(f"It walks with vrlab's gait.{offer}")
    if not 0.3 < character.leg_length / character.height < 0.7:
        raise Unusable("its legs are not of human proportion. Check that it stands upright.")
    bake_gait(character)  # whatever is wrong with its shape should show now, not in a session
    if len(figure.triangles) > _MANY_TRIANGLES:
        notes.append(
            f"It has {len(figure.triangles)} triangles at every distance. For a crowd of such "
            "characters, decimate it in Blender first."
        )
    return Converted(character, str(document.json.get("asset", {}).get("copyright", "")), notes)


def _scale(found: float, wanted: float | None) -> tuple[float, str]:
    if wanted is not None:
        return wanted / found, f"It was scaled to {wanted:g} m."
    for name, metres in _UNITS.items():
        if _ADULT_HEIGHTS[0] <= found * metres <= _ADULT_HEIGHTS[1]:
            return metres, f"Its units were taken as {name}; --height sets another size."
    return _USUAL_HEIGHT / found, (
        f"At {found:.3g} units tall it is no adult in any usual unit, so it was scaled to "
        f"{_USUAL_HEIGHT} m; --height sets another size."
    )


def _assemble(figure: Figure, anatomy: Anatomy, atlas: Atlas) -> Character:
    rest, joints, weights = merge_bones(figure, anatomy)
    # A vertex is split where its triangles lie in different parts of the atlas.
    corners = np.column_stack([figure.triangles.ravel(), atlas.uvs.reshape(-1, 2)])
    distinct, triangles = np.unique(corners, axis=0, return_inverse=True)
    triangles, vertex = triangles.reshape(-1, 3), distinct[:, 0].astype(int)
    triangles = np.vstack([triangles, triangles[atlas.two_sided, ::-1]])
    return Character(
        positions=figure.positions[vertex],
        normals=figure.normals[vertex],
        uvs=distinct[:, 1:].astype(float),
        joints=joints[vertex].astype(np.uint8),
        weights=weights[vertex],
        details=(Detail(triangles.astype(np.uint32), 0.0),),
        texture=atlas.texture,
        rest=rest,
    )
