"""What the places marked so far amount to, and what to mark next.

Each survey is a function of the whole list of places, so that undoing is dropping the last.
It raises `InputError` if the last place cannot be accepted.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from vrlab.core.arrays import Array
from vrlab.core.errors import InputError
from vrlab.session.alignment import fit_alignment
from vrlab.session.lab import MIN_MARK_DISTANCE, Lab

SAME_PLACE = 0.25  # metres: how well someone can return to a spot
_DOUBLE_PRESS = 0.1
_DRIFT = 1.0  # metres from mark 1, within which a press may have been meant for it
_MARKS_TOLERANCE = 0.2  # of the distance between the marks
_CORNERS_TOLERANCE = 0.45  # where corners serve as marks: a head does not fit into one
_GO_TO_MARK = "Stand with the headset straight above floor mark {}."


@dataclass(frozen=True)
class Step:
    prompt: str = ""  # what to do next; empty when the survey is complete
    lab: Lab | None = None  # as far as it is known
    error: float = 0.0  # metres by which the survey's own check is off


def survey_marks(places: Sequence[Array], *, lab: Lab) -> Step:
    """Two places, in the tracker's frame, give `lab` a new alignment."""
    if len(places) < 2:
        number = len(places) + 1
        if lab.marks is not None:
            return Step(_GO_TO_MARK.format(number))
        x, y = lab.floor_marks[number - 1]
        return Step(f"Hold the headset in corner {number} of the room, at ({x:g}, {y:g}).")
    expected, found = math.dist(*lab.floor_marks), math.dist(*places)
    if abs(found - expected) > (_CORNERS_TOLERANCE if lab.marks is None else _MARKS_TOLERANCE):
        raise InputError(
            f"That is {found:.2f} m from the first, but the lab file has them {expected:.2f} m "
            "apart. Check that these are the right marks."
        )
    alignment = fit_alignment(lab.floor_marks, np.array(places))
    return Step(lab=replace(lab, alignment=alignment), error=abs(found - expected))


def survey_room(places: Sequence[Array], *, margin: float, sample_rate: float) -> Step:
    """The two marks, round the room, round each obstacle, and mark 1 again to finish.

    The room's origin is mark 1, and its +y points to mark 2.
    """
    if len(places) < 2:
        return Step(_GO_TO_MARK.format(len(places) + 1))
    apart = math.dist(places[0], places[1])
    if apart < MIN_MARK_DISTANCE:
        raise InputError(
            f"That is only {apart:.2f} m from mark 1. The marks must be at least "
            f"{MIN_MARK_DISTANCE:g} m apart; the farther, the better."
        )
    marks = np.array([[0.0, 0.0], [0.0, apart]])
    alignment = fit_alignment(marks, np.array(places[:2]))
    lab: Lab | None = None
    ring: list[Array] = []
    for place in map(alignment.to_lab, places[2:]):
        if lab is not None and not ring and math.hypot(*place) < SAME_PLACE:
            return Step(lab=lab, error=math.hypot(*place))
        if len(ring) >= 3 and math.dist(place, ring[0]) < SAME_PLACE:
            if lab is None:
                lab = Lab(np.array(ring), (), margin, sample_rate, marks, alignment)
            else:
                lab = replace(lab, obstacles=(*lab.obstacles, np.array(ring)))
            ring = []
        elif ring and math.dist(place, ring[-1]) < _DOUBLE_PRESS:
            raise InputError("That corner is marked already.")
        else:
            ring.append(place)
    prompt = _next_corner(lab, len(ring))
    if lab is not None and len(ring) == 1 and (off := math.hypot(*ring[0])) < _DRIFT:
        prompt += f" If that was mark 1, the tracker has drifted {off:.2f} m: quit and start again."
    return Step(prompt, lab)


def _next_corner(lab: Lab | None, marked: int) -> str:
    if lab is not None and not marked:
        return "Go to a corner of an obstacle, or, if none is left, to floor mark 1 to finish."
    what = "the room" if lab is None else f"obstacle {len(lab.obstacles) + 1}"
    closing = ", or back to its first corner if that was the last" if marked >= 3 else ""
    return f"Go to corner {marked + 1} of {what}{closing}."
