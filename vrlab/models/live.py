"""Models that walk step by step: a simulated participant, a responsive crowd or a swarm."""

import math
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from vrlab.core.arrays import Array
from vrlab.models.model import Model
from vrlab.models.records import HEADING, SPEED, STATE_SIZE, TURN_RATE, X, Y
from vrlab.models.scenario import BODY_WIDTH, WalkerState
from vrlab.models.stepping import WORK_PLANES, advance
from vrlab.models.workspace import Workspace, shaped

_LONGEST_LIVE_STEP = 1 / 25
_NOBODY = np.empty((0, 2))


class LiveGroup:
    """Walkers who respond to each other, and to outsiders whose motion comes from elsewhere.

    `xy`, `heading`, `turn_rate` and `speed` are views of the state: copy them to keep them,
    write to them to change it. On divergence the last good state stays, and `diverged` is set.
    """

    def __init__(
        self,
        model: Model,
        *,
        xy: ArrayLike,
        heading: ArrayLike,
        speed: ArrayLike,
        width: ArrayLike = BODY_WIDTH,
        other_width: ArrayLike = (),
        field_of_view: float = math.pi,
        leader: int | None = None,
        method: Literal["rk4", "euler"] = "rk4",
    ) -> None:
        """`leader` is an outsider's index; without one, followers take the nearest in view."""
        members, outsiders = len(np.asarray(xy)), np.size(other_width)
        if leader is not None and not 0 <= leader < outsiders:
            raise ValueError(f"the leader is number {leader} of {outsiders} outsiders")
        self._state = np.zeros((members, STATE_SIZE))
        self.xy = self._state[:, X : Y + 1]
        self.heading = self._state[:, HEADING]
        self.turn_rate = self._state[:, TURN_RATE]
        self.speed = self._state[:, SPEED]
        self.xy[:], self.heading[:], self.speed[:] = xy, heading, speed
        self.time = 0.0
        self.diverged = False

        self._space = Workspace(model, neighbours=outsiders + members, walkers=members)
        self._space.others["width"][:outsiders] = other_width
        self._space.others["width"][outsiders:] = width
        self._space.walker["leader"] = -1 if leader is None else leader
        self._work = np.zeros((WORK_PLANES, members, STATE_SIZE))
        self._outsiders_shape = (outsiders, 2)
        self._settings = (method == "euler", float(field_of_view))
        self._advance(1.0, 0, _NOBODY, _NOBODY)  # so that nothing is compiled during a trial

    @property
    def velocity(self) -> Array:
        return self.speed[:, None] * np.stack([np.sin(self.heading), np.cos(self.heading)], axis=1)

    def step(
        self,
        dt: float,
        other_position: ArrayLike = _NOBODY,
        other_velocity: ArrayLike = _NOBODY,
        *,
        steps: int = 1,
    ) -> None:
        """Take steps of `dt`. The outsiders are given as at the start; NaN means absent."""
        if dt > 0 and not self.diverged:
            position = shaped(other_position, self._outsiders_shape, "the others' position")
            velocity = shaped(other_velocity, self._outsiders_shape, "the others' velocity")
            self._advance(float(dt), steps, position, velocity)

    def _advance(self, dt: float, steps: int, position: Array, velocity: Array) -> None:
        done = advance(
            self._state,
            self._work,
            self.time,
            dt,
            steps,
            *self._settings,
            position,
            velocity,
            *self._space.arrays,
        )
        self.time += done * dt
        self.diverged = done < steps
        self._space.raise_failure()


class LiveWalker:
    """One walker among neighbours whose motion comes from elsewhere."""

    def __init__(
        self,
        model: Model,
        start: WalkerState,
        *,
        width: ArrayLike,
        field_of_view: float = math.pi,
        leader: int | None = None,
    ) -> None:
        self._keeps_turning = model.keeps_turning
        self._group = LiveGroup(
            model,
            xy=[[start.x, start.y]],
            heading=start.heading,
            speed=start.speed,
            other_width=width,
            field_of_view=field_of_view,
            leader=leader,
        )
        self._row = self._group._state[0]
        self.state = start

    @property
    def state(self) -> WalkerState:
        x, y, heading, turn_rate, speed = self._row.tolist()
        return WalkerState(x, y, heading, speed, turn_rate)

    @state.setter
    def state(self, state: WalkerState) -> None:
        turn_rate = state.turn_rate if self._keeps_turning else 0.0
        self._row[:] = state.x, state.y, state.heading, turn_rate, state.speed

    @property
    def diverged(self) -> bool:
        return self._group.diverged

    def step(self, dt: float, position: ArrayLike, velocity: ArrayLike) -> WalkerState:
        """Walk on for `dt`. The neighbours are given as at its start; NaN means absent."""
        steps = max(math.ceil(dt / _LONGEST_LIVE_STEP), 1)
        self._group.step(dt / steps, position, velocity, steps=steps)
        return self.state
