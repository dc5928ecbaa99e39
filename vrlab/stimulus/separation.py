"""Jitter that leaves no two bodies, nor a body and the participant, in the same place."""

from dataclasses import dataclass

import numpy as np

from vrlab.core.arrays import Array, BoolArray
from vrlab.protocol.draws import Draws
from vrlab.protocol.fields import SPREAD_LIMIT
from vrlab.stimulus.places import to_polar, to_xy

REDRAWS = 8
PUSHES = 60
_SLACK = 1e-9  # bodies that just touch do not overlap
_OVERSHOOT = 0.002  # metres; without it, pushing would only approach a solution


@dataclass(frozen=True)
class Jittering:
    """Arrays with a row for each body."""

    spread: Array  # (n, 4) of distance, angle, x and y
    gaussian: BoolArray
    room: Array  # (n + 1, n + 1) least distance between centres; the participant comes last
    unoccluded: BoolArray  # (n, n) pairs that must not hide each other
    width: Array

    def settle(self, distance: Array, angle: Array, draws: Draws) -> tuple[Array, BoolArray]:
        """Jittered places, and who is still in conflict.

        Those in conflict draw again, which keeps the distribution where there is room. In a
        row too tight for luck they are then pushed apart, within the jitter's limits.
        """
        count = len(distance)
        units = self._draw(np.ones(count, dtype=bool), draws)
        limit = np.where(self.gaussian, SPREAD_LIMIT, 1.0)[:, None]
        per_spread = np.divide(1, self.spread, out=np.zeros((count, 4)), where=self.spread > 0)
        for turn in range(REDRAWS + PUSHES):
            moved = units * self.spread
            xy = to_xy(distance + moved[:, 0], angle + moved[:, 1]) + moved[:, 2:]
            push, conflict = self._conflicts(xy)
            if not conflict.any() or not self.spread[conflict].any():
                break
            if turn < REDRAWS:
                units[conflict] = self._draw(conflict, draws)
                continue
            reach, bearing = to_polar(xy)
            sin, cos = np.sin(bearing), np.cos(bearing)
            outward = push[:, 0] * sin + push[:, 1] * cos
            around = (push[:, 0] * cos - push[:, 1] * sin) / np.maximum(reach, 0.1)
            units += np.column_stack((outward, around, push)) * per_spread
            units = np.clip(units, -limit, limit)
        return xy, conflict

    def _draw(self, who: BoolArray, draws: Draws) -> Array:
        varies = self.spread[who] > 0
        gaussian = varies & self.gaussian[who, None]
        units = np.zeros(varies.shape)
        units[gaussian] = draws.normal(int(gaussian.sum()))
        units[varies & ~gaussian] = draws.spread("uniform", int((varies & ~gaussian).sum()))
        return units

    def _conflicts(self, xy: Array) -> tuple[Array, BoolArray]:
        """For each body, the move that would end its conflicts, and whether it has any."""
        everyone = np.append(xy[:, 0] + 1j * xy[:, 1], 0)
        apart = everyone[:-1, None] - everyone
        distance = np.abs(apart)
        short = self.room[:-1] - distance
        close = short > _SLACK
        share = np.where(close, 0.7 * short + _OVERSHOOT, 0) / np.maximum(distance, 1e-6)
        moves = (apart * share).sum(axis=1)
        push, conflict = np.column_stack((moves.real, moves.imag)), close.any(axis=1)
        if self.unoccluded.any():
            reach, bearing = to_polar(xy)
            half = np.arctan2(self.width / 2, reach)
            between = (bearing[:, None] - bearing + np.pi) % (2 * np.pi) - np.pi
            short = half[:, None] + half - np.abs(between)
            hiding = self.unoccluded & (short > _SLACK)
            turn = np.where(hiding, np.sign(between) * (0.7 * short + _OVERSHOOT), 0).sum(axis=1)
            push += to_xy(reach * turn, bearing + np.pi / 2)
            conflict |= hiding.any(axis=1)
        return push, conflict
