"""A sort and a heap over spans, in place. NumPy's would allocate, and take seconds to compile."""

from vrlab.models.compiling import part
from vrlab.models.records import Records

_RUN = 16


@part
def sort_spans(spans: Records, count: int) -> None:
    """Make `order` list the first `count` spans by their left edge: a merge sort."""
    for i in range(count):
        first, place, left = i - i % _RUN, i, spans[i].left
        while place > first and spans[spans[place - 1].order].left > left:
            spans[place].order = spans[place - 1].order
            place -= 1
        spans[place].order = i
    run = _RUN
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
