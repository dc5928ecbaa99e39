"""Triangle meshes that carry values on their vertices, and the ways they are cut and shaped."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve

from vrlab.avatars.skeleton import unit
from vrlab.core.arrays import Array, BoolArray, IntArray

_HALVES = [[0, 1, 2], [0, 2, 3]]


@dataclass(frozen=True)
class Surface:
    points: Array  # (v, 3)
    faces: IntArray  # (f, 3)
    uv: Array  # (f, 3, 2): by corner, so that texture seams do not cut the mesh
    values: dict[str, Array] = field(default_factory=dict)  # (v, ...); skin "weights" among them

    @classmethod
    def from_quads(cls, points: Array, quads: IntArray, uv: Array, **values: Array) -> "Surface":
        faces, corners = quads[:, _HALVES].reshape(-1, 3), uv[:, _HALVES].reshape(-1, 3, 2)
        return cls(points, faces, corners, values).keep(np.ones(len(faces), bool))

    @classmethod
    def from_grid(cls, points: Array, *, closed: bool = True, **values: Array) -> "Surface":
        """From (rows, columns, 3). Seen from outside, rows go down and columns to the right."""
        index = np.arange(points.size // 3).reshape(points.shape[:2])
        index = np.hstack([index, index[:, :1]]) if closed else index
        flat = points.reshape(-1, 3)
        down, across = (
            np.r_[
                0, np.linalg.norm(np.diff(flat[index], axis=axis), axis=2).mean(1 - axis).cumsum()
            ]
            for axis in (0, 1)
        )
        uv = np.stack(np.meshgrid(across, -down), axis=-1)

        def quads(grid: Array) -> Array:
            corners = [grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]]
            return np.stack(corners, axis=2).reshape(-1, 4, *grid.shape[2:])

        flat_values = {
            name: np.broadcast_to(value, points.shape[:2] + value.shape[2:]).reshape(
                -1, *value.shape[2:]
            )
            for name, value in values.items()
        }
        return cls.from_quads(flat, quads(index).astype(int), quads(uv), **flat_values)

    def moved(self, points: Array) -> "Surface":
        return replace(self, points=points)

    def carrying(self, **values: Array) -> "Surface":
        return replace(self, values=self.values | values)

    def keep(self, faces: BoolArray) -> "Surface":
        used, inverse = np.unique(self.faces[faces], return_inverse=True)
        values = {name: value[used] for name, value in self.values.items()}
        return Surface(self.points[used], inverse.reshape(-1, 3), self.uv[faces], values)

    def normals(self) -> Array:
        a, b, c = self.points[self.faces].swapaxes(0, 1)
        areas = np.repeat(np.cross(b - a, c - a), 3, axis=0)
        sums = [np.bincount(self.faces.ravel(), part, len(self.points)) for part in areas.T]
        return unit(np.stack(sums, axis=1) + np.array([0, 0, 1e-11]))

    def edges(self) -> IntArray:
        """(3 f, 2), in each face's own direction."""
        return np.stack([self.faces, np.roll(self.faces, -1, axis=1)], axis=-1).reshape(-1, 2)

    def blurred(self, values: Array, rounds: int, *, shrink: bool = True) -> Array:
        """Average values with their neighbours'. Without `shrink`, broad shapes keep their size."""
        start, end = self.edges().T
        links = sparse.csr_array((np.ones(len(start)), (start, end)), (len(self.points),) * 2)
        links = links + links.T
        mean = sparse.diags_array(1 / links.sum(axis=1)) @ links
        inner = np.ones(len(values))
        inner[self.edges()[self._border()]] = 0
        inner = inner.reshape(-1, *[1] * (values.ndim - 1))
        for _ in range(rounds):
            for step in (0.6,) if shrink else (0.6, -0.62):
                values = values + step * inner * (mean @ values - values)
        return values

    def subdivided(self) -> "Surface":
        """Four triangles for each one, rounded."""
        pairs, middles = np.unique(np.sort(self.edges(), axis=1), axis=0, return_inverse=True)
        corners = np.hstack([self.faces, len(self.points) + middles.reshape(-1, 3)])
        uv = np.hstack([self.uv, (self.uv + np.roll(self.uv, -1, axis=1)) / 2])
        quarters = [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]]
        finer = self._with_points_between(pairs, np.full(len(pairs), 0.5))
        finer = replace(
            finer, faces=corners[:, quarters].reshape(-1, 3), uv=uv[:, quarters].reshape(-1, 3, 2)
        )
        return finer.moved(finer.blurred(finer.points, 4, shrink=False))

    def clipped(self, inside: Array) -> "Surface":
        """The part where `inside` is positive, cut cleanly along its zero line."""
        kept = (inside > 0)[self.faces]
        count = kept.sum(axis=1)
        cut = np.flatnonzero((count == 1) | (count == 2))
        lone_kept = count[cut] == 1
        lone = (kept[cut] == lone_kept[:, None]).argmax(axis=1)  # alone on its side of the cut
        order = cut[:, None], (lone[:, None] + np.arange(3)) % 3
        faces, uv = self.faces[order], self.uv[order]

        ends = np.sort(faces[:, [[0, 1], [0, 2]]].reshape(-1, 2), axis=1)
        pairs, crossings = np.unique(ends, axis=0, return_inverse=True)
        first, second = inside[pairs].T
        grown = self._with_points_between(pairs, np.clip(first / (first - second), 0.02, 0.98))
        level = inside[faces]
        part = np.clip(level[:, :1] / (level[:, :1] - level[:, 1:]), 0.02, 0.98)[..., None]
        faces = np.hstack([faces, len(self.points) + crossings.reshape(-1, 2)])
        uv = np.hstack([uv, uv[:, :1] + part * (uv[:, 1:] - uv[:, :1])])

        def pieces(whole: Array, split: Array) -> Array:
            tip, base = split[lone_kept], split[~lone_kept]
            return np.concatenate(
                [whole[count == 3], tip[:, [0, 3, 4]], base[:, [3, 1, 2]], base[:, [3, 2, 4]]]
            )

        grown = replace(grown, faces=pieces(self.faces, faces), uv=pieces(self.uv, uv))
        return grown.keep(np.ones(len(grown.faces), bool))

    def openings(self) -> list[IntArray]:
        """For each hole, the places in `edges()` of the edges round it."""
        border = self._border()
        start, end = self.edges()[border].T
        links = sparse.coo_array((np.ones(len(start)), (start, end)), (len(self.points),) * 2)
        hole = connected_components(links, directed=False)[1][start]
        return [border[hole == label] for label in np.unique(hole)]

    def with_even_uv(self) -> "Surface":
        """Texture coordinates that vary smoothly within their seams, and so survive simplifying.

        Each becomes the mean-value average (Floater 2003) of its neighbours'.
        """
        corners, faces = split_at_seams(self, self.uv)
        cut = Surface(self.points[self.faces.ravel()[corners]], faces, self.uv)
        ends = np.stack([np.roll(faces, -1, axis=1), np.roll(faces, 1, axis=1)])
        spokes = cut.points[ends] - cut.points[faces]
        cosine = np.clip((unit(spokes[0]) * unit(spokes[1])).sum(axis=-1), -0.99, 0.9999)
        pull = np.sqrt((1 - cosine) / (1 + cosine)) / (np.linalg.norm(spokes, axis=-1) + 1e-5)
        pairs = np.tile(faces.ravel(), 2), ends.ravel()
        links = sparse.csr_array((pull.ravel(), pairs), (len(corners),) * 2)
        free = np.ones(len(corners))
        free[cut.edges()[cut._border()]] = 0
        system = sparse.eye_array(len(free)) - sparse.diags_array(free / links.sum(axis=1)) @ links
        fixed = self.uv.reshape(-1, 2)[corners] * (1 - free[:, None])
        return replace(self, uv=spsolve(system.tocsc(), fixed)[faces])

    def rims(self) -> list[Array]:
        """The points round each hole."""
        return [self.points[self.edges()[opening, 0]] for opening in self.openings()]

    def hemmed(self, thickness: float, depth: float = 0.03) -> "Surface":
        """Every hole given an edge of this thickness, then closed, so that nobody sees through."""
        surface = self
        uv = np.stack([self.uv, np.roll(self.uv, -1, axis=1)], axis=2).reshape(-1, 2, 2)
        for opening in self.openings():
            edges = self.edges()[opening]
            rim, ends = np.unique(edges, return_inverse=True)
            centre = self.points[rim].mean(axis=0)
            spokes = self.points[edges] - centre
            inward = unit(np.cross(spokes[:, 0], spokes[:, 1]).sum(axis=0))
            lip = self.points[rim] + thickness * (unit(centre - self.points[rim]) + 0.3 * inward)
            first = len(surface.points)
            a, b = edges.T
            c, d = first + ends.reshape(-1, 2).T
            hub = np.full(len(a), first + len(rim))
            faces = np.concatenate([np.stack(f, 1) for f in ((b, a, c), (b, c, d), (d, c, hub))])
            own = uv[opening]
            lining = np.concatenate([spokes[:, ::-1, :2], 0 * spokes[:, :1, :2]], axis=1) + 9
            surface = Surface(
                np.vstack([surface.points, lip, centre + depth * inward]),
                np.vstack([surface.faces, faces]),
                np.vstack([surface.uv, own[:, [1, 0, 0]], own[:, [1, 0, 1]], lining]),
                {
                    name: np.concatenate([value, value[rim], value[rim].mean(0, keepdims=True)])
                    for name, value in surface.values.items()
                },
            )
        return surface

    def _border(self) -> IntArray:
        low, high = np.sort(self.edges(), axis=1).T
        _, first, count = np.unique(low * len(self.points) + high, True, return_counts=True)
        return first[count == 1]

    def _with_points_between(self, pairs: IntArray, part: Array) -> "Surface":
        def grown(value: Array) -> Array:
            start, end = value[pairs[:, 0]], value[pairs[:, 1]]
            share = part.reshape(-1, *[1] * (value.ndim - 1))
            return np.concatenate([value, start + share * (end - start)])

        values = {name: grown(value) for name, value in self.values.items()}
        return replace(self, points=grown(self.points), values=values)


def split_at_seams(surface: Surface, uv: Array) -> tuple[IntArray, IntArray]:
    """A corner for each distinct (vertex, uv), and the faces over those."""
    u, v = np.rint(uv.reshape(-1, 2).T * 1e5).astype(np.int64)
    keys = (surface.faces.ravel() << 44) + (u << 22) + v
    _, corners, faces = np.unique(keys, return_index=True, return_inverse=True)
    return corners, faces.reshape(-1, 3)
