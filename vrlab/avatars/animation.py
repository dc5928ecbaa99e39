"""Poses a whole crowd in one compiled call a frame: gait, planted feet, culling, detail.

The result is one table for the graphics card. A *batch* is one character at one level of
detail, drawn with one instanced call. The table's first rows say where each batch starts, and
how many people there are. Each later row holds one person: their joints' matrices, then points
that cast the shadow.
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
from vrlab.tracks.compiling import UNCOUNTED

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
# Spheres that hold a walking person, as (height, radius), and one that holds their shadow.
_BODY_SPHERES = ((0.3, 0.95), (1.0, 0.7), (1.65, 0.55))
_SHADOW_RADIUS = 1.45
_SHADOW_ONLY = -1  # in place of a level of detail
_MOST_PULL = 0.3  # metres, and
_MOST_TWIST = 0.8  # radians, by which a planted foot may be held from its place in the gait
_GRIPS, _FREE = 0.005, 0.008  # metres up, between which a foot comes loose from the ground
_RELEASE = 12.0  # e-foldings of a loose foot's pull in one stride
# A foot's state: its last place in the gait, and how far it is held from there.
_X, _Y, _HEADING, _PULL_X, _PULL_Y, _TWIST, _PHASE = range(7)

_QUANTUM = 1 / 8192  # poses are kept as 16-bit multiples of this: a frame waits mostly for memory

Floats = NDArray[np.float32]
Quanta = NDArray[np.int16]


class Wardrobe:
    """The baked gaits of the loaded characters, stacked for compiled code."""

    def __init__(self, capacity: int) -> None:
        self.count = 0
        self.poses = np.zeros((capacity, SPEED_STEPS, PHASE_STEPS, JOINTS * 12), np.int16)
        self.treads = np.zeros((capacity, SPEED_STEPS, PHASE_STEPS, 6), np.int16)
        self.rests = np.zeros((capacity, JOINTS, 3))
        self.switches = np.full((capacity, MAX_DETAILS), np.inf)  # where each level starts

    def add(self, character: Character, gait: Gait) -> int:
        index = self.count
        self.poses[index] = np.rint(gait.matrices / _QUANTUM).reshape(self.poses.shape[1:])
        self.treads[index] = np.rint(gait.treads / _QUANTUM).reshape(self.treads.shape[1:])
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
        self._tread = np.empty(6, np.float32)  # scratch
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
        """Fill the table, and return how many people or shadows show. Scale is about `pivot`."""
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
            wardrobe.rests, self._feet, self.table, self._tread,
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
    counts[:], unseen = 0, 0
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
        ground = (view[7] - view[2]) / scale - view[7]
        seen = False
        for height, radius in _BODY_SPHERES:
            seen |= _outside(view, cos_cone, sin_cone, x, y, ground + height) < radius
        if not seen:
            if _outside(view, cos_cone, sin_cone, x, y, ground) < _SHADOW_RADIUS:
                rows[body], levels[body] = unseen, _SHADOW_ONLY
                unseen += 1
            continue
        distance, level = math.sqrt(x * x + y * y + (ground + 0.8) ** 2), 0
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
    starts[1] = row + unseen - first_row
    for body in range(len(characters)):
        if rows[body] >= 0 and levels[body] == _SHADOW_ONLY:
            rows[body] += row
        elif rows[body] >= 0:
            rows[body] += int(starts[4 * (characters[body] * MAX_DETAILS + levels[body])])
            table[rows[body], 4 * MORPH_TEXEL + 3] = morphs[body]
    return row + unseen - first_row


@njit(cache=True, inline="always")
def _outside(view: Array, cos_cone: float, sin_cone: float, x: float, y: float, z: float) -> float:
    """How far a point, given from the eye, is outside the cone about the gaze."""
    squared = x * x + y * y + z * z
    ahead = x * view[3] + y * view[4] + z * view[5]
    aside = math.sqrt(max(squared - ahead * ahead, 0.0))
    if cos_cone > 0 and ahead * cos_cone + aside * sin_cone < 0:  # the apex is nearest
        return math.sqrt(squared)
    return aside * cos_cone - ahead * sin_cone


@njit(cache=True, fastmath={"contract"}, **UNCOUNTED)
def _pose(
    crowd: Array,
    pivot: float,
    characters: IntArray,
    rows: IntArray,
    poses: Quanta,
    treads: Quanta,
    rests: Array,
    feet: Array,
    table: Floats,
    tread: Floats,
) -> None:
    for body in range(len(characters)):
        if rows[body] < 0:
            feet[body, 0, _PHASE] = feet[body, 1, _PHASE] = np.nan
            continue
        character, row = characters[body], table[rows[body]]
        rest = rests[character]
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
            _hold_leg(row, LEGS[side], rest, foot)

        for slot in range(len(SHADOW_JOINTS)):
            out = 12 * JOINTS + 4 * slot
            for axis in range(3):
                row[out + axis] = _joint_place(row, rest, SHADOW_JOINTS[slot], axis)


@njit(cache=True, fastmath=True, **UNCOUNTED)
def _blend(slower: Quanta, quicker: Quanta, faster: float, phase: float, row: Floats) -> None:
    step = (phase % 1) * PHASE_STEPS
    before = int(step) % PHASE_STEPS
    after = (before + 1) % PHASE_STEPS
    later, fast, slow = step - int(step), faster * _QUANTUM, (1 - faster) * _QUANTUM
    of_a, of_b = np.float32(slow * (1 - later)), np.float32(slow * later)
    of_c, of_d = np.float32(fast * (1 - later)), np.float32(fast * later)
    a, b, c, d = slower[before], slower[after], quicker[before], quicker[after]
    for i in range(len(a)):
        row[i] = of_a * a[i] + of_b * b[i] + of_c * c[i] + of_d * d[i]


@njit(cache=True, fastmath=True, **UNCOUNTED)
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
    c, s, up = np.float32(cos), np.float32(sin), np.float32(rise)
    part = row[12 * first : 12 * end]  # indexed from 0, it needs no checks for negative indices
    for joint in range(end - first):
        start = 12 * joint
        for column in range(4):
            i = start + column
            right, ahead = part[i], part[i + 4]
            part[i], part[i + 4] = c * right + s * ahead, c * ahead - s * right
            part[i + 8] *= up
        part[start + 3] += np.float32(x)
        part[start + 7] += np.float32(y)
        part[start + 11] += np.float32(z)


@njit(cache=True, inline="always")
def _joint_place(row: Floats, rest: Array, joint: int, axis: int) -> float:
    i = 12 * joint + 4 * axis
    return (
        row[i] * rest[joint, 0]
        + row[i + 1] * rest[joint, 1]
        + row[i + 2] * rest[joint, 2]
        + row[i + 3]
    )


@njit(cache=True, **UNCOUNTED)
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


@njit(cache=True, **UNCOUNTED)
def _hold_leg(row: Floats, thigh: int, rest: Array, foot: Array) -> None:
    """Move and twist a foot as it is held, and slant the leg from the hip to meet it."""
    if abs(foot[_PULL_X]) + abs(foot[_PULL_Y]) + abs(foot[_TWIST]) < 0.001:
        return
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
