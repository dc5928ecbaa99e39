"""The records through which the integrators and the control laws talk."""

from typing import Any

import numpy as np

# Numba gives records attribute access, which type checkers cannot follow.
Record = Any
Records = Any

X, Y, HEADING, TURN_RATE, SPEED = range(5)
STATE_SIZE = 5

# Beyond these a run has diverged.
FASTEST_SPEED = 1000.0
FASTEST_TURN = 1000.0

WALKER = np.dtype(
    [
        ("law", "i8"),  # address of the compiled law
        ("callback", "i8"),  # address of a user's Python law
        ("field_of_view", "f8"),
        ("view_cosine", "f8"),  # of the largest eccentricity in view
        ("leader", "i8"),  # index among the neighbours; -1 for the nearest in view
        ("heading_is_given", "i8"),
        ("neighbours", "i8"),  # how many there are, for a law in Python
        ("time", "f8"),  # since the start of the run
        ("heading", "f8"),
        ("sine", "f8"),
        ("cosine", "f8"),
        ("turn_rate", "f8"),
        ("speed", "f8"),
        # A law's answer. A first-order law sets `turn` in place of `turn_acceleration`.
        ("turn_acceleration", "f8"),
        ("turn", "f8"),
        ("acceleration", "f8"),
    ]
)

# In the walker's frame. An absent neighbour's distance is NaN.
NEIGHBOUR = np.dtype(
    [
        ("right", "f8"),
        ("ahead", "f8"),
        ("velocity_right", "f8"),  # over the ground
        ("velocity_ahead", "f8"),
        ("distance", "f8"),
        ("width", "f8"),
        ("in_view", "i8"),
        # Set only on request, by `optics.measure_visibility` or `optics.describe_neighbours`.
        ("visual_angle", "f8"),
        ("visibility", "f8"),
        ("eccentricity", "f8"),
        ("angular_velocity", "f8"),
        ("expansion", "f8"),
    ]
)

# The stretch of the visual field that one neighbour covers.
SPAN = np.dtype(
    [
        ("left", "f8"),
        ("right", "f8"),
        ("distance", "f8"),
        ("owner", "i8"),
        ("order", "i8"),  # of the spans from left to right, once sorted
        ("spare", "i8"),  # room for sorting and for the heap
    ]
)

# Numbers that a law may keep between calls, per walker. All are 0 at the start of a run.
MEMORY_SIZE = 1028
