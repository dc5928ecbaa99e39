"""Doing nothing."""

from vrlab.core.arrays import Array
from vrlab.models.records import Record, Records


def constant_velocity(
    walker: Record, others: Records, spans: Records, memory: Array, p: Record
) -> None:
    walker.acceleration = walker.turn_acceleration = 0.0
