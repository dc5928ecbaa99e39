"""Counting, moment by moment, where people's neighbours are and how they are headed."""

import math

import numpy as np
from numba import njit

from vrlab.core.arrays import Array, IntArray

FARTHEST = 4.5  # metres
DISTANCE_BIN = 0.25
DISTANCE_BINS = round(FARTHEST / DISTANCE_BIN)
RANKS = 15
LARGEST_DIFFERENCE = 50.0  # degrees; pairs further apart in heading are hardly interacting
CELL = 0.2  # metres
CELLS = 2 * math.floor(FARTHEST / CELL) + 1  # along each side; the focal walker is in the middle
DIFFERENCE_BIN = 5.0
DIFFERENCE_BINS = round(180 / DIFFERENCE_BIN)


@njit(cache=True, nogil=True)
def tally_pairs(
    bounds: IntArray, interval: IntArray, people: Array, by_distance: Array, by_rank: Array
) -> Array:
    """Add each pair's heading difference to its bins, as (count, sum), in its moment's interval.

    `people` has rows of x, y and heading; moment k has those from bounds[k] to bounds[k + 1].
    Returns each person's distance to their nearest neighbour.
    """
    nearest = np.full(len(people), np.nan)
    distances, who = np.empty(RANKS + 1), np.empty(RANKS + 1, np.int64)
    for moment in range(len(bounds) - 1):
        for a in range(bounds[moment], bounds[moment + 1]):
            ranked = 0
            for b in range(bounds[moment], bounds[moment + 1]):
                if a == b:
                    continue
                dx, dy = people[b, 0] - people[a, 0], people[b, 1] - people[a, 1]
                distance = math.sqrt(dx * dx + dy * dy)
                if a < b and distance < FARTHEST:
                    cell = by_distance[interval[moment], int(distance / DISTANCE_BIN)]
                    _add_if_aligned(cell, _difference(people, a, b))
                place = ranked
                while place and distances[place - 1] > distance:
                    distances[place], who[place] = distances[place - 1], who[place - 1]
                    place -= 1
                distances[place], who[place] = distance, b
                ranked = min(ranked + 1, RANKS)
            for rank in range(ranked):
                _add_if_aligned(by_rank[interval[moment], rank], _difference(people, a, who[rank]))
            if ranked:
                nearest[a] = distances[0]
    return nearest


@njit(cache=True, nogil=True)
def tally_around_centre(bounds: IntArray, people: Array, cells: Array, differences: Array) -> None:
    """Add the neighbours of each moment's most central walker, who faces up the map.

    `cells` is (rows, columns, 3): neighbours, those with a heading, and their summed difference.
    """
    for moment in range(len(bounds) - 1):
        first, end = bounds[moment], bounds[moment + 1]
        x = y = 0.0
        for a in range(first, end):
            x += people[a, 0] / (end - first)
            y += people[a, 1] / (end - first)
        focal, least = first, np.inf
        for a in range(first, end):
            off_centre = (people[a, 0] - x) ** 2 + (people[a, 1] - y) ** 2
            if off_centre < least:
                focal, least = a, off_centre
        if math.isnan(people[focal, 2]):
            continue
        sin, cos = math.sin(people[focal, 2]), math.cos(people[focal, 2])
        for b in range(first, end):
            dx, dy = people[b, 0] - people[focal, 0], people[b, 1] - people[focal, 1]
            column = math.floor((dx * cos - dy * sin) / CELL + CELLS / 2)
            row = math.floor((dx * sin + dy * cos) / CELL + CELLS / 2)
            if b == focal or not (0 <= column < CELLS and 0 <= row < CELLS):
                continue
            cells[row, column, 0] += 1
            difference = _difference(people, focal, b)
            if not math.isnan(difference):
                cells[row, column, 1] += 1
                cells[row, column, 2] += difference
                differences[min(int(difference / DIFFERENCE_BIN), DIFFERENCE_BINS - 1)] += 1


@njit(cache=True, nogil=True)
def _difference(people: Array, a: int, b: int) -> float:
    return abs(math.degrees((people[a, 2] - people[b, 2] + math.pi) % math.tau - math.pi))


@njit(cache=True, nogil=True)
def _add_if_aligned(cell: Array, difference: float) -> None:
    if difference <= LARGEST_DIFFERENCE:
        cell[0] += 1
        cell[1] += difference
