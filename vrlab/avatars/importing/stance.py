"""From a T-pose or an A-pose to an avatar's rest: arms hanging, legs straight, feet ahead."""

import numpy as np
from scipy.spatial.transform import Rotation

from vrlab.avatars.importing.anatomy import Anatomy, Limb, Tree
from vrlab.avatars.importing.figure import Figure
from vrlab.avatars.skeleton import SIDE_SIGNS, rotation, unit
from vrlab.core.arrays import Array

# As shares of the body's height:
_ANKLE_OUT = 0.05
_WRIST_CLEAR = 0.04  # of the hip
_COLLAR_SHARE = 0.12  # of the arm's way down; without it the shoulders stay hunched
_FINGER_CURL = np.radians(20)  # at each knuckle


class _Poser:
    def __init__(self, figure: Figure, tree: Tree) -> None:
        self.figure, self.tree = figure, tree
        self.moves = np.tile(np.eye(4), (len(figure.worlds), 1, 1))

    def place(self, node: int) -> Array:
        return np.asarray((self.moves[node] @ self.figure.worlds[node])[:3, 3])

    def turn(self, node: int, turn: Array) -> None:
        """Turn a node and all below it, about itself."""
        move = np.eye(4)
        move[:3, :3], move[:3, 3] = turn, self.place(node) - turn @ self.place(node)
        below = self.tree.below(node)
        self.moves[below] = move @ self.moves[below]

    def aiming(self, node: int, end: int, direction: Array) -> Rotation:
        return Rotation.align_vectors(direction, self.place(end) - self.place(node))[0]

    def aim(self, node: int, end: int, direction: Array) -> None:
        self.turn(node, self.aiming(node, end, direction).as_matrix())


def stand_at_rest(figure: Figure, anatomy: Anatomy) -> Figure:
    """Also puts the soles on the ground and the hips over the origin."""
    poser = _Poser(figure, anatomy.tree)
    height = float(np.ptp(figure.positions[:, 2]))
    hips = figure.places[[leg.joints[0] for leg in anatomy.legs]].mean(axis=0)
    arms = [node for arm in anatomy.arms for node in anatomy.tree.below(arm.root)]
    beside = (np.abs(figure.positions[:, 2] - hips[2]) < 0.08 * height) & (
        figure.share_of(arms) < 0.1
    )
    hip_reach = np.abs(figure.positions[beside, 0] - hips[0]).max(initial=0.08 * height)
    for sign, leg, arm in zip(SIDE_SIGNS, anatomy.legs, anatomy.arms, strict=True):
        _straighten_leg(poser, leg, ankle_x=hips[0] + sign * _ANKLE_OUT * height)
        _hang_arm(poser, arm, sign, wrist_x=hips[0] + sign * (hip_reach + _WRIST_CLEAR * height))
        _curl_fingers(poser, arm, sign)
    figure = figure.moved(poser.moves)
    shift = np.eye(4)
    shift[:3, 3] = -hips[0], -hips[1], -figure.positions[:, 2].min()
    return figure.moved(shift)


def _downward(poser: _Poser, limb: Limb, *, end_x: float, least: float = -0.2) -> Array:
    """The direction that puts the straight limb's end at `end_x`."""
    places = np.array([poser.place(joint) for joint in limb.joints])
    length = np.linalg.norm(np.diff(places, axis=0), axis=1).sum()
    side = np.sign(places[0, 0] - poser.place(poser.tree.parents[limb.root])[0])
    out = np.clip(side * (end_x - places[0, 0]) / length, least, 0.4)
    return np.array([side * out, 0, -np.sqrt(1 - out**2)])


def _straighten_leg(poser: _Poser, leg: Limb, *, ankle_x: float) -> None:
    hip, knee, ankle = leg.joints
    down = _downward(poser, leg, end_x=ankle_x)
    poser.aim(hip, knee, down)
    poser.aim(knee, ankle, down)
    poser.turn(ankle, poser.moves[ankle, :3, :3].T)  # flat again, as the file had it
    foot = poser.figure.positions[poser.figure.share_of(poser.tree.below(ankle)) > 0.5, :2]
    if len(foot) > 3:
        toes = foot[foot[:, 1] > np.quantile(foot[:, 1], 0.8)].mean(axis=0)
        right, ahead = toes - poser.figure.places[ankle, :2]
        poser.turn(ankle, rotation("z", np.clip(np.arctan2(right, ahead), -0.5, 0.5)))


def _hang_arm(poser: _Poser, arm: Limb, sign: float, *, wrist_x: float) -> None:
    shoulder, elbow, wrist = arm.joints
    if arm.root != shoulder:
        whole = poser.aiming(shoulder, elbow, np.array([sign * 0.1, 0, -1]))
        poser.turn(arm.root, rotation("y", _COLLAR_SHARE * whole.as_rotvec()[1]))
    down = _downward(poser, arm, end_x=wrist_x, least=0.08)
    poser.aim(shoulder, elbow, down + np.array([0, -0.03, 0]))
    poser.aim(elbow, wrist, down + np.array([0, 0.2, 0]))


def _curl_fingers(poser: _Poser, arm: Limb, sign: float) -> None:
    """Hanging from a T-pose, the palm faces the thigh. The thumb is the finger furthest ahead."""
    fingers = [poser.tree.chain(node) for node in poser.tree.children(arm.joints[2])]
    if len(fingers) < 3:
        return
    for finger in sorted(fingers, key=lambda chain: poser.place(chain[-1])[1])[:-1]:
        knuckles = finger[-3:]
        pointing = unit(poser.place(knuckles[-1]) - poser.place(knuckles[0]))
        if -sign * pointing[0] < 0.3:  # not curled already
            for knuckle in knuckles:
                poser.turn(knuckle, rotation("y", sign * _FINGER_CURL))
