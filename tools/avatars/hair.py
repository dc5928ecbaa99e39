"""Hair: a cap raised from the scalp, and whatever hangs from it, painted with strands."""

import numpy as np
import shapely
from scipy.ndimage import gaussian_filter
from scipy.spatial import KDTree

from tools.avatars.body import Body, rigid_weights
from tools.avatars.drape import Drape, axis_through, polar
from tools.avatars.paint import Part, Texels, bump, colour, mix, noise, within
from tools.avatars.surface import Surface
from tools.avatars.trimmings import behind
from vrlab.avatars.skeleton import smoothstep, unit
from vrlab.core.arrays import Array

# Degrees round from the forehead (the ear is at 97), and metres above the eyes.
_HAIRLINE = np.array([
    (0, 0.069), (22, 0.069), (40, 0.062), (50, 0.04), (62, 0.02), (70, -0.004), (74, -0.02),
    (84, -0.02), (90, 0.012), (108, 0.012), (117, -0.02), (127, -0.052), (145, -0.066),
    (180, -0.068),
])  # fmt: skip
_HEAD_RADIUS = 0.085
# Metres thick at the nape, and on top.
_THICKNESS = {
    "short": (0.004, 0.017), "cropped": (0.0012, 0.005), "balding": (0.004, 0.007),
    "curly": (0.024, 0.036), "bob": (0.007, 0.011), "long": (0.007, 0.011),
    "ponytail": (0.005, 0.009), "bun": (0.005, 0.009),
}  # fmt: skip


class Hairdo:
    def __init__(self, body: Body) -> None:
        self.body, self.seed = body, body.person.seed
        self.style, self.colour = body.person.hair.style, colour(body.person.hair.colour)
        self.eye_height = body.eyes[0, 2]
        self.centre = np.array([0, body.ears[:, 1].mean() + 0.009, self.eye_height + 0.015])
        self.axis = axis_through([self.centre])
        self.hangs = self.style in ("bob", "long")
        rise = {"ponytail": 0.3, "bun": 0.55}.get(self.style, 1.9)
        self.whorl = unit(np.array([0, -1, rise]))  # the strands run from here, or to it
        self.parting = (0.022, -0.018, 0.0)[self.seed % 3]
        self._ears = KDTree(body.ears)

    def covers(self, points: Array) -> Array:
        """Metres inside the hairline; negative outside it."""
        inside = np.full(len(points), -1.0)
        head = points[:, 2] > self.eye_height - 0.12
        points = points[head]
        around = np.abs(polar(points, self.axis)[0]) * _HEAD_RADIUS
        height = points[:, 2] - self.eye_height
        line = _HAIRLINE * (np.radians(_HEAD_RADIUS), 1)
        if self.body.person.sex == "female":
            line[:, 1] = np.where(_HAIRLINE[:, 0] < 90, np.maximum(line[:, 1], -0.002), line[:, 1])
        distance = shapely.distance(shapely.LineString(line), shapely.points(around, height))
        distance *= np.sign(height - np.interp(around, *line.T))
        if self.style == "balding":
            distance = np.minimum(distance, 0.28 * (0.05 + 0.12 * around - height))
            distance = np.minimum(distance, around - 0.085)
        inside[head] = np.minimum(distance, self._ears.query(points)[0] - 0.004)
        return inside

    def over_skin(self, skin: Array, points: Array, inside: Array) -> Array:
        """The colour of the head, with the hair thinning out towards its hairline."""
        strands = self._strands(points)
        fringe = inside + 0.002 * strands + 0.0015 * noise(points, 400, 2)
        cover = smoothstep(-0.006, 0.013 if self.style == "balding" else 0.007, fringe)
        if self.style in ("cropped", "short", "balding"):  # clipped close at the nape and temples
            sparse = 0.3 if self.style == "cropped" else 0.16
            cover *= 1 - sparse * smoothstep(0.035, 0.0, inside) * smoothstep(
                0.05, 0.0, points[:, 2] - self.eye_height
            )
        # Mixed as darkness, not as light: a little dark hair hides much skin.
        return np.exp(mix(np.log(skin), np.log(self._tint(points, strands)), cover))

    def parts(self, top: Surface) -> list[Part]:
        cap = self._cap()
        skin = colour(self.body.person.skin)

        def paint(texels: Texels) -> Array:
            return self.over_skin(skin, texels.points, texels.values["inside"])

        parts = [Part(cap, paint, 1000 if self.style in ("short", "curly") else 700, sharpness=1.5)]
        if self.hangs:
            parts.append(self._curtain(cap, top))
        elif self.style in ("ponytail", "bun"):
            parts.append(self._gathered(cap))
        return parts

    def _flow(self, points: Array) -> tuple[Array, Array]:
        """Which strand each point is on, as a place in a plane, and how far along it."""
        offset = points - self.centre
        if self.hangs:
            root = np.stack([self.parting + 0 * offset[:, 1], np.clip(offset[:, 1], -0.03, 0.1)], 1)
            away = offset[:, :2] - root
            reach = np.linalg.norm(away, axis=1)
            return 0.075 * unit(away) + root, reach - offset[:, 2]
        flat = np.stack([offset[:, 0], offset @ np.cross(self.whorl, [1, 0, 0])], axis=1)
        return 0.075 * unit(flat), 0.1 * np.arccos(np.clip(unit(offset) @ self.whorl, -1, 1))

    def _combed(self, points: Array, across: float, along: float, seed: int) -> Array:
        strand, distance = self._flow(points)
        strand = strand + 0.004 * noise(points, 20, self.seed)[:, None]
        along *= 3.2 if self.style in ("short", "balding") else 1
        return noise(np.column_stack([strand, distance]), (across, across, along), self.seed + seed)

    def _locks(self, points: Array) -> Array:
        if self.style in ("curly", "cropped"):
            return 0.8 * noise(points, 60, self.seed) + 0.6 * noise(points, 28, self.seed)
        return self._combed(points, 62, 7, 1)

    def _strands(self, points: Array) -> Array:
        if self.style in ("curly", "cropped"):
            return 0.8 * noise(points, 330, 1) + 0.7 * noise(points, 150, 2)
        return 0.75 * self._combed(points, 420, 14, 2) + 0.65 * self._combed(points, 170, 9, 3)

    def _tint(self, points: Array, strands: Array) -> Array:
        locks = self._locks(points)
        contrast = 0.6 if self.colour.mean() > 0.15 else 1.0
        light = np.exp(contrast * (0.5 * strands + 0.32 * locks * (self.style != "cropped")))
        height = points[:, 2] - self.eye_height
        sheen = bump(height - 0.062 + 0.014 * locks + 0.008 * strands, 0.017)
        if self.hangs:
            x, y, _ = (points - self.centre).T
            light *= 1 - 0.6 * bump(x - self.parting, 0.003) * (y > -0.035) * (height > 0.05)
            light *= 0.85 + 0.3 * smoothstep(0.05, -0.2, height)
            sheen += 0.45 * bump(height + 0.05 + 0.03 * locks, 0.03)
        sheen *= np.clip(0.6 + 0.6 * strands, 0, 2) * (
            0.25 if self.style in ("curly", "cropped") else 1
        )
        return np.outer(light, self.colour) + np.outer(sheen, 0.4 * self.colour + 0.018)

    def _cap(self) -> Surface:
        skin = self.body.skin
        head = skin.keep((self.covers(skin.points)[skin.faces] > -0.012).any(axis=1)).subdivided()
        head = head.carrying(inside=self.covers(head.points))
        cap = head.clipped(head.values["inside"]).subdivided()
        points, inside = cap.points, cap.values["inside"]
        low, high = _THICKNESS[self.style]
        if self.style == "curly" and self.body.person.sex == "male":
            low, high = 0.006, 0.024
        thickness = low + (high - low) * smoothstep(-0.04, 0.075, points[:, 2] - self.eye_height)
        thickness *= 1 + (0.16 if self.style == "curly" else 0.25) * self._locks(points)
        if self.hangs:
            x, y, _ = (points - self.centre).T
            thickness *= 1 - 0.5 * bump(x - self.parting, 0.008) * smoothstep(-0.05, -0.02, y)
        rise = np.sin(np.pi / 2 * np.clip(inside / (0.012 + 0.6 * high), 0, 1))
        outward = unit(cap.blurred(cap.normals(), 12) + unit(points - self.centre))
        return cap.moved(points + outward * (0.0006 + thickness * rise)[:, None])

    def _curtain(self, cap: Surface, top: Surface) -> Part:
        skin, neck = self.body.skin.points, self.body.joint("neck")[2]
        head = skin[(skin[:, 2] > self.eye_height - 0.07) & (skin[:, 1] < self.centre[1] + 0.05)]
        slope = 0.1 if self.style == "bob" else -0.02
        drape = Drape(np.vstack([cap.points, head]), self.axis, slope, neck - 0.25)
        opening = np.radians(58)
        angles = np.linspace(opening, 2 * np.pi - opening, 150)
        rear = smoothstep(1.5, 0.75, np.abs(angles - np.pi))
        ring = np.stack([np.sin(angles), np.cos(angles), 0 * angles], axis=1)
        if self.style == "bob":
            ends = self.eye_height - 0.108 + 0.006 * rear + 0.003 * noise(ring, 9, self.seed)
        else:
            ends = (
                neck
                + 0.018
                - rear * (0.075 + 0.02 * (self.seed % 3) + 0.02 * np.cos(2 * (angles - np.pi)))
            )
            ends += 0.012 * noise(ring, 8, self.seed) + 0.005 * noise(ring, 19, self.seed)
        start = self.eye_height + 0.08
        down = np.linspace(0, 1, 40)[:, None]
        heights = start + down * (ends - start)
        from_edge = np.minimum(angles - opening, 2 * np.pi - opening - angles)
        emerged = smoothstep(start, start - 0.045, heights)
        ease = -0.007 + 0.01 * emerged - 0.012 * smoothstep(0.3, 0.0, from_edge) ** 2
        ease = ease - 0.011 * smoothstep(0.8, 1, down) ** 2
        points = drape.at(angles, heights, ease)
        locks = self._locks(points.reshape(-1, 3)).reshape(heights.shape)
        if self.style == "long":  # it lies on the back, and not in it
            clear = behind(top, points) - 0.012 - 0.012 * smoothstep(1, 0.7, down)
            push = np.minimum(clear - points[..., 1], 0) * smoothstep(
                neck + 0.07, neck + 0.01, heights
            )
            points[..., 1] += gaussian_filter(
                push * smoothstep(1.7, 1.25, np.abs(angles - np.pi)), 2, mode="nearest"
            )
        outward = unit((points - self.centre) * (1, 1, 0))
        points += outward * (locks * emerged * (0.002 + 0.003 * down))[..., None]

        # A lining, so that the hair has a thickness and an inside.
        lining = (
            points
            - outward
            * (0.004 + 0.012 * np.sin(np.pi * down))[..., None]
            * smoothstep(0, 0.2, from_edge)[:, None]
        )[-2::-6]
        points = np.vstack([points, lining])
        lined = (np.arange(len(points)) >= len(down))[:, None].astype(float)
        on_head = smoothstep(neck - 0.03, self.eye_height - 0.04, points[..., 2])
        surface = Surface.from_grid(
            points,
            closed=False,
            weights=rigid_weights(head=on_head, chest=1 - on_head),
            lined=lined,
        )

        def paint(texels: Texels) -> Array:
            tint = self._tint(texels.points, self._strands(texels.points))
            return tint * (1 - 0.4 * texels.values["lined"])[:, None]

        return Part(surface, paint, 1300, sharpness=1.2)

    def _gathered(self, cap: Surface) -> Part:
        """A ponytail or a bun: a tube of changing girth, from where the hair is tied."""
        tie = cap.points[(unit(cap.points - self.centre) @ self.whorl).argmax()]
        along = np.linspace(0, 1, 44)
        if self.style == "bun":
            spine = tie + np.outer(-0.008 + 0.066 * np.sin(along * np.pi / 2), self.whorl)
            girth = np.interp(
                along, (0, 0.12, 0.22, 0.4, 0.6, 0.8, 1), (22, 23, 36, 43, 37, 21, 0.5)
            )
            twist = 3.0
        else:
            back = -0.008 + 0.056 * (1 - np.exp(-7 * along)) - 0.016 * along**2
            fall = (
                0.012 * np.sin(np.pi * np.minimum(along * 3.5, 1))
                - 0.235 * smoothstep(0.03, 1.6, along) * 1.4
            )
            spine = tie + np.stack([0.008 * np.sin(5 * along) * along, -back, fall], axis=1)
            girth = np.interp(
                along, (0, 0.04, 0.1, 0.22, 0.45, 0.7, 0.9, 1), (22, 15, 15, 26, 34, 30, 18, 2)
            )
            twist = 0.8
        forward = unit(np.gradient(spine, axis=0))
        beside = np.array([1.0, 0, 0])
        angles = np.linspace(0, 2 * np.pi, 40, endpoint=False)
        spokes = (
            np.cos(angles)[:, None] * beside
            + np.sin(angles)[:, None] * np.cross(beside, forward)[:, None]
        )
        wound = angles + twist * along[:, None]
        strand = np.dstack([np.cos(wound), np.sin(wound), along[:, None] + 0 * wound])
        locks = noise(strand.reshape(-1, 3), (2.2, 2.2, 1.5), self.seed).reshape(wound.shape)
        points = spine[:, None] + spokes * (girth[:, None] / 1000 * (1 + 0.16 * locks))[..., None]
        on_head = 1 - 0.5 * smoothstep(
            self.eye_height - 0.03, self.eye_height - 0.2, points[..., 2]
        )
        weights = rigid_weights(head=on_head, chest=1 - on_head)

        def paint(texels: Texels) -> Array:
            strand = texels.values["strand"]
            strands = noise(strand, (9, 9, 3), 1) + 0.8 * noise(strand, (4, 4, 2), 2)
            light = np.exp(0.35 * strands + 0.3 * texels.values["locks"])
            sheen = bump(strand[:, 2] - 0.33 + 0.04 * strands, 0.08) * light
            tint = np.outer(light, self.colour) + np.outer(sheen, 0.3 * self.colour + 0.012)
            return mix(tint, colour("26242c"), within(0.035 - np.abs(strand[:, 2] - 0.07), 0.01))

        return Part(
            Surface.from_grid(points, weights=weights, strand=strand, locks=locks),
            paint,
            380,
            sharpness=1.3,
        )
