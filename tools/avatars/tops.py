"""Shirts, sweaters and jackets: cut from the tights, then hung from the chest and shoulders."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from tools.avatars import cloth
from tools.avatars.body import Body
from tools.avatars.drape import Axis, Drape, axis_through, polar
from tools.avatars.paint import Part, Texels, bump, colour, creases, mix, noise, within
from tools.avatars.surface import Surface
from vrlab.avatars.skeleton import ARMS, SIDE_SIGNS, smoothstep
from vrlab.core.arrays import Array


@dataclass(frozen=True)
class _Cut:
    ease: float  # metres off the body
    hem: float  # metres above the hip joints
    long_sleeves: bool
    band: float  # depth of the ribbing at hem and cuffs
    fold_depth: float


_CUTS = {
    "tee": _Cut(0.003, 0.015, False, 0.0, 0.8),
    "polo": _Cut(0.004, 0.01, False, 0.0, 0.8),
    "shirt": _Cut(0.004, 0.0, True, 0.0, 1.0),
    "sweater": _Cut(0.005, 0.02, True, 0.05, 0.9),
    "hoodie": _Cut(0.008, 0.0, True, 0.055, 1.15),
    "jacket": _Cut(0.008, -0.02, True, 0.0, 0.7),
    "quilted": _Cut(0.016, -0.005, True, 0.02, 0.35),
}
_QUILT = 0.062


class TopGarment:
    def __init__(self, body: Body) -> None:
        self.body, self.top, self.seed = body, body.person.top, body.person.seed
        self.cut = _CUTS[self.top.kind]
        self.female = body.person.sex == "female"
        hips = body.joint("left_thigh")[2]
        self.waist = hips + (0.115 if self.female else 0.09)
        self.hem = (
            self.waist - 0.025 if self.top.tucked else hips + self.cut.hem + 0.02 * self.female
        )
        self.shoulder, self.elbow, wrist = body.joints[ARMS[1] : ARMS[1] + 3]
        short = self.shoulder[2] - (0.125 if self.female else 0.175)
        self.cuff = wrist[2] + 0.012 if self.cut.long_sleeves else short
        self.neck = body.joint("neck")
        trunk = body.tights.points[(body.tights.values["arm"] < 0.1)]
        centres = [
            (0, np.quantile(trunk[np.abs(trunk[:, 2] - z) < 0.02, 1], [0, 1]).mean(), z)
            for z in (hips, self.waist + 0.08, body.armpit, self.neck[2])
        ]
        self.axis: Axis = axis_through(centres)
        self.arm_axes = [axis_through(body.joints[first : first + 3]) for first in ARMS]

    def below_neckline(self, points: Array) -> Array:
        x, y, z = (points - self.neck).T
        scoop = 0.028 * (self.female and self.top.kind in ("tee", "sweater"))
        dip = scoop * (0.3 + smoothstep(-0.03, 0.06, y))
        return -0.009 - 0.5 * np.clip(y, -0.035, 0.09) + 3.0 * x**2 + 270 * x**4 - dip - z

    def above_hem(self, points: Array, arm: Array) -> Array:
        slant = 0.0 if self.cut.long_sleeves else 0.22 * (np.abs(points[:, 0]) - self.shoulder[0])
        cuff = self.cuff + slant
        return points[:, 2] - np.where(arm > 0.5, cuff, self.hem)

    def covers(self, surface: Surface) -> Array:
        """Metres into the garment; negative outside it."""
        points = surface.points
        return np.minimum(
            self.below_neckline(points), self.above_hem(points, surface.values["arm"])
        )

    def shape(self, beneath: Surface) -> Surface:
        """Smooth and open, over the trousers or skirt `beneath`."""
        tights = self.body.tights
        surface = tights.clipped(self.covers(tights))
        surface = surface.moved(surface.blurred(surface.points, 6))
        points, arm = surface.points, surface.values["arm"]
        z, edge = points[:, 2], self.above_hem(points, arm)
        at_neck = smoothstep(0.05, 0.0, self.below_neckline(points))
        points = points + surface.normals() * (self.cut.ease * (1 - at_neck) + 0.001)[:, None]

        gathered = smoothstep(self.cut.band + 0.035, self.cut.band - 0.005, edge) * (
            self.cut.band > 0
        )
        under = beneath.points[np.abs(beneath.points[:, 2] - self.hem - 0.03) < 0.06]
        slope = 0.16 if self.female else 0.07
        trunk = Drape(np.vstack([points[arm < 0.12], under]), self.axis, slope, self.hem)
        hanging = smoothstep(0.4, 0.02, arm) * smoothstep(
            self.shoulder[2] + 0.03, self.body.armpit - 0.03, z
        )
        ease = 0.007 * smoothstep(0.25, 0.08, edge) * (1 - 0.4 * gathered)
        points = trunk.pull(points, hanging, ease)
        if self.top.tucked:
            tuck = smoothstep(self.waist + 0.045, self.waist - 0.002, z) * (arm < 0.5)
            points = Drape(under, self.axis, 1.0, self.hem).pull(points, tuck, -0.007)
        for sign, axis in zip(SIDE_SIGNS, self.arm_axes, strict=True):
            own = points[:, 0] * sign > 0
            sleeve = Drape(points[own & (arm > 0.85)], axis, 0.05, self.cuff - 0.03)
            loose = (
                own * smoothstep(0.5, 0.9, arm) * smoothstep(0.0, 0.07, self.body.armpit + 0.04 - z)
            )
            cuffed = self.cut.long_sleeves and self.top.kind != "jacket"
            tight = smoothstep(0.085, 0.04, edge) * cuffed
            points = sleeve.pull(points, loose * (1 - tight))
            points -= surface.normals() * (own * (arm > 0.5) * tight * 0.8 * self.cut.ease)[:, None]
        surface = surface.moved(surface.blurred(points, 3))

        # Where it lies over the garment beneath, it must move as that does.
        nearest = KDTree(beneath.points).query(surface.points)[1]
        share = (smoothstep(0.12, 0.04, edge) * (arm < 0.5))[:, None]
        weights = surface.blurred(surface.values["weights"], 4)
        weights += share * (beneath.values["weights"][nearest] - weights)
        return surface.carrying(weights=weights, arm=surface.blurred(arm, 8))

    def part(self, shape: Surface) -> Part:
        surface = cloth.folded(shape, self._folds).hemmed(0.005 + 0.3 * self.cut.ease)
        return Part(surface, self._paint, 2600)

    def _folds(self, points: Array, values: dict[str, Array]) -> Array:
        x, y, z = points.T
        arm = smoothstep(0.3, 0.7, values["arm"])
        edge = self.above_hem(points, values["arm"])
        low = 0.12 + 0.88 * smoothstep(self.body.armpit + 0.1, self.body.armpit - 0.14, z)
        gathered = self.cut.band > 0 or self.top.tucked
        hanging = creases(points, (17, 17, 2.4), self.seed) * low * (0.005 if gathered else 0.006)
        # Pulled from the armpits towards the small of the back.
        swept = np.stack([x, y, z - 1.5 * np.hypot(x, 0.03)], axis=1)
        flank = smoothstep(0.02, 0.13, np.abs(x)) * bump(z - self.body.armpit + 0.08, 0.16)
        trunk = hanging + 0.0055 * flank * creases(swept, (3.5, 5, 13), self.seed + 1)
        bunched = bump(edge - self.cut.band - 0.05, 0.07) * (0.006 if gathered else 0.0025)
        trunk += bunched * creases(points, (5, 5, 21), self.seed + 2)

        spiral = np.stack([x, y, z + 0.6 * y + 0.5 * np.abs(x)], axis=1)
        slack = (
            0.55
            + bump(z - self.elbow[2], 0.07)
            + 0.8 * bump(edge - 0.08, 0.05) * self.cut.long_sleeves
        )
        sleeve = 0.0042 * slack * creases(spiral, (8, 8, 19), self.seed + 3)
        sleeve *= smoothstep(self.shoulder[2] + 0.03, self.shoulder[2] - 0.08, z)
        height = self.cut.fold_depth * (trunk + arm * (sleeve - trunk))
        if self.top.kind == "quilted":
            height += 0.007 * (np.abs(np.sin(np.pi * (z - self.hem - 0.02) / _QUILT)) ** 0.6 - 0.6)
        held = self.cut.band + 0.03 * self.top.tucked
        free = (
            smoothstep(held - 0.01, held + 0.025, edge)
            if held
            else 0.45 + 0.55 * smoothstep(0, 0.08, edge)
        )
        return height * free * smoothstep(0.0, 0.04, self.below_neckline(points))

    def fabric(self, points: Array, around: Array) -> Array:
        """The cloth's colour. `around` is the distance along its weft."""
        top, z = self.top, points[:, 2]
        base, second = np.tile(colour(top.colour), (len(z), 1)), colour(top.second)
        if top.pattern == "stripes":
            base = mix(base, second, within(0.0065 - np.abs(z % 0.036 - 0.018), 0.002))
        elif top.pattern == "check":
            for place in (z, around):
                offset = np.abs(place % 0.056 - 0.028)
                base = mix(
                    base, second, 0.52 * within(0.011 - offset) + 0.3 * bump(offset - 0.028, 0.0015)
                )
        elif top.pattern == "dots":
            row = np.floor(z / 0.02)
            away = np.hypot(z % 0.02 - 0.01, (around + row * 0.012) % 0.024 - 0.012)
            base = mix(base, second, within(0.003 - away))
        coarseness = 0.13 if top.pattern == "heather" else 0.08 if top.kind == "sweater" else 0.04
        return base * cloth.weave(points, coarseness)[:, None]

    def _paint(self, texels: Texels) -> Array:
        points, arm = texels.values["unfolded"], texels.values["arm"]
        x, y, z = points.T
        kind, sleeve = self.top.kind, arm > 0.5
        mirrored = np.stack([np.abs(x), y, z], axis=1)
        trunk_angle = np.abs(polar(points, self.axis)[0])
        arm_angle, arm_radius = polar(mirrored, self.arm_axes[1])
        under_arm = (arm_angle + np.pi / 2) % (2 * np.pi) - np.pi
        over_arm = (arm_angle + 3 * np.pi / 2) % (2 * np.pi) - np.pi
        front = (trunk_angle < np.pi / 2) & ~sleeve
        back = ~front & ~sleeve
        flat = smoothstep(self.body.armpit - 0.05, self.shoulder[2], z)
        girth = 0.14 * np.minimum(trunk_angle, np.pi - trunk_angle)
        around = np.where(sleeve, 0.045 * over_arm, girth + flat * (np.abs(x) - girth))
        edge, neckline = self.above_hem(points, arm), self.below_neckline(points)
        paint = self.fabric(points, around)

        def seam(distance: Array, where: Array | float = 1.0) -> Array:
            return 1 + where * (cloth.seam(distance, points) - 1)

        light = cloth.fold_shading(texels, self._folds)[0]
        light *= seam((arm - 0.5) * 0.09)
        light *= seam(np.where(sleeve, under_arm * arm_radius, y - self.axis(z)[:, 1]))
        light *= seam(neckline - 0.016)
        cuffs = 0.055 if kind in ("shirt", "jacket") else 0.02
        band = np.where(sleeve, self.cut.band or cuffs, self.cut.band or 0.02)
        light *= seam(edge - band)
        ribbed = (edge < self.cut.band) | ((neckline < 0.016) & (kind in ("tee", "sweater")))
        light *= np.where(ribbed, cloth.ribbing(around), 1)
        if kind in ("shirt", "jacket"):
            yoke = self.shoulder[2] - 0.035
            light *= seam(z - yoke, back)
            pleat = 0.0 if kind == "jacket" else 0.018
            fade = 1.0 if kind == "jacket" else smoothstep(0.22, 0.0, yoke - z)
            light *= seam(np.abs(x) - pleat, back * (z < yoke) * fade)
        if kind == "quilted":
            light *= seam((z - self.hem - 0.02 + _QUILT / 2) % _QUILT - _QUILT / 2)
        if kind == "hoodie":
            light *= seam(cloth.patch(x, self.hem + 0.14 - z, 0.11, 0.075), front)
        if kind in ("shirt", "polo"):
            placket = front * (z > (self.neck[2] - 0.2 if kind == "polo" else 0))
            light *= seam(np.abs(x) - 0.014, placket)
            buttons = within(0.005 - np.hypot(x, (self.neck[2] - z) % 0.08 - 0.01))
            paint = mix(paint, colour("d5d2c8"), buttons * placket)
        if kind in ("jacket", "quilted"):
            gap = (
                0.003 if kind == "quilted" else 0.03 + 0.03 * smoothstep(-0.3, 0, z - self.neck[2])
            )
            inner = colour("55565a" if kind == "quilted" else self.top.second)
            shadow = 0.45 + 0.55 * smoothstep(0, 0.025, gap - np.abs(x))
            paint = mix(paint, inner * shadow[:, None], front * within(gap - np.abs(x)))
            light *= seam(np.abs(x) - gap - 0.018, front)
            light *= seam(cloth.patch(np.abs(x) - 0.115, z - self.hem - 0.13, 0.008, 0.06), front)
        if self.body.person.backpack:
            offset = np.abs(np.abs(x) - 0.105 - 0.5 * np.maximum(self.body.armpit - z, 0))
            strap = ~sleeve * (z > self.body.armpit - 0.15)
            light *= 1 - 0.45 * strap * bump(offset - 0.025, 0.005)
            webbing = (
                0.7 * colour(self.body.person.backpack) * (1 + 0.1 * noise(points, 200))[:, None]
            )
            paint = mix(paint, webbing, strap * within(0.023 - offset))
        return paint * light[:, None]
