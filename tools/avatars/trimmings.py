"""What sits on a top: a collar, a hood, a backpack."""

import numpy as np
from scipy.spatial import KDTree

from tools.avatars import cloth
from tools.avatars.drape import axis_through, direction, polar
from tools.avatars.paint import Part, Texels, bump, colour, creases, mix, within
from tools.avatars.surface import Surface
from tools.avatars.tops import TopGarment
from vrlab.avatars.skeleton import smoothstep
from vrlab.core.arrays import Array

# (out, up) from the neckline, in metres: up the inside, over, and down the outside
_FOLDED = (
    (-0.006, -0.005),
    (-0.008, 0.022),
    (-0.003, 0.026),
    (0.003, 0.021),
    (0.019, -0.011),
    (0.006, -0.012),
)
_ROLLED = (
    (-0.006, -0.008), (-0.004, 0.018), (0.006, 0.032), (0.022, 0.031), (0.036, 0.016),
    (0.043, -0.008), (0.03, -0.035),
)  # fmt: skip
_STANDING = (
    (-0.006, -0.005),
    (-0.004, 0.03),
    (0.003, 0.036),
    (0.012, 0.03),
    (0.016, 0.008),
    (0.012, -0.018),
)
_COLLARS = {
    "polo": _FOLDED,
    "shirt": _FOLDED,
    "jacket": _FOLDED,
    "hoodie": _ROLLED,
    "quilted": _STANDING,
}


def make_trimmings(top: TopGarment, shape: Surface) -> list[Part]:
    parts = []
    if top.top.kind in _COLLARS:
        parts.append(_collar(top, shape))
    if top.top.kind == "hoodie":
        parts.append(_hood(top, shape))
    if top.body.person.backpack:
        parts.append(_backpack(top, shape))
    return parts


def behind(surface: Surface, points: Array) -> Array:
    """The y of a surface's back, at each point's x and z."""
    back = surface.points[surface.normals()[:, 1] < -0.15]
    nearest = KDTree(back[:, ::2]).query(points[..., ::2], k=6)[1]
    return back[nearest, 1].mean(axis=-1)


def _riding_on(shape: Surface, points: Array, **values: Array) -> Surface:
    nearest = KDTree(shape.points).query(points, k=8)[1]
    weights = shape.values["weights"][nearest].mean(axis=-2)
    return Surface.from_grid(points, closed=False, weights=weights, **values)


def _collar(top: TopGarment, shape: Surface) -> Part:
    rim = max(shape.rims(), key=lambda points: points[:, 2].mean())
    centre = rim.mean(axis=0)
    rim_angles, rim_radii = polar(rim, axis_through([centre]))
    profile = np.array(_COLLARS[top.top.kind]) * (1.25 if top.top.kind == "jacket" else 1)
    gap = {"jacket": 0.6, "hoodie": 0.0, "quilted": 0.04}.get(top.top.kind, 0.16)
    angles = np.linspace(gap, 2 * np.pi - gap, 49)
    radius, height = (
        np.interp(angles, rim_angles, v, period=2 * np.pi) for v in (rim_radii, rim[:, 2])
    )
    front = smoothstep(1.2, 0.0, np.pi - np.abs(angles - np.pi) - gap)
    out, up = profile[:, :1], profile[:, 1:]
    up = np.where(up > 0, up * (1 - 0.65 * front), up - 0.016 * front * (out > 0.01))
    level = centre[:2] + (radius + out * (1 - 0.25 * front))[..., None] * direction(angles)
    points = np.dstack([level, height + up])
    across = np.linspace(0, 1, len(profile))[:, None]

    def paint(texels: Texels) -> Array:
        fabric = top.fabric(texels.points, texels.uv[:, 0])
        return fabric * (1.06 - 0.4 * smoothstep(0.74, 0.9, texels.values["across"]))[:, None]

    return Part(_riding_on(shape, points, across=across), paint, 340)


def _cushion(
    shape: Surface, top: float, size: tuple[float, float, float], square: float, taper: float
) -> Array:
    """A grid that lies on the back: `size` is half its width, its thickness and its height."""
    down = np.linspace(0.02, np.pi - 0.02, 40)[:, None]
    round_ = np.linspace(-0.25, np.pi + 0.25, 41)

    def squared(value: Array) -> Array:
        return np.sign(value) * np.abs(value) ** square

    fall = (1 - squared(np.cos(down))) / 2
    girth = squared(np.sin(down)) * (1 - taper * (fall - 0.3))
    x = -size[0] * girth * squared(np.cos(round_))
    points = np.dstack([x, 0 * x, top - size[2] * fall + 0 * x])
    points[..., 1] = behind(shape, points) + 0.006 - size[1] * girth * squared(np.sin(round_))
    return points


def _hood(top: TopGarment, shape: Surface) -> Part:
    start = top.neck[2] + 0.035

    def folds(points: Array, _: dict[str, Array]) -> Array:
        x, y, z = points.T
        sagging = np.stack([x, y, z - 7 * x**2], axis=1)
        opening = bump(sagging[:, 2] - start + 0.075, 0.012)
        return 0.005 * creases(sagging, (6, 6, 22), top.seed) - 0.012 * opening

    def paint(texels: Texels) -> Array:
        points = texels.values["unfolded"]
        light = cloth.fold_shading(texels, folds)[0] * cloth.seam(points[:, 0], points)
        return top.fabric(points, points[:, 0]) * light[:, None]

    points = _cushion(shape, start, (0.118, 0.05, 0.23), 0.9, 0.65)
    return Part(cloth.folded(_riding_on(shape, points), folds), paint, 360)


def _backpack(top: TopGarment, shape: Surface) -> Part:
    start, height = top.neck[2] - 0.055, 0.39
    points = _cushion(shape, start, (0.125, 0.11, height), 0.5, -0.22)
    base = colour(top.body.person.backpack)

    def pocket(points: Array) -> Array:
        return cloth.patch(points[:, 0], points[:, 2] - start + 0.275, 0.095, 0.07)

    def folds(points: Array, _: dict[str, Array]) -> Array:
        raised = 0.014 * smoothstep(-0.006, 0.012, pocket(points))
        return raised + 0.003 * creases(points, (8, 8, 11), top.seed)

    def paint(texels: Texels) -> Array:
        points = texels.values["unfolded"]
        x, _, z = points.T
        light = cloth.fold_shading(texels, folds)[0] * cloth.weave(points, 0.08)
        light *= cloth.seam(pocket(points), points)
        zips = within(0.003 - np.abs(z - start + 0.23)) * (pocket(points) > 0.008)
        zips += within(0.003 - np.abs(texels.values["depth"] - 0.075))
        canvas = mix(base, 0.35 * base, within(start - height + 0.04 - z))
        canvas = mix(
            canvas, colour("9a7a54"), within(cloth.patch(x, z - start + 0.11, 0.02, 0.014))
        )
        return mix(canvas, colour("202022"), zips) * light[:, None]

    surface = _riding_on(shape, points, depth=behind(shape, points) - points[..., 1])
    return Part(cloth.folded(surface, folds), paint, 420)
