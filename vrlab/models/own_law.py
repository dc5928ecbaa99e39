"""Asking a user's Python functions what a walker does next."""

import math
import numbers
from collections import namedtuple
from collections.abc import Callable
from operator import attrgetter
from typing import Any, NamedTuple

from vrlab.core.errors import InputError
from vrlab.models.model import Model
from vrlab.models.own_model import LAW_NAMES, explain_failure, run_source
from vrlab.models.records import Record, Records


class Neighbour(NamedTuple):
    id: int
    distance: float
    right: float
    ahead: float
    heading: float  # within half a turn of the walker's own
    speed: float
    width: float
    eccentricity: float
    angular_velocity: float
    visual_angle: float
    expansion: float
    visibility: float


class Me(NamedTuple):
    time: float
    heading: float
    turn_rate: float
    speed: float
    leader: Neighbour | None


class OwnLaw:
    def __init__(self, model: Model) -> None:
        self._source, self._file = model.source or "", model.file or model.name
        module = run_source(self._source, self._file)
        self._laws: list[Callable[..., Any] | None] = [
            getattr(module, name, None) for name in LAW_NAMES
        ]
        self._parameters = namedtuple("Parameters", model.values)(**model.values)

    def answer(self, walker: Record, others: Records) -> None:
        """Write the functions' results into the walker's record."""
        me, in_view = _describe(walker, others)
        results = [0.0, 0.0, 0.0]
        for place, law in enumerate(self._laws):
            if law is None:
                continue
            try:
                result = law(me, in_view, self._parameters)
            except OverflowError:  # a run that is diverging, not a broken model
                result = math.nan
            except (Exception, SystemExit) as error:
                raise explain_failure(error, file=self._file, source=self._source) from None
            if type(result) is not float and not isinstance(result, numbers.Real):
                raise InputError(
                    f"{LAW_NAMES[place]} gave {result!r:.60}, not a number. It must return one "
                    "number on every path, also when nobody is in view.",
                    file=self._file,
                    line=getattr(getattr(law, "__code__", None), "co_firstlineno", None),
                )
            results[place] = float(result)
        walker["turn_acceleration"], walker["turn"], walker["acceleration"] = results


def _describe(walker: Record, others: Records) -> tuple[Me, list[Neighbour]]:
    heading, named = float(walker["heading"]), int(walker["leader"])
    in_view, leader = [], None
    for index, record in enumerate(others.tolist()):
        right, ahead, rightward, onward, distance, width, seen, angle, visibility, *rest = record
        if seen or (index == named and not math.isnan(distance)):
            eccentricity, angular_velocity, expansion = rest
            other = Neighbour(
                index,
                distance,
                right,
                ahead,
                heading + math.atan2(rightward, onward),
                math.hypot(rightward, onward),
                width,
                eccentricity,
                angular_velocity,
                angle,
                expansion,
                visibility,
            )
            if seen:
                in_view.append(other)
            if index == named:
                leader = other
    in_view.sort(key=attrgetter("distance"))
    if named < 0 and in_view:
        leader = in_view[0]
    time, turn_rate, speed = (float(walker[name]) for name in ("time", "turn_rate", "speed"))
    return Me(time, heading, turn_rate, speed, leader), in_view
