"""A person's bare body: morphed to their build, and stood with arms hanging and hands relaxed."""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from tools.avatars.cast import Person
from tools.avatars.makehuman import MakeHuman
from tools.avatars.surface import Surface
from vrlab.avatars.skeleton import (
    ARMS,
    JOINT,
    JOINTS,
    LEGS,
    SIDE_SIGNS,
    SIDES,
    bone_frame,
    rotation,
    smoothstep,
    unit,
)
from vrlab.core.arrays import Array

SOLE = 0.02  # metres of shoe under the foot
_TRUNK = {
    "pelvis": "pelvis",
    "spine_02": "spine",
    "spine_03": "chest",
    "neck_01": "neck",
    "head": "head",
}
_LIMBS = {
    "upperarm": "upper_arm", "lowerarm": "forearm", "hand": "hand",
    "thigh": "thigh", "calf": "shin", "foot": "foot", "ball": "toes",
}  # fmt: skip
_JOINT_OF_BONE = _TRUNK | {
    f"{bone}_{side[0]}": f"{side}_{joint}" for bone, joint in _LIMBS.items() for side in SIDES
}
_FEATURES = (
    "nose/nose-scale-horiz", "nose/nose-scale-vert", "nose/nose-hump", "nose/nose-volume",
    "chin/chin-width", "chin/chin-prominent", "chin/chin-height", "mouth/mouth-scale-vert",
    "mouth/mouth-lowerlip-volume", "head/head-fat", "head/head-scale-horiz",
)  # fmt: skip
_DOWN, _AHEAD = np.array([0.0, 0, -1]), np.array([0.0, 1, 0])


@dataclass(frozen=True)
class Body:
    """Both surfaces carry "weights", and "arm": the share of those that is an arm's."""

    person: Person
    skin: Surface
    tights: Surface  # a smooth second skin, that clothes are cut from
    joints: Array
    eyes: Array  # (2, 3) centres
    eye_radius: float
    ears: Array  # (n, 3) points on them
    crotch: float  # its height

    def joint(self, name: str) -> Array:
        return self.joints[JOINT[name]]

    @property
    def armpit(self) -> float:
        return float(self.joint("left_upper_arm")[2] - 0.06 * self.person.height)

    def foot_weights(self, points: Array, weights: Array) -> Array:
        """One rule below the calf for skin, trousers and shoes, so that they move as one."""
        _, y, z = points.T
        ball = self.joint("left_toes")[1]
        foot, toes = smoothstep(0.165, 0.075, z), smoothstep(ball - 0.025, ball + 0.02, y)
        low = np.zeros_like(weights)
        for sign, thigh in zip(SIDE_SIGNS, LEGS, strict=True):
            own = points[:, 0] * sign > 0
            low[own, thigh + 1 : thigh + 4] = np.stack(
                [1 - foot, foot * (1 - toes), foot * toes], 1
            )[own]
        return np.where(z[:, None] < 0.22, low, weights)


def rigid_weights(**shares: Array | float) -> Array:
    """(..., JOINTS), from each named joint's share."""
    return sum(
        np.multiply.outer(share, np.eye(JOINTS)[JOINT[name]]) for name, share in shares.items()
    )


def make_body(source: MakeHuman, person: Person) -> Body:
    points = _morphed(source, person)
    points, heads = _stand(source, points, 0.06 if person.bottom.kind == "skirt" else 0.042)
    joints = np.array(
        [heads[bone] for name in JOINT for bone, to in _JOINT_OF_BONE.items() if to == name]
    )
    skin_points = points[np.unique(source.quads["body"])]
    origin = np.array([0, joints[LEGS[0], 1], skin_points[:, 2].min() - SOLE])
    points, joints = points - origin, joints - origin
    for thigh in LEGS:  # a shoe bends at its sole
        joints[thigh + 3, [0, 2]] = joints[thigh + 2, 0], 0.012

    weights = np.zeros((len(points), JOINTS))
    for column, bone in enumerate(source.bones):
        while bone not in _JOINT_OF_BONE:
            bone = source.parents[bone]
        weights[:, JOINT[_JOINT_OF_BONE[bone]]] += source.weights[:, column]
    arm = sum(weights[:, first : first + 3].sum(axis=1) for first in ARMS)
    skin, tights = (
        Surface.from_quads(points, source.quads[name], source.uvs[name], weights=weights, arm=arm)
        for name in ("body", "helper-tights")
    )
    tights = tights.subdivided()
    eye = points[np.unique(source.quads["helper-l-eye"])]
    middle = tights.points[np.abs(tights.points[:, 0]) < 0.004, 2]
    return Body(
        person,
        skin,
        tights,
        joints,
        eyes=np.array([source.centre(points, f"helper-{side[0]}-eye") for side in SIDES]),
        eye_radius=float(np.ptp(eye[:, 0]) / 2),
        ears=skin.points[np.unique(skin.faces[source.mask("ears", skin.uv) > 0.6])],
        crotch=float(middle[middle > joints[LEGS[0], 2] - 0.14].min()),
    )


def _morphed(source: MakeHuman, person: Person) -> Array:
    old = float(np.clip((person.age - 25) / 65, 0, 1))
    ages = {"young": 1 - old, "old": old}

    def either_way(amount: float) -> dict[str, float]:
        return {"min": max(-amount, 0), "average": 1 - abs(amount), "max": max(amount, 0)}

    amounts = {}
    for (age, of_age), (ancestry, share) in itertools.product(
        ages.items(), person.ancestry.items()
    ):
        amounts[f"macrodetails/{ancestry}-{person.sex}-{age}"] = of_age * share
    for (age, a), (muscle, b), (weight, c) in itertools.product(
        ages.items(), either_way(person.muscle).items(), either_way(person.weight).items()
    ):
        amounts[f"macrodetails/universal-{person.sex}-{age}-{muscle}muscle-{weight}weight"] = (
            a * b * c
        )
    average = f"{person.sex}-young-averagemuscle-averageweight"
    amounts[f"macrodetails/proportions/{average}-idealproportions"] = 0.5
    amounts["stomach/stomach-pregnant-incr"] = max(person.weight, 0) * (0.1 + 0.4 * old)
    amounts["mouth/mouth-angles-up"] = 0.45
    female = person.sex == "female"
    amounts["neck/measure-neck-circ-decr"] = 0.55 if female else 0.2
    amounts["torso/measure-shoulder-dist-decr"] = 0.45 if female else 0.4
    amounts["torso/torso-muscle-dorsi-decr"] = 0.4
    amounts["torso/torso-scale-horiz-decr"] = 0.22 * (1 - max(person.weight, 0))
    amounts["neck/neck-scale-horiz-decr"] = 0.3 * female * (1 - person.ancestry.get("african", 0))
    amounts["mouth/mouth-scale-horiz-incr"] = 0.2
    heavy = max(person.weight - 0.25, 0)
    amounts["torso/measure-waist-circ-incr"] = 1.2 * heavy
    amounts["torso/torso-scale-depth-incr"] = 0.5 * heavy
    amounts["torso/measure-hips-circ-incr"] = 0.5 * heavy
    for side in "lr":
        amounts[f"eyes/{side}-eye-height2-incr"] = 0.3 * person.ancestry.get("asian", 0)
        amounts[f"hands/{side}-hand-scale-decr"] = 0.3
        amounts[f"arms/{side}-upperarm-shoulder-muscle-decr"] = 0.5
    random = np.random.default_rng(person.seed)
    for feature in _FEATURES:
        amount = random.uniform(-0.35, 0.35)
        amounts[f"{feature}-{'incr' if amount > 0 else 'decr'}"] = abs(amount)
    points = source.points + source.morph(amounts)

    # Half of the way to their height by longer or shorter bones, and the rest by size.
    skin = np.unique(source.quads["body"])
    height = np.ptp(points[skin, 2])
    way = "max" if person.height > height else "min"
    taller = source.morph({f"macrodetails/height/{average}-{way}height": 1})
    points += (
        0.5 * taller * (person.height - height) / (np.ptp((points + taller)[skin, 2]) - height)
    )
    return points * person.height / np.ptp(points[skin, 2])


def _stand(source: MakeHuman, points: Array, clearance: float) -> tuple[Array, dict[str, Array]]:
    """The mesh and each bone's head, taken from MakeHuman's spread pose to ours.

    The wrists hang `clearance` metres outside the hips.
    """
    heads = {bone: source.centre(points, marker) for bone, marker in source.markers.items()}
    turns: dict[str, Array] = {}
    posed: dict[str, Array] = {}

    def place(bone: str) -> Array:
        parent = source.parents[bone]
        if parent not in heads:
            return heads[bone]
        return place(parent) + turn(parent) @ (heads[bone] - heads[parent])

    def turn(bone: str) -> Array:
        return np.eye(3) if bone not in heads else turns.get(bone, turn(source.parents[bone]))

    def aim(bone: str, tip: Array, towards: Array) -> None:
        before = turn(source.parents[bone])
        swing = Rotation.align_vectors(unit(towards), unit(before @ (tip - heads[bone])))[0]
        turns[bone] = swing.as_matrix() @ before

    trunk = [source.bones.index(bone) for bone in ("pelvis", "thigh_l", "thigh_r")]
    hips = (source.weights[:, trunk].sum(axis=1) > 0.5) & (points[:, 2] > heads["thigh_l"][2] - 0.1)
    hip_width = points[np.intersect1d(np.flatnonzero(hips), source.quads["body"]), 0].max()
    turns["neck_01"], turns["head"] = rotation("x", np.radians(7)), rotation("x", np.radians(-1))
    for sign, s in zip(SIDE_SIGNS, "lr", strict=True):
        out = np.array([sign, 0, 0])
        inward = (0.088 - abs(heads[f"thigh_{s}"][0])) / 0.8 * out
        aim(f"thigh_{s}", heads[f"calf_{s}"], _DOWN + 1.6 * inward)
        aim(f"calf_{s}", heads[f"foot_{s}"], _DOWN + 0.4 * inward - 0.07 * _AHEAD)
        turns[f"foot_{s}"] = np.eye(3)

        turns[f"clavicle_{s}"] = rotation("y", sign * np.radians(5))
        spread = max((hip_width + clearance - abs(place(f"upperarm_{s}")[0])) / 0.5, 0.07)
        aim(f"upperarm_{s}", heads[f"lowerarm_{s}"], _DOWN + 1.15 * spread * out - 0.05 * _AHEAD)
        aim(f"lowerarm_{s}", heads[f"hand_{s}"], _DOWN + 0.8 * spread * out + 0.17 * _AHEAD)

        along = unit(_DOWN + 0.14 * _AHEAD + 0.02 * out)
        hand = bone_frame(along, _AHEAD - 0.3 * out)
        knuckles = heads[f"index_01_{s}"] - heads[f"pinky_01_{s}"]
        turns[f"hand_{s}"] = (
            hand @ bone_frame(heads[f"middle_01_{s}"] - heads[f"hand_{s}"], knuckles).T
        )
        thumbward, palm = hand[:, 1], hand[:, 2] * np.sign(hand[:, 2] @ -out)
        for number, finger in enumerate(("thumb", "index", "middle", "ring", "pinky")):
            for bone in (1, 2, 3):
                tip = source.centre(points, f"joint-{s}-finger-{number + 1}-{bone + 1}")
                if number:
                    curl = np.radians((12, 42, 58)[bone - 1] + (2, 5, 6)[bone - 1] * number)
                    towards = (
                        np.cos(curl) * along
                        + np.sin(curl) * palm
                        + 0.07 * (number - 2.3) * thumbward
                    )
                else:
                    towards = (
                        along
                        + (0.5, 0.15, -0.15)[bone - 1] * thumbward
                        + (0.5, 0.2, 0.25)[bone - 1] * palm
                    )
                aim(f"{finger}_0{bone}_{s}", tip, towards)

    stood = np.zeros_like(points)
    for column, bone in enumerate(source.bones):
        posed[bone] = place(bone)
        stood += source.weights[:, column, None] * (
            (points - heads[bone]) @ turn(bone).T + posed[bone]
        )
    return stood, posed
