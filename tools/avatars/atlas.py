"""One texture for a whole person: lay the parts' patches out on it, and have each painted."""

import numpy as np
from scipy import ndimage, sparse
from scipy.signal import fftconvolve
from scipy.sparse.csgraph import connected_components

from tools.avatars.paint import Part, Texels
from tools.avatars.raster import rasterise
from tools.avatars.surface import Surface, split_at_seams
from vrlab.avatars.skeleton import unit
from vrlab.core.arrays import Array, BoolArray

SIZE = 1408
_CELLS = 160  # patches are packed on a grid this many cells wide, a cell or more apart


def lay_out(parts: list[Part]) -> list[Array]:
    """Each part's corners on the atlas, from 0 to 1."""
    patches = [
        (index, faces, uv * part.sharpness)
        for index, part in enumerate(parts)
        for faces, uv in _patches(part.surface)
    ]
    patches.sort(key=lambda patch: -np.ptp(patch[2], axis=(0, 1)).prod())
    scale = _CELLS * np.sqrt(0.68 / sum(_areas(uv).sum() for _, _, uv in patches))
    while (placed := _pack([uv * scale for _, _, uv in patches])) is None:
        scale *= 0.96
    layouts = [np.zeros_like(part.surface.uv) for part in parts]
    for (index, faces, _), uv in zip(patches, placed, strict=True):
        layouts[index][faces] = uv / _CELLS
    return layouts


def spread(parts: list[Part], layouts: list[Array], values: list[Array]) -> Array:
    """(SIZE, SIZE): a number given for each vertex of each part, as a picture on the atlas."""
    heights = [value[part.surface.faces] for part, value in zip(parts, values, strict=True)]
    triangle, _, picture = rasterise(
        np.dstack([np.vstack(layouts) * SIZE, np.vstack(heights)]), SIZE
    )
    return _padded(picture, triangle < 0)


def bake(parts: list[Part], layouts: list[Array], openness: Array) -> Array:
    """(SIZE, SIZE, 3) linear colours."""
    triangle, shares, _ = rasterise(_flat(np.vstack(layouts) * SIZE), SIZE)
    image = np.zeros((SIZE, SIZE, 3))
    first = 0
    for part in parts:
        surface = part.surface
        own = (triangle >= first) & (triangle < first + len(surface.faces))
        faces = triangle[own] - first
        first += len(surface.faces)
        blend = np.column_stack([1 - shares[own].sum(axis=1), shares[own]])
        rows = np.arange(0, blend.size + 1, 3)
        sample = sparse.csr_array(
            (blend.ravel(), surface.faces[faces].ravel(), rows), (len(faces), len(surface.points))
        )
        texels = Texels(
            sample @ surface.points,
            unit(sample @ surface.values["normal"]),
            np.einsum("nk,nkd->nd", blend, surface.uv[faces]),
            {name: sample @ value for name, value in surface.values.items() if name != "weights"},
        )
        shade = 0.2 + 0.8 * np.clip(openness[own] / 0.96, 0, 1)
        image[own] = part.paint(texels) * shade[:, None] ** np.array(part.shade)
    return _padded(image, triangle < 0)


def _padded(picture: Array, gaps: BoolArray) -> Array:
    """Gaps take the nearest colour, so that filtering brings in nothing foreign."""
    row, column = ndimage.distance_transform_edt(gaps, return_distances=False, return_indices=True)
    return picture[row, column]


def _flat(uv: Array) -> Array:
    return np.concatenate([uv, np.zeros((len(uv), 3, 1))], axis=2)


def _areas(corners: Array) -> Array:
    corners = _flat(corners) if corners.shape[2] == 2 else corners
    return (
        np.linalg.norm(
            np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1
        )
        / 2
    )


def _patches(surface: Surface) -> list[tuple[BoolArray, Array]]:
    """Each connected piece of the surface's own texture layout, scaled to metres."""
    corners, faces = split_at_seams(surface, surface.uv)
    pairs = faces[:, [0, 1]].ravel(), faces[:, [1, 2]].ravel()
    links = sparse.coo_array((np.ones(len(pairs[0])), pairs), (len(corners),) * 2)
    labels = connected_components(links, directed=False)[1][faces[:, 0]]
    patches = []
    for label in np.unique(labels):
        own = labels == label
        uv = surface.uv[own]
        scale = np.sqrt(
            _areas(surface.points[surface.faces[own]]).sum() / max(_areas(uv).sum(), 1e-9)
        )
        is_lining = uv.min() > 8
        patches.append((own, uv * (0.2 if is_lining else scale)))
    return patches


def _pack(patches: list[Array]) -> list[Array] | None:
    """Put each patch, either way round, as near the top as it goes. None if one does not fit."""
    taken = np.zeros((_CELLS, _CELLS), np.float32)
    placed = []
    for patch in patches:
        uv = patch - patch.min(axis=(0, 1)) + 0.6
        columns, rows = np.ceil(uv.max(axis=(0, 1)) + 0.6).astype(int)
        size = max(columns, rows)
        fine = rasterise(_flat(uv * 2), 2 * size)[0] >= 0
        fine[tuple((uv * 2).astype(int).reshape(-1, 2).T[::-1])] = True
        fine = ndimage.binary_dilation(fine, np.ones((3, 3)))
        mask = fine.reshape(size, 2, size, 2).any(axis=(1, 3))[:rows, :columns]
        if size > _CELLS:
            return None
        options = []
        for shape, corners in ((mask, uv), (mask.T, uv[..., ::-1])):
            free = np.argwhere(
                fftconvolve(taken, shape[::-1, ::-1].astype(np.float32), "valid") < 0.5
            )
            if len(free):
                options.append((free[0, 0] + len(shape), free[0], shape, corners))
        if not options:
            return None
        _, (row, column), shape, corners = min(options, key=lambda option: option[0])
        taken[row : row + shape.shape[0], column : column + shape.shape[1]] += shape
        placed.append(corners + np.array([column, row]))
    return placed
