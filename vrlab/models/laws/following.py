"""The ten speed laws of Rio, Rhea & Warren (2014). With no leader, the speed stays as it is.

Δx is the gap, Δv the leader's speed minus the follower's speed v.
"""

import math

from vrlab.core.arrays import Array
from vrlab.models import optics
from vrlab.models.compiling import part
from vrlab.models.published import LONGEST_DELAY
from vrlab.models.records import MEMORY_SIZE, Record, Records

_OVERTAKEN_COSINE = math.cos(math.radians(135))
# Floors for the ratio law, whose powers are undefined at zero and below.
_LEAST_SPEED = 1e-3
_LEAST_GAP = 0.05

# `speed_delay` keeps a ring of (time, Δv) after a count of its entries.
_RING = (MEMORY_SIZE - 4) // 2
_RING_SPACING = 1.2 * LONGEST_DELAY / _RING


def speed_matching(
    walker: Record, others: Records, spans: Records, memory: Array, p: Record
) -> None:
    leader, _, difference = _pursuit(walker, others)
    if leader >= 0:
        walker.acceleration = p.c * difference


def initial_distance(
    walker: Record, others: Records, spans: Records, memory: Array, p: Record
) -> None:
    leader, gap, _ = _pursuit(walker, others)
    if leader >= 0:
        walker.acceleration = p.c * (gap - _first_gap(memory, leader, gap))


def free_distance(
    walker: Record, others: Records, spans: Records, memory: Array, p: Record
) -> None:
    leader, gap, _ = _pursuit(walker, others)
    if leader >= 0:
        walker.acceleration = p.c * (gap - p.x0)


def velocity_distance(
    walker: Record, others: Records, spans: Records, memory: Array, p: Record
) -> None:
    leader, gap, _ = _pursuit(walker, others)
    if leader >= 0:
        walker.acceleration = p.c * (gap - p.alpha - p.beta * walker.speed)


def ratio(walker: Record, others: Records, spans: Records, memory: Array, p: Record) -> None:
    leader, gap, difference = _pursuit(walker, others)
    if leader >= 0:
        gain = p.c * max(walker.speed, _LEAST_SPEED) ** p.M / max(abs(gap), _LEAST_GAP) ** p.L
        walker.acceleration = gain * difference


def linear(walker: Record, others: Records, spans: Records, memory: Array, p: Record) -> None:
    leader, gap, difference = _pursuit(walker, others)
    if leader >= 0:
        walker.acceleration = p.c1 * difference + p.c2 * (gap - p.alpha - p.beta * walker.speed)


def speed_damping(
    walker: Record, others: Records, spans: Records, memory: Array, p: Record
) -> None:
    leader, _, difference = _pursuit(walker, others)
    if leader >= 0:
        walker.acceleration = p.c * difference - p.d * walker.speed


def distance_damping(
    walker: Record, others: Records, spans: Records, memory: Array, p: Record
) -> None:
    leader, gap, _ = _pursuit(walker, others)
    if leader >= 0:
        walker.acceleration = p.c * (gap - _first_gap(memory, leader, gap)) - p.d * walker.speed


def speed_delay(walker: Record, others: Records, spans: Records, memory: Array, p: Record) -> None:
    _, _, difference = _pursuit(walker, others)
    walker.acceleration = p.c * _delayed(memory, walker.time, difference, p.tau)


def expansion(walker: Record, others: Records, spans: Records, memory: Array, p: Record) -> None:
    leader, gap, _ = _pursuit(walker, others)
    if leader >= 0:
        # Past the leader, haste makes them shrink; unreversed, that would feed on itself.
        looming = optics.expansion(walker, others[leader])
        walker.acceleration = -p.b * (looming if gap >= 0 else -looming)


@part
def _pursuit(walker: Record, others: Records) -> tuple[int, float, float]:
    """The leader's index or -1, Δx and Δv. Δx is negative once the leader is right behind."""
    leader = walker.leader if walker.leader >= 0 else optics.nearest_in_view(others)
    if leader < 0 or math.isnan(others[leader].distance):
        return -1, 0.0, 0.0
    other = others[leader]
    overtaken = other.ahead < _OVERTAKEN_COSINE * other.distance
    gap = -other.distance if overtaken else other.distance
    return leader, gap, optics.ground_speed(other) - walker.speed


@part
def _first_gap(memory: Array, leader: int, gap: float) -> float:
    """The gap when this leader was first followed."""
    if memory[0] != leader + 1:
        memory[0], memory[1] = leader + 1, gap
    return memory[1]


@part
def _delayed(memory: Array, now: float, value: float, delay: float) -> float:
    """Note the value, and return the one `delay` ago; before the start, the first."""
    count = int(memory[0])
    # The integrator goes back in time when it retries a step.
    while count > 1 and memory[_slot(count - 1)] >= now:
        count -= 1
    then = now - delay
    later, later_value, result = now, value, value
    entry = count - 1
    while entry >= max(count - _RING, 0):
        time, result = memory[_slot(entry)], memory[_slot(entry) + 1]
        if time <= then:
            if later > time:
                result += (later_value - result) * (then - time) / (later - time)
            break
        later, later_value = time, result
        entry -= 1
    if count == 0 or now - memory[_slot(count - 1)] >= _RING_SPACING:
        memory[_slot(count)], memory[_slot(count) + 1] = now, value
        count += 1
    memory[0] = count
    return result


@part
def _slot(entry: int) -> int:
    return 2 + 2 * (entry % _RING)
