"""Which of a rig's bones are the limbs, and which way it stands.

Rigs name their bones in many ways or not at all, so only the shape is used: legs and arms are
the two pairs of like branches that carry the most skin.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from vrlab.avatars.importing.document import Unusable, parents_first
from vrlab.avatars.importing.figure import Figure, face_normals
from vrlab.avatars.skeleton import unit
from vrlab.core.arrays import Array

_NOT_HUMAN = "its skeleton has no {}. Only a humanoid, alone in its file and standing, can walk."
_LEAST_LIMB = 0.015  # share of the skin
_LEG_HEIGHTS = (0.52, 0.28, 0.05)  # of hip, knee and ankle, as shares of the body's height
_ARM_REACHES = (0.21, 0.52, 0.80)  # of shoulder, elbow and wrist, from the spine to the fingertip


@dataclass(frozen=True)
class Limb:
    root: int  # may be a collar or hip bone above the first joint
    joints: tuple[int, int, int]  # hip, knee, ankle; or shoulder, elbow, wrist


class Tree:
    """The nodes, and the share of the skin that each carries with all below it."""

    def __init__(self, figure: Figure, parents: list[int]) -> None:
        self.parents = list(parents)
        areas = np.linalg.norm(face_normals(figure.positions, figure.triangles), axis=1)
        around = np.bincount(figure.triangles.ravel(), np.repeat(areas, 3), len(figure.positions))
        carried = (figure.weights * around[:, None]).ravel()
        self.skin = np.bincount(figure.nodes.ravel(), carried, len(parents)) / carried.sum()
        for node in reversed(parents_first(self.parents)):
            if parents[node] >= 0:
                self.skin[parents[node]] += self.skin[node]

    def children(self, node: int) -> list[int]:
        """Those that carry skin, the most first."""
        found = [i for i, parent in enumerate(self.parents) if parent == node and self.skin[i] > 0]
        return sorted(found, key=lambda child: -self.skin[child])

    def below(self, node: int) -> list[int]:
        """The node and all its descendants."""
        found = {node}
        for other in parents_first(self.parents):
            if self.parents[other] in found:
                found.add(other)
        return sorted(found)

    def above(self, node: int) -> list[int]:
        """From the root down to the node."""
        path = [node]
        while self.parents[path[0]] >= 0:
            path.insert(0, self.parents[path[0]])
        return path

    def chain(self, node: int) -> list[int]:
        """From the node down its main branch."""
        path = [node]
        while children := self.children(path[-1]):
            path.append(children[0])
        return path


@dataclass(frozen=True)
class Anatomy:
    tree: Tree
    legs: tuple[Limb, Limb]  # left, right
    arms: tuple[Limb, Limb]
    trunk: list[int]  # from the root to the head


def find_anatomy(figure: Figure, parents: list[int]) -> tuple[Anatomy, Array]:
    """Also the (4, 4) turn that stands the figure in an avatar's frame."""
    tree = Tree(figure, parents)
    legs, arms = _limb_pairs(figure, tree)
    turn = np.eye(4)
    turn[:3, :3] = _body_axes(figure, tree, legs, arms)
    figure = figure.moved(turn)

    def left_first(pair: tuple[int, int]) -> list[int]:
        return sorted(pair, key=lambda root: figure.places[tree.chain(root), 0].mean())

    _attach_loose_feet(figure, tree, legs)
    left_leg, right_leg = (_leg(figure, tree, root) for root in left_first(legs))
    left_arm, right_arm = (_arm(figure, tree, root) for root in left_first(arms))
    top = tree.parents[arms[0]]
    necks = [node for node in tree.children(top) if node not in arms]
    trunk = tree.above(top) + (tree.chain(necks[0])[:2] if necks else [])
    return Anatomy(tree, (left_leg, right_leg), (left_arm, right_arm), trunk), turn


def _limb_pairs(figure: Figure, tree: Tree) -> list[tuple[int, int]]:
    """The roots of the legs, then of the arms."""
    lengths = {
        node: _along(figure.places[[tree.parents[node], *tree.chain(node)[:3]]])[-1]
        for node in np.flatnonzero(tree.skin > _LEAST_LIMB).tolist()
        if tree.parents[node] >= 0
    }
    pairs = [
        (a, b)
        for a, b in combinations(lengths, 2)
        if tree.parents[a] == tree.parents[b]
        and np.isclose(lengths[a], lengths[b], rtol=0.08, atol=0)
        and 0.6 < tree.skin[a] / tree.skin[b] < 1 / 0.6
    ]
    if len(pairs) < 2:
        raise Unusable(_NOT_HUMAN.format("two like legs and two like arms"))
    heaviest = sorted(pairs, key=lambda pair: -tree.skin[list(pair)].min())[:2]
    return sorted(heaviest, key=lambda pair: len(tree.above(pair[0])))


def _body_axes(figure: Figure, tree: Tree, legs: tuple[int, int], arms: tuple[int, int]) -> Array:
    """Rows: right, ahead, up."""
    ends = [figure.places[tree.chain(root)[-1]] for root in legs]
    up = _snapped(figure.places[list(arms)].mean(axis=0) - np.mean(ends, axis=0))
    across = figure.places[tree.chain(legs[0])].mean(0) - figure.places[tree.chain(legs[1])].mean(0)
    ahead = np.cross(up, _snapped(across - across @ up * up))
    heights = figure.positions @ up
    heights = (heights - heights.min()) / np.ptp(heights)
    if heights[np.argmin(np.linalg.norm(figure.positions - ends[0], axis=1))] > 0.45:
        raise Unusable(_NOT_HUMAN.format("legs that reach the ground"))
    # Feet stick out further in front of the shins than behind them.
    feet, shins = (
        figure.positions[(low <= heights) & (heights < high)] @ ahead
        for low, high in ((0, 0.04), (0.08, 0.3))
    )
    if not len(shins):
        raise Unusable(_NOT_HUMAN.format("shins"))
    ahead = unit(ahead) * (1 if (feet.max() + feet.min()) / 2 > np.median(shins) else -1)
    return np.stack([np.cross(ahead, up), ahead, up])


def _snapped(direction: Array) -> Array:
    """The nearest of the file's own axes, if one is near."""
    direction = unit(direction)
    return direction.round() if np.abs(direction).max() > 0.93 else direction


def _attach_loose_feet(figure: Figure, tree: Tree, legs: tuple[int, int]) -> None:
    """Rigs made for inverse kinematics hang the feet from the root."""
    low = _heights(figure) < 0.15
    in_legs = {node for root in legs for node in tree.below(root)}
    ends = [tree.chain(root)[-1] for root in legs]
    for parent in tree.above(tree.parents[legs[0]]):
        for node in tree.children(parent):
            if low[node] and node not in in_legs and tree.skin[node] < 0.2:
                distances = np.linalg.norm(figure.places[ends] - figure.places[node], axis=1)
                tree.parents[node] = ends[int(np.argmin(distances))]


def _heights(figure: Figure) -> Array:
    """Of each node, as a share of the body's."""
    z = figure.positions[:, 2]
    return np.asarray((figure.places[:, 2] - z.min()) / np.ptp(z))


def _leg(figure: Figure, tree: Tree, root: int) -> Limb:
    chain = tree.chain(root)
    return _limb(chain, _heights(figure)[chain], _LEG_HEIGHTS, "hip, knee and ankle")


def _arm(figure: Figure, tree: Tree, root: int) -> Limb:
    chain = tree.chain(root)
    palms = [place for place, node in enumerate(chain) if len(tree.children(node)) > 3]
    if palms and palms[-1] >= 2:
        chain = chain[: palms[-1] + 1]  # no finger is a wrist
    places = figure.places[chain]
    skin = figure.positions[figure.share_of(tree.below(root)) > 0.5]
    tip = skin[np.argmax(np.linalg.norm(skin - places[0], axis=1))]
    spine = (figure.places[tree.parents[root], 0], *places[0, 1:])
    reaches = _along(np.vstack([spine, places, tip]))
    return _limb(chain, reaches[1:-1] / reaches[-1], _ARM_REACHES, "shoulder, elbow and wrist")


def _along(points: Array) -> Array:
    return np.r_[0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum()]


def _limb(chain: list[int], found: Array, usual: tuple[float, ...], names: str) -> Limb:
    """The three of a chain's bones that lie nearest the usual places, passing over twist bones."""
    if len(chain) < 3:
        raise Unusable(_NOT_HUMAN.format(names))
    a, b, c = min(
        combinations(range(min(len(chain), 12)), 3),
        key=lambda picked: float(np.sum((found[list(picked)] - usual) ** 2)),
    )
    return Limb(chain[0], (chain[a], chain[b], chain[c]))
