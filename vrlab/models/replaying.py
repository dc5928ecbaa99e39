"""The integrator for one walker among neighbours whose motion is given.

Bogacki and Shampine's third-order pair chooses its own steps, so the cost does not depend on
the sample rate and stiff parameter values stay stable. Cubic interpolation gives the samples.
"""

import math

import numpy as np

from vrlab.core.arrays import Array, BoolArray
from vrlab.models.compiling import call_law, floats_at, kernel, part
from vrlab.models.optics import face, look, set_view
from vrlab.models.records import FASTEST_SPEED, FASTEST_TURN, Record, Records

# One scenario. Its arrays stay where they are and are named by their addresses; 0 is none.
RUN = np.dtype(
    [(name, "i8") for name in ("position", "velocity", "width", "given_speed", "given_heading")]
    + [(name, "i8") for name in ("samples", "neighbours", "leader", "offset")]
    + [(name, "f8") for name in ("interval", "field_of_view")]
    + [(name, "f8") for name in ("x", "y", "heading", "turn_rate", "speed")]
)

State = tuple[float, float, float, float, float]  # x, y, heading, turn rate, speed

_LONGEST_STEP = 0.1
# At a jump in a law, as when someone leaves the view, a step this short is taken as it is.
_SHORTEST_STEP = 0.002
# Error allowed in one step.
_METRES, _RADIANS, _RADIANS_A_SECOND, _METRES_A_SECOND = 1e-4, 2e-5, 2e-4, 5e-5


@kernel
def replay(
    runs: Records,
    keeps_turning: bool,
    xy: Array,
    heading: Array,
    speed: Array,
    diverged: BoolArray,
    walkers: Records,
    others: Records,
    spans: Records,
    memories: Array,
    values: Array,
) -> None:
    """Write each run's samples from its `offset` on."""
    walker, memory = walkers[0], memories[0]
    for r in range(len(runs)):
        run = runs[r]
        present = others[: run.neighbours]
        for i in range(run.neighbours):
            present[i].width = floats_at(run.width)[i]
        for i in range(len(memory)):
            memory[i] = 0.0
        set_view(walker, run.field_of_view)
        walker.leader = run.leader
        walker.heading_is_given = run.given_heading != 0

        state = (run.x, run.y, run.heading, run.turn_rate if keeps_turning else 0.0, run.speed)
        time, step, end = 0.0, _LONGEST_STEP / 4, (run.samples - 1) * run.interval
        k1 = _rates(run, time, state, walker, present, spans, memory, values)
        written = 0
        while written < run.samples:
            last = time + step >= end
            if last:
                step = end - time
            middle = _moved(state, k1, step / 2)
            k2 = _rates(run, time + step / 2, middle, walker, present, spans, memory, values)
            late = _moved(state, k2, 0.75 * step)
            k3 = _rates(run, time + 0.75 * step, late, walker, present, spans, memory, values)
            after = _moved(_moved(_moved(state, k1, step * 2 / 9), k2, step / 3), k3, step * 4 / 9)
            k4 = _rates(run, time + step, after, walker, present, spans, memory, values)
            error = step * _error(k1, k2, k3, k4)
            if error <= 1 or step <= _SHORTEST_STEP:
                if not (
                    error < math.inf and abs(after[4]) < FASTEST_SPEED and abs(k4[2]) < FASTEST_TURN
                ):
                    break
                while written < run.samples and (last or written * run.interval <= time + step):
                    at = run.offset + written
                    share = (written * run.interval - time) / step if step > 0 else 0.0
                    xy[at, 0], xy[at, 1], heading[at], _, speed[at] = _between(
                        state, k1, after, k4, step, share
                    )
                    written += 1
                time, state, k1 = time + step, after, k4
            factor = min(0.85 / error ** (1 / 3), 3.0) if error < 70 else 0.2
            step = min(max(step * factor, _SHORTEST_STEP), _LONGEST_STEP)

        diverged[r] = written < run.samples
        for sample in range(run.samples):
            at = run.offset + sample
            if sample >= written:
                xy[at, 0] = xy[at, 1] = heading[at] = speed[at] = math.nan
                continue
            if run.given_heading:
                heading[at] = floats_at(run.given_heading)[sample]
            if run.given_speed:
                speed[at] = floats_at(run.given_speed)[sample]


@part
def _rates(
    run: Record,
    time: float,
    state: State,
    walker: Record,
    others: Records,
    spans: Records,
    memory: Array,
    values: Array,
) -> State:
    x, y, heading, turn_rate, speed = state
    before = max(min(int(time / run.interval), run.samples - 2), 0)
    after = min(before + 1, run.samples - 1)
    share = time / run.interval - before
    if run.given_heading:
        given = floats_at(run.given_heading)
        heading = given[before] + share * (given[after] - given[before])
        turn_rate = (given[after] - given[before]) / run.interval
    if run.given_speed:
        given = floats_at(run.given_speed)
        speed = given[before] + share * (given[after] - given[before])
    face(walker, time, heading, turn_rate, speed)

    position, velocity = floats_at(run.position), floats_at(run.velocity)
    for i in range(len(others)):
        a, b = 2 * (before * len(others) + i), 2 * (after * len(others) + i)
        look(
            walker,
            others[i],
            position[a] + share * (position[b] - position[a]) - x,
            position[a + 1] + share * (position[b + 1] - position[a + 1]) - y,
            velocity[a] + share * (velocity[b] - velocity[a]),
            velocity[a + 1] + share * (velocity[b + 1] - velocity[a + 1]),
        )
    call_law(walker.law, walker, others, spans, memory, values)
    return (
        speed * walker.sine,
        speed * walker.cosine,
        0.0 if run.given_heading else turn_rate + walker.turn,
        0.0 if run.given_heading else walker.turn_acceleration,
        0.0 if run.given_speed else walker.acceleration,
    )


@part
def _moved(state: State, rates: State, time: float) -> State:
    return (
        state[0] + time * rates[0],
        state[1] + time * rates[1],
        state[2] + time * rates[2],
        state[3] + time * rates[3],
        state[4] + time * rates[4],
    )


@part
def _error(k1: State, k2: State, k3: State, k4: State) -> float:
    """The two solutions' difference per second, as a share of what is allowed."""
    zero = (0.0, 0.0, 0.0, 0.0, 0.0)
    e = _moved(_moved(_moved(_moved(zero, k1, -5 / 72), k2, 1 / 12), k3, 1 / 9), k4, -1 / 8)
    return math.sqrt(
        (e[0] ** 2 + e[1] ** 2) / _METRES**2
        + (e[2] / _RADIANS) ** 2
        + (e[3] / _RADIANS_A_SECOND) ** 2
        + (e[4] / _METRES_A_SECOND) ** 2
    )


@part
def _between(
    start: State, start_rates: State, end: State, end_rates: State, step: float, share: float
) -> State:
    """The cubic with these values and slopes, a share of the way along."""
    rest = 1 - share
    state = _moved(start, _moved(end, start, -1.0), share**2 * (3 - 2 * share))
    state = _moved(state, start_rates, step * share * rest**2)
    return _moved(state, end_rates, -step * share**2 * rest)
