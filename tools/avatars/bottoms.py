"""Trousers, shorts and skirts."""

import numpy as np

from tools.avatars import cloth
from tools.avatars.body import Body, rigid_weights
from tools.avatars.drape import Drape, axis_through, polar
from tools.avatars.paint import Part, Texels, bump, colour, creases, mix, noise, within
from tools.avatars.surface import Surface
from tools.avatars.tops import TopGarment
from vrlab.avatars.skeleton import LEGS, SIDE_SIGNS, smoothstep
from vrlab.core.arrays import Array

_OVERLAP = 0.03  # metres kept under a top that hangs over


class BottomGarment:
    def __init__(self, body: Body, top: TopGarment) -> None:
        self.body, self.top, self.seed = body, top, body.person.seed
        self.kind = body.person.bottom.kind
        self.hip, self.knee, self.ankle = body.joints[LEGS[1] : LEGS[1] + 3]
        self.waist = top.waist
        self.hem = {
            "skirt": self.knee[2] + 0.03,
            "shorts": self.knee[2] + (0.15 if top.female else 0.07),
        }.get(self.kind, self.ankle[2] + 0.035)
        self.leg_axes = [axis_through(body.joints[first : first + 3]) for first in LEGS]

    def covers(self, surface: Surface) -> Array:
        """Metres into the garment; negative outside it."""
        z = surface.points[:, 2]
        seen_under = 0.05 * (self.kind == "skirt")
        return np.where(
            surface.values["arm"] < 0.5,
            np.minimum(z - self.hem - seen_under, self.waist + 0.06 - z),
            -1,
        )

    def shape(self, shoes: list[Surface]) -> Surface:
        return self._skirt() if self.kind == "skirt" else self._trousers(shoes)

    def part(self, shape: Surface) -> Part:
        top = self.waist if self.top.top.tucked else self.top.hem + _OVERLAP
        surface = cloth.folded(shape.clipped(top - shape.points[:, 2]), self._folds)
        return Part(
            surface.hemmed(0.004), self._paint, 1300 if self.kind in ("skirt", "shorts") else 2100
        )

    def _trousers(self, shoes: list[Surface]) -> Surface:
        tights, crotch = self.body.tights, self.body.crotch
        surface = tights.clipped(self.covers(tights))
        slim = self.kind == "slim jeans"
        points = surface.blurred(surface.points, 8)
        points += surface.normals() * (0.001 if slim else 0.004)
        x, y, z = points.copy().T
        over_shoe = self.kind in ("jeans", "chinos")
        if over_shoe:
            at_hem = 0.058 + 0.03 * smoothstep(-0.03, 0.04, y - self.ankle[1])
            points[:, 2] -= (self.hem - at_hem) * smoothstep(self.hem + 0.2, self.hem, z)
        taper = 0.085 if slim else 0.06 if self.top.female else 0.048

        def slope(height: Array) -> Array:
            return taper + 0.3 * smoothstep(crotch - 0.16, crotch - 0.02, height)

        for sign, axis, shoe in zip(SIDE_SIGNS, self.leg_axes, shoes, strict=True):
            own = x * sign > 0
            heel = shoe.points[
                (shoe.points[:, 2] > 0.05) & (shoe.points[:, 1] < self.ankle[1] + 0.045)
            ]
            inside = np.vstack([points[own], heel]) if over_shoe else points[own]
            apart = np.maximum(
                smoothstep(0.0, 0.07, np.abs(x)), smoothstep(crotch, crotch - 0.07, z)
            )
            ease = 0.004 * over_shoe * smoothstep(0.3, 0.1, z)
            points = Drape(inside, axis, slope, 0.03).pull(points, own * apart, ease)
        seat = Drape(points[z > crotch], axis_through([(0, 0, 0)]), 2.0, crotch)
        points = seat.pull(points, smoothstep(crotch + 0.02, crotch + 0.12, z))
        points[:, 0] = np.where(
            z < crotch - 0.02,
            np.sign(x) * np.maximum(points[:, 0] * np.sign(x), 0.003),
            points[:, 0],
        )
        weights = surface.blurred(surface.values["weights"], 6)
        surface = surface.moved(surface.blurred(points, 3))
        return surface.carrying(weights=self.body.foot_weights(surface.points, weights))

    def _skirt(self) -> Surface:
        tights = self.body.tights
        inside = tights.points[self.covers(tights) > -0.05]

        def slope(height: Array) -> Array:
            return -0.07 * smoothstep(self.hip[2] + 0.02, self.hip[2] - 0.1, height)

        drape = Drape(inside, axis_through([(0, 0, 0)]), slope, self.hem)
        heights = np.linspace(self.waist + 0.04, self.hem, 44)[:, None]
        points = drape.at(np.linspace(0, 2 * np.pi, 120, endpoint=False), heights, 0.002)
        x, _, z = points.transpose(2, 0, 1)
        legs = 0.92 * smoothstep(self.hip[2] + 0.07, self.hip[2] - 0.2, z)
        right = smoothstep(-0.11, 0.11, x)
        weights = rigid_weights(
            pelvis=1 - legs, right_thigh=legs * right, left_thigh=legs * (1 - right)
        )
        return Surface.from_grid(points, weights=weights)

    def _folds(self, points: Array, _: dict[str, Array]) -> Array:
        x, y, z = points.T
        crotch, seed = self.body.crotch, self.seed + 10
        free = smoothstep(self.top.hem + 0.01, self.top.hem - 0.07, z)
        if self.kind == "skirt":
            angle = np.arctan2(x, y)
            ring = np.stack([np.sin(angle), np.cos(angle), z], axis=1)
            flutes = noise(ring, (3.6, 3.6, 1.2), seed) + 0.25 * creases(points, (18, 18, 2), seed)
            return 0.011 * free * flutes * smoothstep(self.hip[2] + 0.08, self.hem, z)
        slack = 0.55 if self.kind == "slim jeans" else 1.0
        rear = smoothstep(0.02, -0.04, y - self.knee[1])
        seat = np.stack([x, y, z + 0.45 * np.abs(x)], axis=1)
        height = 0.0045 * bump(z - crotch + 0.035, 0.06) * creases(seat, (5, 5, 24), seed)
        zigzag = np.stack([x, y, z + 0.2 * y + 0.018 * noise(points, (11, 11, 6), seed)], axis=1)
        rings = creases(zigzag, (8, 8, 25), seed + 1)
        height += 0.004 * (0.3 + rear) * bump(z - self.knee[2], 0.065) * rings
        height += 0.004 * bump(z - 0.18, 0.065) * rings
        long = creases(np.stack([x + 0.15 * z * np.sign(x), y, z], 1), (16, 13, 2.6), seed + 2)
        height += 0.0042 * slack * smoothstep(crotch + 0.04, crotch - 0.12, z) * long
        return height * free * smoothstep(0.07, 0.15, z)

    def _paint(self, texels: Texels) -> Array:
        points = texels.values["unfolded"]
        x, y, z = points.T
        side, crotch = np.abs(x), self.body.crotch
        base = colour(self.body.person.bottom.colour)
        light, height = cloth.fold_shading(texels, self._folds)
        denim = "jeans" in self.kind or (self.kind == "shorts" and self.top.female)
        light *= cloth.weave(points, 0.13 if denim else 0.045)
        lowest = (
            self.hem
            if self.kind not in ("jeans", "chinos")
            else 0.058 + 0.03 * smoothstep(-0.03, 0.04, y - self.ankle[1])
        )
        seams = [(z - lowest - 0.018, 1.0), (z - self.waist + 0.038, 1.0)]
        paint = np.tile(base, (len(z), 1))
        if self.kind == "skirt":
            seams += [(y, 1.0), (x, y < 0)]
        else:
            angle, radius = polar(np.stack([side, y, z], axis=1), self.leg_axes[1])
            rear = np.abs(angle) > np.pi / 2
            seams += [(radius * np.cos(angle), 1.0), (x, z > crotch - 0.01)]
            seams.append((side - 0.032, (x > 0) & ~rear & (z > crotch + 0.05)))
            seams.append((np.hypot(side - 0.17, z - self.waist + 0.03) - 0.075, ~rear))
            if denim:
                pocket = cloth.patch(
                    side - 0.088, z - crotch - 0.088 - 0.12 * (side - 0.088), 0.055, 0.05, 0.018
                )
                seams += [(pocket, rear), (z - crotch - 0.155 - 0.22 * side, rear)]
                light *= 1 - 0.22 * rear * bump(pocket + 0.003, 0.004)
                worn = np.cos(angle) ** 2 * (
                    bump(z - crotch + 0.14, 0.2) + 0.5 * rear * bump(z - crotch - 0.06, 0.06)
                )
                worn = 0.55 * worn + 90 * height + 0.16 * noise(points, (260, 260, 14), 8) + 0.1
                paint = mix(paint, 1.9 * base + 0.012, 0.55 * worn)
            else:
                seams.append((cloth.patch(side - 0.09, z - crotch - 0.135, 0.055, 0.005), rear))
                light *= 1 + 0.12 * bump(radius * np.sin(angle), 0.004) * (z < crotch - 0.04)
        for distance, where in seams:
            light *= 1 + where * (cloth.seam(distance, points) - 1)
            if denim:
                paint = mix(
                    paint,
                    0.5 * colour("b89868") + base,
                    0.3 * where * bump(distance - 0.004, 0.0012),
                )
        if self.top.top.tucked:
            girth = 0.15 * np.abs(np.arctan2(x, y))
            belt = within(0.015 - np.abs(z - self.waist + 0.021))
            loops = within(0.006 - np.abs(girth % 0.118 - 0.059))
            paint = mix(paint, 0.8 * colour(self.body.person.shoes.colour), belt * (1 - loops))
            paint = mix(paint, colour("a8a8a4"), belt * within(0.006 - np.abs(girth - 0.016)))
        return paint * light[:, None]
