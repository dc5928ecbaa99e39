"""What shows of the body: face, eyes, hands, arms and legs."""

import numpy as np
from scipy.spatial import KDTree

from tools.avatars.body import Body, rigid_weights
from tools.avatars.hair import Hairdo
from tools.avatars.makehuman import MakeHuman
from tools.avatars.paint import Part, Texels, bump, colour, mix, noise, within
from tools.avatars.shoes import COLLAR
from tools.avatars.surface import Surface
from vrlab.avatars.skeleton import smoothstep
from vrlab.core.arrays import Array

_UNDER_CLOTHES = 0.022  # metres of skin kept inside each opening
_SHADE = (0.8, 1.0, 1.05)  # light that has been through skin is red
_IRISES = ("4a3020", "56707f", "5d6540", "5c3d24")


def make_skin(source: MakeHuman, body: Body, hair: Hairdo, clothed: Array) -> list[Part]:
    """`clothed` is how far each of the skin's vertices is inside a garment."""
    skin = body.skin
    skin = skin.carrying(
        weights=body.foot_weights(skin.points, skin.values["weights"]),
        hair=hair.covers(skin.points),
    )
    x, y, z = skin.points.T
    ankle = body.joint("right_foot")
    held = 0.05 if body.person.bottom.kind == "skirt" else 0.2  # in, by the shoe
    laced = held * smoothstep(0.14, COLLAR, z)
    skin = skin.moved(
        np.stack([x + laced * (np.sign(x) * ankle[0] - x), y + laced * (ankle[1] - y), z], 1)
    )
    bare = np.minimum(_UNDER_CLOTHES - clothed, z - COLLAR + 0.01)
    skin = skin.clipped(np.minimum(bare, 0.016 - skin.values["hair"]))

    lips = skin.points[np.unique(skin.faces[source.mask("lips", skin.uv) > 0.5])]
    mouth = np.array([0, lips[:, 1].max(), np.median(lips[:, 2])])
    centres = skin.points[skin.faces].mean(axis=1)
    throat = (source.mask("inside-mouth", skin.uv).mean(axis=1) > 0.5) & (
        KDTree(lips).query(centres)[0] > 0.004
    )
    sockets = (skin.uv[:, 0, 0] < 0.16) & (np.abs(skin.uv[:, 0, 1] - 0.6) < 0.08)
    skin = skin.keep(~throat & ~sockets)
    head = skin.points[skin.faces, 2].mean(axis=1) > body.armpit + 0.02
    head &= skin.values["arm"][skin.faces].mean(axis=1) < 0.5
    limbs = skin.keep(~head)
    tone = colour(body.person.skin)

    def complexion(points: Array) -> Array:
        blotches = np.outer(noise(points, 28, 1), (0.015, 0.04, 0.045))
        return tone * (1 + blotches + 0.025 * noise(points, 300, 2)[:, None])

    def paint_head(texels: Texels) -> Array:
        face = _face(source, body, mouth, texels, complexion(texels.points))
        return hair.over_skin(face, texels.points, texels.values["hair"])

    def paint_limbs(texels: Texels) -> Array:
        points = texels.points
        paint = complexion(points)
        side = np.column_stack([np.abs(points[:, 0]), points[:, 1:]])
        elbow = np.linalg.norm(side - body.joint("right_forearm") + (0, 0.035, 0), axis=1)
        paint = mix(paint, paint * (0.85, 0.74, 0.72), bump(elbow, 0.028))
        knee = side - body.joint("right_shin")
        hollow = bump(knee[:, 2] - 0.005, 0.022) * bump(knee[:, 0], 0.028)
        paint = mix(paint, paint * (0.86, 0.78, 0.78), hollow)
        hand = (
            smoothstep(0.0, 0.08, body.joint("right_hand")[2] - points[:, 2]) * texels.values["arm"]
        )
        paint = mix(paint, paint * (0.98, 0.88, 0.86), hand)
        palm = hand * smoothstep(0.1, 0.7, -np.sign(points[:, 0]) * texels.normals[:, 0])
        paint = mix(paint, colour("c8957c"), 0.4 * palm)
        paint = mix(paint, colour("d4a898"), 0.6 * source.mask("fingernails", texels.uv))
        if body.person.sex == "female":
            return paint
        shorts = body.person.bottom.kind == "shorts"
        sock = colour("cfcdc8" if shorts else "34343a")
        return mix(paint, sock, within((0.135 if shorts else 0.25) - points[:, 2]))

    area = (
        np.linalg.norm(
            np.cross(*np.diff(limbs.points[limbs.faces], axis=1).swapaxes(0, 1)), axis=1
        ).sum()
        / 2
    )
    return [
        Part(skin.keep(head), paint_head, 2400, sharpness=2.0, shade=_SHADE),
        Part(limbs, paint_limbs, int(1000 + 1500 * area), sharpness=0.75, shade=_SHADE),
        *(_eye(body, centre) for centre in body.eyes),
    ]


def _face(source: MakeHuman, body: Body, mouth: Array, texels: Texels, paint: Array) -> Array:
    person, points = body.person, texels.points
    female, eye = person.sex == "female", body.eyes[1]
    side = np.column_stack([np.abs(points[:, 0]), points[:, 1:]])
    x, y, z = (side - eye).T
    front = smoothstep(-0.05, -0.02, y)
    hair = 0.75 * colour(person.hair.colour)

    flush = 0.7 * bump(np.hypot(x - 0.014, z + 0.035), 0.024) + 0.6 * bump(
        np.hypot(side[:, 0], z + 0.035), 0.014
    )
    paint = mix(
        paint, paint * (1.0, 0.8, 0.8), flush * front + 0.7 * source.mask("ears", texels.uv)
    )
    paint = mix(paint, paint * (0.76, 0.7, 0.72), 0.7 * front * bump(np.hypot(0.7 * x, z), 0.014))

    lips = source.mask("lips", texels.uv)
    if person.hair.beard:
        up = points[:, 2] - mouth[2]
        cheek_line = (
            0.016
            - 0.012 * bump(side[:, 0] - 0.04, 0.014)
            + 0.035 * smoothstep(0.05, 0.075, side[:, 0])
        )
        beard = smoothstep(0.004, -0.008, up - cheek_line) * smoothstep(
            -0.075, -0.055, up - 0.4 * np.maximum(-y, 0)
        )
        beard *= smoothstep(0.012, 0.028, points[:, 1] - body.ears[:, 1].mean()) * (1 - lips)
        cover = beard * person.hair.beard * (0.85 + 0.3 * noise(points, (520, 520, 260), 3))
        paint = np.exp(mix(np.log(paint), np.log(hair), cover))
    paint = mix(paint, paint * ((0.82, 0.52, 0.6) if female else (0.84, 0.66, 0.72)), lips)
    paint = mix(paint, colour("40201c"), source.mask("inside-mouth", texels.uv))

    arch = 0.0185 - np.where(x < 0.008, 3.5, 13) * (x - 0.008) ** 2 + 0.0015 * female
    half = (0.0024 if female else 0.0035) * (1 - 0.6 * smoothstep(0.005, 0.028, x))
    brow = (
        within(half - np.abs(z - arch), 0.0028)
        * smoothstep(-0.023, -0.015, x)
        * smoothstep(0.03, 0.023, x)
    )
    brow *= front * (0.66 + 0.25 * noise(points, (330, 330, 700), 4))
    paint = np.exp(mix(np.log(paint), np.log(np.minimum(hair, 0.4 * paint)), brow))
    rim = np.linalg.norm(side - eye, axis=1) - body.eye_radius
    lashes = smoothstep(0.0028, 0.0008, rim) * (
        0.35 + (0.6 if female else 0.45) * smoothstep(-0.003, 0.001, z)
    )
    return mix(paint, colour("1c1412"), lashes)


def _eye(body: Body, centre: Array) -> Part:
    from_pupil = np.linspace(0.01, 1.5, 9)[:, None]
    angles = np.linspace(0, 2 * np.pi, 16, endpoint=False)
    ball = np.dstack(
        np.broadcast_arrays(
            np.sin(from_pupil) * np.sin(angles),
            np.cos(from_pupil),
            np.sin(from_pupil) * np.cos(angles),
        )
    )
    weights = rigid_weights(head=np.ones(ball.shape[:2]))
    person = body.person
    iris = colour(_IRISES[person.seed % 4 if person.ancestry.get("caucasian") == 1 else 0])

    def paint(texels: Texels) -> Array:
        x, _, z = (texels.points - centre).T
        radius = np.hypot(x, z)
        paint = mix(
            colour("d8d0c8"),
            np.outer(1 - 0.6 * smoothstep(0.004, 0.006, radius), iris),
            within(0.0061 - radius, 0.0007),
        )
        paint = mix(paint, colour("0c0a0a"), within(0.0022 - radius, 0.0006))
        return mix(paint, colour("f0f0f0"), 0.8 * bump(np.hypot(x - 0.0016, z - 0.0018), 0.0007))

    surface = Surface.from_grid(centre + 0.97 * body.eye_radius * ball, weights=weights)
    return Part(surface, paint, 70, sharpness=3.5, shade=(0.45, 0.5, 0.5))
