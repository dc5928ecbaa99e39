"""Walking at any speed, from normative joint angles.

The feet come first: each rolls over its heel, ball and toes at the normative pitch, on a
footprint that the stride law places. The pelvis then rides at the height that gives the knees
their normative bend, and the legs reach from one to the other.

Arrays here are (speeds, phases, ...). `vigour` is the stride as a share of the comfortable
stride: 0 at a standstill, where the gait becomes the idle stance. The constants of the feet's
paths are fitted so that thighs and knees come out at their normative angles.
"""

from dataclasses import dataclass

import numpy as np

from vrlab.avatars import normative
from vrlab.avatars.character import Character, Manner
from vrlab.avatars.skeleton import (
    ARMS,
    JOINT,
    JOINTS,
    LEGS,
    PARENTS,
    SIDE_SIGNS,
    Pose,
    bone_frame,
    rotate,
    rotation,
    smoothstep,
    unit,
)
from vrlab.avatars.stride import STRIDE_EXPONENT, stride_length
from vrlab.core.arrays import Array

STANCE = 0.59  # share of a stride for which a foot is on the ground
COMFORTABLE_SPEED = 1.24
TOP_SPEED = 2.5  # faster walkers keep this speed's poses
SPEED_STEPS = 13  # even steps of stride length, so that blends of two keep the feet planted
PHASE_STEPS = 64
_TOE_BEND = np.radians(38)  # beyond this the foot rolls on over the tips of the toes
_GIVE = 0.012  # share by which a leg may stretch; near straight, a rigid knee would snap


@dataclass(frozen=True)
class Gait:
    """Every pose of one avatar, from a standstill to `TOP_SPEED`."""

    matrices: Array  # (SPEED_STEPS, PHASE_STEPS, JOINTS, 3, 4)
    # (SPEED_STEPS, PHASE_STEPS, 2 feet, 3): the x and y of each foot, but for its rolling, and
    # how far the sole is off the ground. In a steady walk, a foot that is down stays put.
    treads: Array


def bake_gait(character: Character) -> Gait:
    speeds = TOP_SPEED * np.linspace(0, 1, SPEED_STEPS) ** (1 / STRIDE_EXPONENT)
    walk = _Walk(character, speeds)
    return Gait(walk.pose().matrices(character.rest), walk.treads)


def walk_cycle(character: Character, speed: float) -> Pose:
    """One stride on the spot, in `PHASE_STEPS` poses from a left heel strike."""
    pose = _Walk(character, np.array([speed])).pose()
    return Pose(pose.origins[0], pose.rotations[0])


@dataclass(frozen=True)
class _Foot:
    phase: Array  # (phases,) since its own heel strike
    ankle: Array
    rotation: Array
    toes_rotation: Array


class _Walk:
    def __init__(self, character: Character, speeds: Array) -> None:
        self.character = character
        self.rest = character.rest
        self.manner: Manner = character.manner
        self.phase = np.arange(PHASE_STEPS) / PHASE_STEPS
        leg = character.leg_length
        self.stride = (stride_length(speed=speeds, leg_length=leg) * (speeds > 0))[:, None]
        self.vigour = self.stride / stride_length(speed=COMFORTABLE_SPEED, leg_length=leg)
        self.moving = smoothstep(0, 0.55, self.vigour)
        self.treads = np.stack([self._tread(side) for side in (0, 1)], axis=2)
        shape = (len(speeds), PHASE_STEPS, JOINTS)
        self.origins = np.zeros((*shape, 3))
        self.rotations = np.zeros((*shape, 3, 3))

    def pose(self) -> Pose:
        feet = [self._foot(side) for side in (0, 1)]
        self._turn_trunk()
        self._place_pelvis(feet)
        for side in (0, 1):
            self._swing_arm(side)
        if self.character.own_walk is not None:
            self._follow_clip(self.character.own_walk)
        for joint in range(1, LEGS[0]):
            self._attach(joint)
        for side, foot in enumerate(feet):
            self._reach(side, foot)
        return Pose(self.origins, self.rotations)

    def _gain(self, slow: float, fast: float) -> Array:
        """How an amplitude follows vigour: as one power below 1, and another above."""
        return self.vigour ** np.where(self.vigour < 1, slow, fast)

    def _wave(self, peak: float) -> Array:
        return np.cos(2 * np.pi * (self.phase - peak))

    def _attach(self, joint: int) -> None:
        parent = PARENTS[joint]
        bone = rotate(self.rotations[:, :, parent], self.rest[joint] - self.rest[parent])
        self.origins[:, :, joint] = self.origins[:, :, parent] + bone

    def _own_phase(self, side: int) -> tuple[Array, Array]:
        """A foot's phase since its own heel strike, and how far it is through its swing."""
        phase = (self.phase + side / 2) % 1
        return phase, np.clip((phase - STANCE) / (1 - STANCE), 0, 1)

    def _tread(self, side: int) -> Array:
        sign, still = SIDE_SIGNS[side], 1 - self.moving
        phase, swing = self._own_phase(side)
        arch = np.sin(np.pi * swing)
        standing = self.rest[LEGS[side] + 2]
        x = still * standing[0] + self.moving * sign * (
            self.manner.step_width / 2 + 0.014 * arch**2
        )
        strike = 0.285 - 0.014 * np.minimum(self.vigour, 1.0)
        carried = smoothstep(0, 1, swing) - 0.1 * arch**2
        y = standing[1] + self.stride * (strike + carried - phase)
        y -= sign * still * self.manner.stagger / 2
        return np.stack([x, y, 0.018 * self.vigour**0.3 * arch**0.7], axis=-1)

    def _sole(self, side: int) -> tuple[Array, Array]:
        """The points on the ground that the foot rolls over: the heel's back, the toes' tip."""
        x, y, z = self.character.positions.T
        ankle = self.rest[LEGS[side] + 2]
        own = (x - self.rest[list(LEGS), 0].mean()) * SIDE_SIGNS[side] > 0
        floor = z[own].min()
        heel, tip = y[own & (z < floor + 0.006)].min(), y[own & (z < floor + 0.012)].max()
        return np.array([ankle[0], heel, 0]), np.array([ankle[0], tip, 0])

    def _foot(self, side: int) -> _Foot:
        phase, swing = self._own_phase(side)
        flat = smoothstep(0.04, 0.14, phase) * smoothstep(0.48, 0.30, phase)
        pitch = normative.foot_pitch(phase) * (1 - flat) * self._gain(2.1, 1.05)
        soft = np.radians(4)
        tip_pitch = -soft * np.logaddexp(0, (-pitch - _TOE_BEND) / soft)

        ankle, ball = self.rest[LEGS[side] + 2], self.rest[LEGS[side] + 3]
        heel, tip = self._sole(side)
        relaxed = smoothstep(0, 0.4, swing)  # in the air, the toes line up with the foot
        toes_pitch = np.where(pitch > 0, pitch, tip_pitch + relaxed * (pitch - tip_pitch))
        turn, toes_turn = rotation("x", pitch), rotation("x", toes_pitch)
        on_heel = heel + rotate(turn, ankle - heel)
        on_toes = tip + rotate(rotation("x", tip_pitch), ball - tip) + rotate(turn, ankle - ball)
        rolled = np.where(pitch[..., None] > 0, on_heel, on_toes) - ankle * (1, 1, 0)

        toe_out = rotation("z", -SIDE_SIGNS[side] * np.radians(self.manner.toe_out))
        place = rotate(toe_out, rolled)
        sunk = -(place + rotate(turn, ball - ankle) + rotate(toes_turn, tip - ball))[..., 2]
        place[..., 2] += smoothstep(0, 0.01, sunk) * sunk
        place += self.treads[:, :, side]
        return _Foot(phase, place, toe_out @ turn, toe_out @ toes_turn)

    def _turn_trunk(self) -> None:
        gain, manner = self._gain(1.2, 1.0), self.manner
        # The left hip leads at a left heel strike, and is the higher one just after it.
        yaw = -normative.joint_angle("pelvis_rotation", self.phase) * gain * 0.85
        roll = normative.joint_angle("pelvis_obliquity", self.phase) * gain * manner.hip_sway
        roll = roll + (1 - self.moving) * manner.stagger * -0.3  # the weight is on the rear foot
        chest_yaw = np.radians(3.2) * gain * self._wave(0.0)
        chest_roll = -0.28 * roll
        nod = np.radians(0.5) * gain * np.cos(4 * np.pi * (self.phase - 0.12))
        lean = -np.radians(manner.lean) * self.vigour**2 - nod
        for name, of_pelvis, of_chest, of_lean in (
            ("pelvis", 1, 0, 0.3),
            ("spine", 0.45, 0.55, 0.9),
            ("chest", 0, 1, 1),
            ("neck", 0, 0.6, 0.8),
            ("head", 0, 0.2, 0.3),
        ):
            self.rotations[:, :, JOINT[name]] = (
                rotation("z", of_pelvis * yaw + of_chest * chest_yaw)
                @ rotation("y", of_pelvis * roll + of_chest * chest_roll)
                @ rotation("x", of_lean * lean)
            )

    def _knee_bend(self, phase: Array) -> Array:
        return normative.joint_angle("knee_flexion", phase) * self._gain(0.6, 0.8)

    def _bones(self, side: int) -> tuple[float, float]:
        hip, knee, ankle = self.rest[LEGS[side] : LEGS[side] + 3]
        return float(np.linalg.norm(knee - hip)), float(np.linalg.norm(ankle - knee))

    def _span(self, side: int, phase: Array) -> Array:
        """From hip to ankle, with the knee at its normative bend."""
        thigh, shin = self._bones(side)
        return np.sqrt(thigh**2 + shin**2 + 2 * thigh * shin * np.cos(self._knee_bend(phase)))

    def _place_pelvis(self, feet: list[_Foot]) -> None:
        turn = self.rotations[:, :, 0]
        centre = self.rest[list(LEGS)].mean(axis=0)
        sway = -0.021 * self.moving * self._wave(0.27) / np.maximum(self.vigour, 1)
        sway = sway + (1 - self.moving) * self.manner.stagger * 0.25
        place = centre * (1, 1, 0) + sway[..., None] * (1, 0, 0)

        # The smooth bob that best fits the height which each standing leg asks for.
        wanted, say = [], []
        for side, foot in enumerate(feet):
            gap = foot.ankle - place - rotate(turn, self.rest[LEGS[side]] - centre)
            level = gap[..., 0] ** 2 + gap[..., 1] ** 2
            upright = np.sqrt(np.maximum(self._span(side, foot.phase) ** 2 - level, 0.01))
            wanted.append(gap[..., 2] + upright)
            say.append(np.where(foot.phase < 0.5, 1.0, 0.0))
        turns = 4 * np.pi * np.tile(self.phase, 2)
        basis = np.stack([np.ones_like(turns), np.cos(turns), np.sin(turns)], axis=1)
        weight = np.concatenate(say)
        fitted = (np.hstack(wanted) * weight) @ np.linalg.pinv(basis * weight[:, None]).T
        place[..., 2] = fitted @ basis[:PHASE_STEPS].T
        self.origins[:, :, 0] = place + rotate(turn, self.rest[0] - centre)

    def _swing_arm(self, side: int) -> None:
        gain, manner = self._gain(1.5, 1.6), self.manner
        forward = 0.52 - side / 2  # each arm swings forward with the other leg
        shoulder = np.radians(manner.arm_swing) * gain * (self._wave(forward) - 0.35)
        elbow = np.radians(
            manner.elbow_bend + 0.7 * manner.arm_swing * (1 + self._wave(forward + 0.05))
        )
        wrist = np.radians(4) * gain * self._wave(forward + 0.15)
        # The hands keep clear of the swaying hips.
        out = -SIDE_SIGNS[side] * np.radians(1.5) * self.moving * np.ones(PHASE_STEPS)
        hanging = self.rotations[:, :, JOINT["neck"]] @ rotation("y", out)
        angles = np.cumsum([shoulder, elbow * gain, wrist], axis=0)
        for offset, angle in enumerate(angles):
            self.rotations[:, :, ARMS[side] + offset] = hanging @ rotation("x", angle)

    def _follow_clip(self, turns: Array) -> None:
        """Above the pelvis, an imported clip takes over. It fades out toward a standstill."""
        from scipy.spatial.transform import Rotation  # slow to import, and seldom needed

        scaled = turns[:, 1:] * np.minimum(self.vigour, 1.2)[..., None, None]
        matrices = Rotation.from_rotvec(scaled.reshape(-1, 3)).as_matrix()
        self.rotations[:, :, 1 : LEGS[0]] = matrices.reshape(*scaled.shape, 3)

    def _reach(self, side: int, foot: _Foot) -> None:
        first = LEGS[side]
        self._attach(first)
        hip = self.origins[:, :, first]
        thigh, shin = self._bones(side)
        distance = np.linalg.norm(foot.ankle - hip, axis=-1)
        stretch = 1 + _GIVE * np.tanh((distance / self._span(side, foot.phase) - 1) / _GIVE)
        span = np.minimum(distance / stretch, thigh + shin)
        along = (thigh**2 - shin**2 + span**2) / (2 * span)
        ahead = np.sqrt(np.maximum(thigh**2 - along**2, 0))
        for _ in range(2):  # softens the knee's coming straight
            ahead = (np.roll(ahead, 1, axis=1) + 2 * ahead + np.roll(ahead, -1, axis=1)) / 4
        axis = unit(foot.ankle - hip)
        hinge = rotation("z", -SIDE_SIGNS[side] * np.radians(self.manner.toe_out) / 3)[:, 0]
        front = unit(np.cross(hinge, axis))
        knee = hip + (distance / span)[..., None] * (
            along[..., None] * axis + ahead[..., None] * front
        )

        for joint, start, end in ((first, hip, knee), (first + 1, knee, foot.ankle)):
            resting = bone_frame(self.rest[joint + 1] - self.rest[joint], np.array([1.0, 0, 0]))
            self.rotations[:, :, joint] = bone_frame(end - start, hinge) @ resting.T
            self.origins[:, :, joint + 1] = end
        self.rotations[:, :, first + 2] = foot.rotation
        self.rotations[:, :, first + 3] = foot.toes_rotation
        self._attach(first + 3)
