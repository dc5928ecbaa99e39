"""A sort and a heap over spans, in place. NumPy's would allocate, and take seconds to compile."""

import math

from vrlab.models.compiling import part
from vrlab.models.records import Records

_RUN = 16


@part
def sort_spans(spans: Records, count: int) -> None:
    """Make `order` list the first `count` spans by their left edge, in O(n log n) at worst.

    Dealt into bins, they are mostly so nearly sorted that insertion finishes the job. If a
    bin is crowded, insertion sorts short runs, and those are merged.
    """
    run = count if _deal_into_bins(spans, count) <= _RUN else _RUN
    first = 0
    for i in range(1, count):
        if i == first + run:
            first = i
        place, index = i, spans[i].order
        while place > first and spans[spans[place - 1].order].left > spans[index].left:
            spans[place].order = spans[place - 1].order
            place -= 1
        spans[place].order = index
    while run < count:
        for first in range(0, count, 2 * run):
            middle, end = min(first + run, count), min(first + 2 * run, count)
            a, b = first, middle
            for place in range(first, end):
                if b == end or (
                    a < middle and spans[spans[a].order].left <= spans[spans[b].order].left
                ):
                    spans[place].spare = spans[a].order
                    a += 1
                else:
                    spans[place].spare = spans[b].order
                    b += 1
        for place in range(count):
            spans[place].order = spans[place].spare
        run *= 2


@part
def _deal_into_bins(spans: Records, count: int) -> int:
    """Order the spans by which of `count` equal bins they start in; return the fullest's size."""
    low, high = math.inf, -math.inf
    for i in range(count):
        low, high = min(low, spans[i].left), max(high, spans[i].left)
        spans[i].order, spans[i].spare = i, 0
    if count <= _RUN:
        return count
    scale = (count - 1) / (high - low)
    for i in range(count):
        spans[_bin((spans[i].left - low) * scale, count)].spare += 1
    total = fullest = 0
    for i in range(count):
        fullest = max(fullest, spans[i].spare)
        spans[i].spare, total = total, total + spans[i].spare
    for i in range(count):
        filling = spans[_bin((spans[i].left - low) * scale, count)]
        spans[filling.spare].order = i
        filling.spare += 1
    return fullest


@part
def _bin(place: float, count: int) -> int:
    return int(place) if 0 <= place < count else 0  # NaN must not become an index


@part
def push_span(spans: Records, size: int, index: int) -> None:
    """Add a span to the heap of `size` entries in `spare`, whose top is the nearest."""
    place, distance = size, spans[index].distance
    while place > 0:
        parent = (place - 1) >> 1
        if spans[spans[parent].spare].distance <= distance:
            break
        spans[place].spare = spans[parent].spare
        place = parent
    spans[place].spare = index


@part
def pop_span(spans: Records, size: int) -> None:
    """Remove the top of the heap, leaving `size` entries."""
    index = spans[size].spare
    place, child = 0, 1
    while child < size:
        if (
            child + 1 < size
            and spans[spans[child + 1].spare].distance < spans[spans[child].spare].distance
        ):
            child += 1
        if spans[spans[child].spare].distance >= spans[index].distance:
            break
        spans[place].spare = spans[child].spare
        place, child = child, 2 * child + 1
    spans[place].spare = index
