"""Models that match their neighbours' heading and speed. They differ in the weights w.

φ'' = −b φ' − (k/n) Σ w sin(φ − φ_i)        s' = −(c/n) Σ w (s − s_i)
"""

import math

from vrlab.core.arrays import Array
from vrlab.models.compiling import part
from vrlab.models.optics import ground_speed, nearest_in_view
from vrlab.models.records import Record, Records
from vrlab.models.sorting import sort_spans

# Someone standing has no heading, so their pull on the walker's fades out below this speed.
_STANDSTILL = 0.05


def metric(walker: Record, others: Records, spans: Records, memory: Array, p: Record) -> None:
    """w = a / (exp(decay d) + a), within `radius`."""
    count = _pull_by_distance(walker, others, p.a, p.decay, p.radius, 0.0)
    _average(walker, count, p.k, p.c, p.b)


def double_decay(walker: Record, others: Records, spans: Records, memory: Array, p: Record) -> None:
    """w = exp(−slow_decay d₁) a / (exp(decay (d − d₁)) + a), within `radius` beyond d₁."""
    nearest = nearest_in_view(others)
    first = others[nearest].distance if nearest >= 0 else 0.0
    count = _pull_by_distance(walker, others, p.a, p.decay, p.radius, first)
    slow = math.exp(-p.slow_decay * first)
    _average(walker, count, slow * p.k, slow * p.c, p.b)


def topological(walker: Record, others: Records, spans: Records, memory: Array, p: Record) -> None:
    """w = intercept + slope rank, over the ranks at which that is positive."""
    seen = 0
    for i in range(len(others)):
        if others[i].in_view:
            spans[seen].left, spans[seen].owner = others[i].distance, i
            seen += 1
    sort_spans(spans, seen)
    count = 0
    for place in range(seen):
        weight = p.intercept + p.slope * (place + 1)
        if weight > 0:
            _add_pull(walker, others[spans[spans[place].order].owner], weight)
            count += 1
    _average(walker, count, p.k, p.c, p.b)


@part
def _pull_by_distance(
    walker: Record, others: Records, a: float, decay: float, radius: float, start: float
) -> int:
    count = 0
    for i in range(len(others)):
        beyond = others[i].distance - start
        if others[i].in_view and beyond <= radius:
            _add_pull(walker, others[i], a / (math.exp(decay * beyond) + a))
            count += 1
    return count


@part
def _add_pull(walker: Record, other: Record, weight: float) -> None:
    speed = ground_speed(other)
    walker.turn_acceleration += weight * other.velocity_right / max(speed, _STANDSTILL)
    walker.acceleration += weight * (speed - walker.speed)


@part
def _average(walker: Record, count: int, k: float, c: float, b: float) -> None:
    share = 1 / max(count, 1)
    walker.turn_acceleration = k * share * walker.turn_acceleration - b * walker.turn_rate
    walker.acceleration *= c * share
