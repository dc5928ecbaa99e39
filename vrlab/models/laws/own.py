"""The bridge to a law that a user wrote in Python."""

from vrlab.core.arrays import Array
from vrlab.models.compiling import call_back
from vrlab.models.optics import describe_neighbours
from vrlab.models.records import Record, Records


def own(walker: Record, others: Records, spans: Records, memory: Array, p: Record) -> None:
    describe_neighbours(walker, others, spans)
    walker.neighbours = len(others)
    call_back(walker.callback)
