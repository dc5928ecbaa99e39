"""The integrator for a group whose members all follow one law, updated together at a fixed step."""

import math

from vrlab.core.arrays import Array
from vrlab.models.compiling import call_law, kernel, part
from vrlab.models.optics import face, look, set_view
from vrlab.models.records import (
    FASTEST_SPEED,
    FASTEST_TURN,
    HEADING,
    SPEED,
    STATE_SIZE,
    TURN_RATE,
    Record,
    Records,
    X,
    Y,
)

# The planes of `work`, each shaped like the state.
_TRIAL, _RATES, _SUM = range(3)
WORK_PLANES = 3


@kernel
def advance(
    state: Array,
    work: Array,
    start: float,
    step: float,
    steps: int,
    euler: bool,
    field_of_view: float,
    position: Array,
    velocity: Array,
    walkers: Records,
    others: Records,
    spans: Records,
    memories: Array,
    values: Array,
) -> int:
    """Take classical Runge-Kutta or semi-implicit Euler steps, and return how many went well.

    `others` lists the outsiders, who move on from `position` at their `velocity`, and then
    the members. A step that diverges leaves the state as it was.
    """
    walker = walkers[0]
    set_view(walker, field_of_view)
    trial, rates, total = work[_TRIAL], work[_RATES], work[_SUM]
    for done in range(steps):
        for stage in range(1 if euler else 4):
            ahead = 0.0 if stage == 0 else step if stage == 3 else step / 2
            weight = 1.0 if euler else 1 / 6 if stage == 0 or stage == 3 else 1 / 3
            for i in range(len(state)):
                for j in range(STATE_SIZE):
                    trial[i, j] = state[i, j] + ahead * rates[i, j] if stage else state[i, j]
            elapsed = done * step + ahead
            _find_rates(
                trial,
                rates,
                start,
                elapsed,
                position,
                velocity,
                walker,
                others,
                spans,
                memories,
                values,
            )
            for i in range(len(state)):
                for j in range(STATE_SIZE):
                    so_far = total[i, j] if stage else state[i, j]
                    total[i, j] = so_far + weight * step * rates[i, j]
        for i in range(len(state)):
            if euler:  # moving at the new velocity keeps oscillations from growing
                total[i, HEADING] += step * (total[i, TURN_RATE] - state[i, TURN_RATE])
                total[i, X] = state[i, X] + step * total[i, SPEED] * math.sin(total[i, HEADING])
                total[i, Y] = state[i, Y] + step * total[i, SPEED] * math.cos(total[i, HEADING])
            turning = abs(total[i, TURN_RATE]) + abs(total[i, HEADING] - state[i, HEADING]) / step
            if not (abs(total[i, SPEED]) < FASTEST_SPEED and turning < FASTEST_TURN):
                return done
        for i in range(len(state)):
            for j in range(STATE_SIZE):
                state[i, j] = total[i, j]
    return steps


@part
def _find_rates(
    state: Array,
    rates: Array,
    start: float,
    elapsed: float,
    position: Array,
    velocity: Array,
    walker: Record,
    others: Records,
    spans: Records,
    memories: Array,
    values: Array,
) -> None:
    for i in range(len(state)):
        rates[i, X] = state[i, SPEED] * math.sin(state[i, HEADING])
        rates[i, Y] = state[i, SPEED] * math.cos(state[i, HEADING])
    outsiders = len(position)
    for i in range(len(state)):
        x, y = state[i, X], state[i, Y]
        face(walker, start + elapsed, state[i, HEADING], state[i, TURN_RATE], state[i, SPEED])
        for j in range(outsiders):
            vx, vy = velocity[j, 0], velocity[j, 1]
            dx, dy = position[j, 0] + elapsed * vx - x, position[j, 1] + elapsed * vy - y
            look(walker, others[j], dx, dy, vx, vy)
        for j in range(len(state)):
            dx = math.nan if j == i else state[j, X] - x
            look(walker, others[outsiders + j], dx, state[j, Y] - y, rates[j, X], rates[j, Y])
        call_law(walker.law, walker, others, spans, memories[i], values)
        rates[i, HEADING] = walker.turn_rate + walker.turn
        rates[i, TURN_RATE] = walker.turn_acceleration
        rates[i, SPEED] = walker.acceleration
