"""What a walker sees of its neighbours. Compiled, for the laws and the integrators to call.

A neighbour is a disc of width w at distance d and eccentricity β, positive to the right.
"""

import math

from vrlab.models.compiling import part
from vrlab.models.records import Record, Records
from vrlab.models.sorting import pop_span, push_span, sort_spans

# Keeps the rates finite when two walkers pass through each other.
_LEAST_DISTANCE = 1e-3

_SERIES_REACH = math.tan(math.pi / 8)
_ARCTANGENT_SERIES = tuple((-1) ** k / (2 * k + 1) for k in range(13, -1, -1))


@part
def _arctangent(y: float, x: float) -> float:
    """atan2 within 1e-12. It is quicker than the C library's, and the same on every system."""
    small, large = min(abs(x), abs(y)), max(abs(x), abs(y), 1e-300)
    upper = small > _SERIES_REACH * large
    t = (small - large if upper else small) / (small + large if upper else large)
    series = 0.0
    for coefficient in _ARCTANGENT_SERIES:
        series = series * (t * t) + coefficient
    angle = t * series + (math.pi / 4 if upper else 0.0)
    angle = math.pi / 2 - angle if abs(y) > abs(x) else angle
    return math.copysign(math.pi - angle if x < 0 else angle, y)


@part
def set_view(walker: Record, field_of_view: float) -> None:
    walker.field_of_view = min(field_of_view, 2 * math.pi)
    walker.view_cosine = math.cos(walker.field_of_view / 2) - 1e-12


@part
def face(walker: Record, time: float, heading: float, turn_rate: float, speed: float) -> None:
    """Set the walker's state and clear the law's last answer."""
    walker.time = time
    walker.heading = heading
    walker.sine = math.sin(heading)
    walker.cosine = math.cos(heading)
    walker.turn_rate = turn_rate
    walker.speed = speed
    walker.turn_acceleration = walker.turn = walker.acceleration = 0.0


@part
def look(walker: Record, other: Record, dx: float, dy: float, vx: float, vy: float) -> None:
    """Bring a neighbour's offset and velocity into the walker's frame. NaN means absent."""
    distance = math.sqrt(dx * dx + dy * dy) + 0.0 * (vx + vy)
    other.distance = _LEAST_DISTANCE if distance < _LEAST_DISTANCE else distance
    other.right = dx * walker.cosine - dy * walker.sine
    other.ahead = dx * walker.sine + dy * walker.cosine
    other.velocity_right = vx * walker.cosine - vy * walker.sine
    other.velocity_ahead = vx * walker.sine + vy * walker.cosine
    other.in_view = other.ahead >= distance * walker.view_cosine


@part
def eccentricity(other: Record) -> float:
    return _arctangent(other.right, other.ahead)


@part
def visual_angle(other: Record) -> float:
    """θ = 2 atan(w / 2d)"""
    return 2 * _arctangent(other.width, 2 * other.distance)


@part
def bearing_rate(walker: Record, other: Record) -> float:
    """How fast the direction to a neighbour turns. Less the walker's turn rate, it is ψ'."""
    gaining = other.velocity_ahead - walker.speed
    return (other.ahead * other.velocity_right - other.right * gaining) / other.distance**2


@part
def expansion(walker: Record, other: Record) -> float:
    """θ' = −w d' / (d² + w² / 4), positive as the neighbour looms."""
    gaining = other.velocity_ahead - walker.speed
    receding = other.right * other.velocity_right + other.ahead * gaining
    return -other.width * receding / (other.distance * (other.distance**2 + other.width**2 / 4))


@part
def ground_speed(other: Record) -> float:
    return math.sqrt(other.velocity_right**2 + other.velocity_ahead**2)


@part
def nearest_in_view(others: Records) -> int:
    """Its index, or -1 if nobody is in view."""
    nearest, least = -1, math.inf
    for i in range(len(others)):
        if others[i].in_view and others[i].distance < least:
            nearest, least = i, others[i].distance
    return nearest


@part
def add_spans(spans: Records, count: int, other: Record, owner: int) -> int:
    """Append the span that a neighbour covers, and return the new count."""
    other.visual_angle = visual_angle(other)
    return add_arc(spans, count, eccentricity(other), other.visual_angle, other.distance, owner)


@part
def add_arc(
    spans: Records, count: int, centre: float, angle: float, distance: float, owner: int
) -> int:
    """Append an arc, in two spans if it crosses the direction straight behind."""
    left = centre - angle / 2
    if left < -math.pi:
        left += 2 * math.pi
    right = left + angle
    for _ in range(2 if right > math.pi else 1):
        span = spans[count]
        span.left, span.right = left, min(right, math.pi)
        span.distance, span.owner = distance, owner
        count += 1
        left, right = -math.pi, right - 2 * math.pi
    return count


@part
def merge_spans(spans: Records, count: int, place: int) -> tuple[int, int, int]:
    """Of sorted spans, join those that overlap from `place` on.

    Returns the spans that hold the left and the right edge, and the next place.
    """
    first = last = spans[place].order
    place += 1
    while place < count and spans[spans[place].order].left <= spans[last].right:
        if spans[spans[place].order].right > spans[last].right:
            last = spans[place].order
        place += 1
    return first, last, place


@part
def measure_visibility(others: Records, spans: Records) -> None:
    """Set the share of each neighbour in view that nearer ones leave uncovered; 0 for the rest.

    One sweep from left to right, with a heap of the spans under it, gives each stretch of the
    field to its nearest owner: O(n log n).
    """
    count = 0
    for i in range(len(others)):
        others[i].visibility = 0.0
        if others[i].in_view:
            count = add_spans(spans, count, others[i], i)
    sort_spans(spans, count)
    size, at = 0, -math.pi
    for place in range(count + 1):
        upto = spans[spans[place].order].left if place < count else math.pi
        while size > 0:
            top = spans[spans[0].spare]
            end = min(top.right, upto)
            if end > at:
                owner = others[top.owner]
                owner.visibility += (end - at) / owner.visual_angle
                at = end
            if top.right > upto:
                break
            size -= 1
            pop_span(spans, size)
        if place < count:
            at = upto
            push_span(spans, size, spans[place].order)
            size += 1


@part
def describe_neighbours(walker: Record, others: Records, spans: Records) -> None:
    """Fill in every optical variable of every neighbour."""
    measure_visibility(others, spans)
    for i in range(len(others)):
        other = others[i]
        unless_absent = 0.0 * other.distance
        other.visibility = min(other.visibility, 1.0) + unless_absent
        other.eccentricity = eccentricity(other) + unless_absent
        other.visual_angle = visual_angle(other) + unless_absent
        other.angular_velocity = bearing_rate(walker, other) - walker.turn_rate
        other.expansion = expansion(walker, other)
