"""Poses a whole crowd in one compiled call a frame: gait, planted feet, culling, detail.

The result is one table for the graphics card. A *batch* is one character at one level of
detail, drawn with one instanced call. The table's first rows say where each batch starts, and
how many people there are. Each later row holds one person: their joints' matrices, then points that cast the shadow.
"""

import math
from collections.abc import Sequence

import numpy as np
from numba import njit
from numpy.typing import NDArray

from vrlab.avatars.character import Character
from vrlab.avatars.gait import PHASE_STEPS, SPEED_STEPS, TOP_SPEED, Gait
from vrlab.avatars.skeleton import JOINT, JOINTS, LEGS
from vrlab.avatars.stride import STRIDE_EXPONENT
from vrlab.core.arrays import Array, BoolArray, IntArray

MAX_DETAILS = 3
SHADOW_JOINTS = tuple(
    JOINT[name]
    for name in (
        *("pelvis", "neck", "head"),
        *("left_shin", "left_foot", "left_toes", "left_upper_arm", "left_hand"),
        *("right_shin", "right_foot", "right_toes", "right_upper_arm", "right_hand"),
    )
)
ROW_TEXELS = 3 * JOINTS + len(SHADOW_JOINTS)  # of four numbers each
# A coarser level is used once its error is under this angle: a pixel at 20 pixels a degree.
UNSEEN_ANGLE = math.radians(1 / 20)
_HYSTERESIS = 1.1
_MORPH_FROM = 0.7  # share of that distance at which a mesh starts to slide onto the next
MORPH_TEXEL = 3 * JOINTS  # its fourth number says how far it has slid
_REACH = 1.6  # metres from a person's middle that hold them and their shadow
_MOST_PULL = 0.3  # metres, and
_MOST_TWIST = 0.8  # radians, by which a planted foot may be held from its place in the gait
_GRIPS, _FREE = 0.005, 0.008  # metres up, between which a foot comes loose from the ground
_RELEASE = 12.0  # e-foldings of a loose foot's pull in one stride
# A foot's state: its last place in the gait, and how far it is held from there.
_X, _Y, _HEADING, _PULL_X, _PULL_Y, _TWIST, _PHASE = range(7)

Floats = NDArray[np.float32]


class Wardrobe:
    """The baked gaits of the loaded characters, stacked for compiled code."""

    def __init__(self, capacity: int) -> None:
        self.count = 0
        self.poses = np.zeros((capacity, SPEED_STEPS, PHASE_STEPS, JOINTS * 12), np.float32)
        self.treads = np.zeros((capacity, SPEED_STEPS, PHASE_STEPS, 6), np.float32)
        self.rests = np.zeros((capacity, JOINTS, 3))
        self.switches = np.full((capacity, MAX_DETAILS), np.inf)  # where each level starts

    def add(self, character: Character, gait: Gait) -> int:
        index = self.count
        self.poses[index] = gait.matrices.reshape(self.poses.shape[1:])
        self.treads[index] = gait.treads.reshape(self.treads.shape[1:])
        self.rests[index] = character.rest
        errors = [detail.error for detail in character.details[:MAX_DETAILS]]
        self.switches[index, : len(errors)] = np.array(errors) / UNSEEN_ANGLE
        self.count += 1
        return index


class CrowdAnimator:
    """One trial's people. `characters` has a wardrobe index for each body, or -1 for a pole."""

    def __init__(self, wardrobe: Wardrobe, characters: Sequence[int]) -> None:
        self._wardrobe = wardrobe
        self._characters = np.array(characters, np.int64)
        batches = len(wardrobe.poses) * MAX_DETAILS
        self.first_row = -(-batches // ROW_TEXELS)
        self.table = np.zeros((self.first_row + len(characters), ROW_TEXELS * 4), np.float32)
        self.counts = np.zeros(batches, np.int64)  # people in each batch
        self.rows = np.zeros(len(characters), np.int64)  # each body's, or -1 if it is not drawn
        self.levels = np.zeros(len(characters), np.int64)
        self._feet = np.zeros((len(characters), 2, 7))
        self.forget()

    def forget(self) -> None:
        """The next frame does not follow on from the last."""
        self._feet[..., _PHASE] = np.nan
        self.levels[:] = 0

    def matrices(self, body: int) -> Floats:
        """(JOINTS, 3, 4): from the resting mesh of a body that is drawn to the lab frame."""
        return self.table[self.rows[body], : JOINTS * 12].reshape(JOINTS, 3, 4)

    def step(
        self,
        *,
        position: Array,
        heading: Array,
        speed: Array,
        phase: Array,
        scale: Array,
        visible: BoolArray,
        eye: Sequence[float] | Array,
        gaze: Sequence[float] | Array | None = None,
        half_angle: float = math.pi,
        pivot: float = 0.0,
    ) -> int:
        """Fill the table, and return how many people are drawn. Scale is about height `pivot`."""
        # One array of one type, so that no caller's strides or dtypes can set off a compilation.
        crowd = np.empty((7, len(self._characters)))
        crowd[:2], crowd[2], crowd[3] = position.T, heading, speed
        crowd[4], crowd[5], crowd[6] = phase, scale, visible
        cone = (0.0, 1.0, 0.0, math.pi) if gaze is None else (*gaze, half_angle)
        view = np.array((*eye, *cone, pivot), float)
        wardrobe = self._wardrobe
        drawn = _sort_into_batches(
            crowd, view, self._characters, wardrobe.switches, self.levels, self.counts,
            self.rows, self.table, self.first_row,
        )  # fmt: skip
        _pose(
            crowd, view[7], self._characters, self.rows, wardrobe.poses, wardrobe.treads,
            wardrobe.rests, self._feet, self.table,
        )  # fmt: skip
        return int(drawn)


@njit(cache=True)
def _sort_into_batches(
    crowd: Array,
    view: Array,
    characters: IntArray,
    switches: Array,
    levels: IntArray,
    counts: IntArray,
    rows: IntArray,
    table: Floats,
    first_row: int,
) -> int:
    counts[:] = 0
    morphs = np.zeros(len(characters))
    cos_cone, sin_cone = math.cos(view[6]), math.sin(view[6])
    for body in range(len(characters)):
        rows[body] = -1
        character, scale = characters[body], crowd[5, body]
        total = crowd[0, body] + crowd[1, body] + crowd[2, body] + crowd[3, body] + crowd[4, body]
        if character < 0 or crowd[6, body] == 0 or not (scale > 0 and math.isfinite(total)):
            continue
        # In the body's own scale, which is what its size on the retina follows.
        x, y = (crowd[0, body] - view[0]) / scale, (crowd[1, body] - view[1]) / scale
        z = 0.8 - view[7] + (view[7] - view[2]) / scale
        squared = x * x + y * y + z * z
        ahead = x * view[3] + y * view[4] + z * view[5]
        aside = math.sqrt(max(squared - ahead * ahead, 0.0))
        if aside * cos_cone - ahead * sin_cone > _REACH:
            continue
        distance, level = math.sqrt(squared), 0
        for coarser in range(1, MAX_DETAILS):
            margin = 1.0 if coarser <= levels[body] else _HYSTERESIS
            if distance > switches[character, coarser] * margin:
                level = coarser
        levels[body] = level
        if level + 1 < MAX_DETAILS:
            near_switch = distance / switches[character, level + 1] - _MORPH_FROM
            morphs[body] = min(max(near_switch / (1 - _MORPH_FROM), 0.0), 1.0)
        batch = character * MAX_DETAILS + level
        rows[body] = counts[batch]
        counts[batch] += 1

    starts = table.reshape(-1)
    row = first_row
    for batch in range(len(counts)):
        starts[4 * batch] = row
        row += counts[batch]
    starts[1] = row - first_row
    for body in range(len(characters)):
        if rows[body] >= 0:
            rows[body] += int(starts[4 * (characters[body] * MAX_DETAILS + levels[body])])
            table[rows[body], 4 * MORPH_TEXEL + 3] = morphs[body]
    return row - first_row


@njit(cache=True, fastmath={"contract"})
def _pose(
    crowd: Array,
    pivot: float,
    characters: IntArray,
    rows: IntArray,
    poses: Floats,
    treads: Floats,
    rests: Array,
    feet: Array,
    table: Floats,
) -> None:
    tread = np.empty(6, np.float32)
    for body in range(len(characters)):
        if rows[body] < 0:
            feet[body, 0, _PHASE] = feet[body, 1, _PHASE] = np.nan
            continue
        character, row = characters[body], table[rows[body]]
        x, y, heading = crowd[0, body], crowd[1, body], crowd[2, body]
        phase, scale = crowd[4, body], crowd[5, body]
        pace = min(abs(crowd[3, body]) / TOP_SPEED, 1.0) ** STRIDE_EXPONENT * (SPEED_STEPS - 1)
        slow = min(int(pace), SPEED_STEPS - 2)
        faster = pace - slow
        _blend(poses[character, slow], poses[character, slow + 1], faster, phase, row)
        cos, sin = math.cos(heading), math.sin(heading)
        _place(row, 0, JOINTS, scale * cos, scale * sin, scale, x, y, pivot * (1 - scale))

        _blend(treads[character, slow], treads[character, slow + 1], faster, phase, tread)
        for side in range(2):
            foot = feet[body, side]
            if scale != 1:  # its stride no longer matches its speed
                foot[_PHASE] = np.nan
                continue
            right, ahead, lift = tread[3 * side], tread[3 * side + 1], tread[3 * side + 2]
            foot_x, foot_y = x + cos * right + sin * ahead, y - sin * right + cos * ahead
            # A brisk foot comes loose sooner: holding it for a frame would jerk it.
            _plant(foot, phase, foot_x, foot_y, heading, lift * (1 + 3 * crowd[3, body] ** 2))
            _hold_leg(row, LEGS[side], rests[character], foot)

        for slot, joint in enumerate(SHADOW_JOINTS):
            out = 12 * JOINTS + 4 * slot
            for axis in range(3):
                row[out + axis] = _joint_place(row, rests[character], joint, axis)


@njit(cache=True, fastmath=True)
def _blend(slower: Floats, quicker: Floats, faster: float, phase: float, row: Floats) -> None:
    step = (phase % 1) * PHASE_STEPS
    before = int(step) % PHASE_STEPS
    after = (before + 1) % PHASE_STEPS
    later, fast = np.float32(step - int(step)), np.float32(faster)
    a, b, c, d = slower[before], slower[after], quicker[before], quicker[after]
    for i in range(len(a)):
        low, high = a[i] + later * (b[i] - a[i]), c[i] + later * (d[i] - c[i])
        row[i] = low + fast * (high - low)


@njit(cache=True, fastmath=True)
def _place(
    row: Floats,
    first: int,
    end: int,
    cos: float,
    sin: float,
    rise: float,
    x: float,
    y: float,
    z: float,
) -> None:
    """Turn joints clockwise about the vertical, scale their height by `rise`, and move them."""
    for joint in range(first, end):
        start = 12 * joint
        for i in range(start, start + 4):
            right, ahead = row[i], row[i + 4]
            row[i], row[i + 4] = cos * right + sin * ahead, cos * ahead - sin * right
            row[i + 8] *= rise
        row[start + 3] += x
        row[start + 7] += y
        row[start + 11] += z


@njit(cache=True)
def _joint_place(row: Floats, rest: Array, joint: int, axis: int) -> float:
    i = 12 * joint + 4 * axis
    return (
        row[i] * rest[joint, 0]
        + row[i + 1] * rest[joint, 1]
        + row[i + 2] * rest[joint, 2]
        + row[i + 3]
    )


@njit(cache=True)
def _plant(foot: Array, phase: float, x: float, y: float, heading: float, lift: float) -> None:
    """Keep a foot that is down where it landed.

    In a steady walk the gait does so itself. Changes of speed and heading move its place in
    the gait, (x, y), from under the foot. The difference is its pull, which fades in the air.
    """
    advance = abs(phase - foot[_PHASE])
    dx, dy = x - foot[_X], y - foot[_Y]
    if advance < 0.25 and dx * dx + dy * dy < 1:  # not in a first frame, nor after a jump
        loose = min(max((lift - _GRIPS) / (_FREE - _GRIPS), 0.0), 1.0)
        kept = max(1 - _RELEASE * loose * advance, 0.0)
        turn = (heading - foot[_HEADING] + math.pi) % (2 * math.pi) - math.pi
        pull_x = kept * foot[_PULL_X] - (1 - loose) * dx
        pull_y = kept * foot[_PULL_Y] - (1 - loose) * dy
        twist = kept * foot[_TWIST] - (1 - loose) * turn
        within = _MOST_PULL / max(math.sqrt(pull_x * pull_x + pull_y * pull_y), _MOST_PULL)
        foot[_PULL_X], foot[_PULL_Y] = within * pull_x, within * pull_y
        foot[_TWIST] = min(max(twist, -_MOST_TWIST), _MOST_TWIST)
    else:
        foot[_PULL_X] = foot[_PULL_Y] = foot[_TWIST] = 0.0
    foot[_X], foot[_Y], foot[_HEADING], foot[_PHASE] = x, y, heading, phase


@njit(cache=True)
def _hold_leg(row: Floats, thigh: int, rest: Array, foot: Array) -> None:
    """Move and twist a foot as it is held, and slant the leg from the hip to meet it."""
    ankle = thigh + 2
    ankle_x, ankle_y = _joint_place(row, rest, ankle, 0), _joint_place(row, rest, ankle, 1)
    cos, sin = math.cos(foot[_TWIST]), math.sin(foot[_TWIST])
    x = foot[_X] + foot[_PULL_X] - cos * foot[_X] - sin * foot[_Y]
    y = foot[_Y] + foot[_PULL_Y] - cos * foot[_Y] + sin * foot[_X]
    _place(row, ankle, ankle + 2, cos, sin, 1.0, x, y, 0.0)
    move_x = _joint_place(row, rest, ankle, 0) - ankle_x
    move_y = _joint_place(row, rest, ankle, 1) - ankle_y
    hip_height, length = rest[thigh, 2], rest[thigh, 2] - rest[ankle, 2]
    for joint in range(thigh, ankle):
        for axis, move in enumerate((move_x, move_y)):
            row[12 * joint + 4 * axis + 2] -= move / length
            row[12 * joint + 4 * axis + 3] += move * hip_height / length
