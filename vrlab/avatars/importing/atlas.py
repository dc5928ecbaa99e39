"""All of a character's materials in one texture, so that it is drawn in one call."""

import io
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from PIL import Image, ImageChops

from vrlab.avatars.importing.document import Document, Unusable
from vrlab.avatars.importing.figure import Figure
from vrlab.core.arrays import Array, BoolArray

MAX_TEXTURES = 63
_LARGEST_CELL, _LARGEST_ATLAS = 1024, 4096  # pixels
_BORDER = 8  # pixels round a cell, so that mipmaps do not bleed
_SWATCHES = 16  # plain colours along each side of their cell


@dataclass(frozen=True)
class Atlas:
    texture: bytes
    uvs: Array  # (triangles, 3, 2)
    two_sided: BoolArray  # (triangles,) cut-out cards, such as hair
    notes: list[str]


def make_atlas(document: Document, figure: Figure) -> Atlas:
    notes: list[str] = []
    uvs = figure.uvs[figure.triangles]
    colours = figure.colours[figure.triangles].mean(axis=1)
    two_sided = np.zeros(len(uvs), bool)
    pictures: dict[int, Image.Image] = {}
    for index in np.unique(figure.materials[figure.materials >= 0]).tolist():
        material, own = document.json["materials"][index], figure.materials == index
        tint, reference = _base_colour(material)
        picture = _picture(document, reference, material, notes) if reference else None
        if picture is None:
            colours[own] *= tint
            continue
        tinted = Image.new("RGBA", picture.size, (*_to_bytes(tint).tolist(), 255))
        pictures[index] = ImageChops.multiply(picture, tinted)
        two_sided[own] = picture.getchannel("A").getextrema() != (255, 255)
        moved = reference.get("extensions", {}).get("KHR_texture_transform", {})
        uvs[own] = uvs[own] * moved.get("scale", (1, 1)) + moved.get("offset", (0, 0))
        if len(pictures) > MAX_TEXTURES:
            raise Unusable(f"it has over {MAX_TEXTURES} textures. Bake them into fewer.")

    plain = ~np.isin(figure.materials, list(pictures))
    cells = [(picture, figure.materials == index) for index, picture in pictures.items()]
    if plain.any():
        swatches, places = _swatches(colours[plain])
        uvs[plain] = places[:, None]
        cells.append((swatches, plain))
    across = math.ceil(math.sqrt(len(cells)))
    size = min(_LARGEST_CELL if pictures else 256, _LARGEST_ATLAS // across)
    size = 2 ** int(math.log2(size))
    whole = 2 ** math.ceil(math.log2(size * across))
    sheet, inner = Image.new("RGBA", (whole, whole), "grey"), size - 2 * _BORDER
    for place, (picture, own) in enumerate(cells):
        corner = size * np.array([place % across, place // across])
        pixels = np.asarray(picture.resize((inner, inner), Image.Resampling.BOX))
        padded = np.pad(pixels, ((_BORDER,) * 2, (_BORDER,) * 2, (0, 0)), mode="edge")
        sheet.paste(Image.fromarray(padded), tuple(corner.tolist()))
        within = np.clip(uvs[own] - np.floor(uvs[own].mean(axis=1, keepdims=True)), 0, 1)
        uvs[own] = (corner + _BORDER + inner * within) / whole
    content = io.BytesIO()
    if two_sided.any():
        sheet.save(content, "PNG")
    else:
        sheet.convert("RGB").save(content, "JPEG", quality=92, subsampling=0)
    return Atlas(content.getvalue(), uvs, two_sided, list(dict.fromkeys(notes)))


def _base_colour(material: dict[str, Any]) -> tuple[Array, dict[str, Any]]:
    older = material.get("extensions", {}).get("KHR_materials_pbrSpecularGlossiness", {})
    surface = material.get("pbrMetallicRoughness", {})
    tint = surface.get("baseColorFactor") or older.get("diffuseFactor") or (1, 1, 1)
    return np.array(tint[:3], float), surface.get("baseColorTexture") or older.get(
        "diffuseTexture", {}
    )


def _picture(
    document: Document, reference: dict[str, Any], material: dict[str, Any], notes: list[str]
) -> Image.Image | None:
    texture = document.json["textures"][reference["index"]]
    webp = texture.get("extensions", {}).get("EXT_texture_webp", texture)
    content = document.content(document.json["images"][webp["source"]])
    try:
        with Image.open(io.BytesIO(content), formats=("PNG", "JPEG", "WEBP")) as image:
            picture = image.convert("RGBA")
    except (OSError, Image.DecompressionBombError):
        raise Unusable("a texture is damaged, huge, or not PNG or JPEG. Save it again.") from None
    if picture.size == (1, 1):
        notes.append("Its textures are placeholders of one pixel, so those parts are grey.")
        picture = Image.new("RGBA", (1, 1), "darkgrey")
    if material.get("alphaMode", "OPAQUE") == "OPAQUE":
        picture.putalpha(255)
    picture.thumbnail((2 * _LARGEST_CELL, 2 * _LARGEST_CELL))
    return picture


def _swatches(colours: Array) -> tuple[Image.Image, Array]:
    """A grid of plain colours, and where in it each of the linear `colours` is."""
    reduced = Image.fromarray(_to_bytes(colours)[None]).quantize(_SWATCHES**2)
    chosen = np.asarray(reduced)[0].astype(int)
    grid = np.full((_SWATCHES**2, 3), 128, np.uint8)
    grid[chosen] = np.asarray(reduced.convert("RGB"))[0]
    places = (np.stack([chosen % _SWATCHES, chosen // _SWATCHES], axis=1) + 0.5) / _SWATCHES
    return Image.fromarray(grid.reshape(_SWATCHES, _SWATCHES, 3)).convert("RGBA"), places


def _to_bytes(linear: Array) -> np.ndarray:
    linear = np.clip(linear, 0, 1)
    encoded = np.where(linear < 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)
    return np.rint(255 * encoded).astype(np.uint8)
