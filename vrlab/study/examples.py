"""Single trials in full: walkers, crowd, and what the crowd looked like from inside."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from vrlab.core.arrays import Array
from vrlab.models.optics_series import compute_optics
from vrlab.study.walks import HEADING, SPEED, Walk, X, Y

NEIGHBOUR_COLUMNS = (
    "neighbour", "perturbed", "time", "x", "y", "distance", "eccentricity", "visual_angle",
    "angular_velocity", "expansion_rate", "visibility",
)  # fmt: skip


def caption(walk: Walk) -> str:
    if walk.segment is not None:
        return f"{walk.participant}, segment {walk.trial}"
    levels = ", ".join(f"{name} {level}" for name, level in walk.factors.items())
    return f"{walk.participant}, trial {walk.trial}" + (f": {levels}" if levels else "")


def spread_over_conditions(
    walks: Sequence[Walk], conditions: Sequence[str], count: int
) -> list[int]:
    """The places of a few perturbed walks from all over the design, chosen blind to the result."""
    place = {name: index for index, name in enumerate(conditions)}
    perturbed = [i for i, walk in enumerate(walks) if not walk.control] or range(len(walks))
    ordered = sorted(perturbed, key=lambda index: place[walks[index].condition])
    count = min(count, len(ordered))
    return [ordered[(2 * k + 1) * len(ordered) // (2 * count)] for k in range(count)]


def optical_table(walk: Walk, walker: Array, *, every: int = 1) -> pd.DataFrame:
    """The crowd as seen by `walker`, a (4, t) series over the walk's replayed part."""
    scenario = walk.scenario
    known = np.isfinite(walker[HEADING])
    heading = np.full(len(known), scenario.start.heading)
    if known.any():
        heading = np.interp(scenario.time, scenario.time[known], walker[HEADING, known])
    optics = compute_optics(
        xy=np.ascontiguousarray(walker[[X, Y]].T),
        heading=heading,
        speed=np.ascontiguousarray(walker[SPEED]),
        turn_rate=np.gradient(heading, scenario.time),
        position=scenario.position,
        velocity=scenario.velocity,
        width=scenario.width,
        field_of_view=scenario.field_of_view,
    )
    shown = (
        np.isfinite(optics.distance) & (np.round(scenario.time / walk.step) % every == 0)[:, None]
    )
    neighbour, moment = np.nonzero(shown.T)
    angles = (optics.eccentricity, optics.visual_angle, optics.angular_velocity, optics.expansion)
    columns = (
        np.array(walk.neighbours, dtype=str)[neighbour],
        np.array(walk.perturbed, dtype=bool)[neighbour],
        scenario.time[moment],
        *scenario.position[moment, neighbour].T,
        optics.distance[moment, neighbour],
        *(np.degrees(angle[moment, neighbour]) for angle in angles),
        optics.visibility[moment, neighbour],
    )
    return pd.DataFrame(dict(zip(NEIGHBOUR_COLUMNS, columns, strict=True)))
