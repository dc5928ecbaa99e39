"""Where trials are set down: in a lab's room, or on a floor without bounds."""

import math
from collections.abc import Mapping

from vrlab.core.errors import InputError
from vrlab.session.lab import Lab
from vrlab.session.placing import Floor, Footprint, envelope
from vrlab.session.routes import Point, Router
from vrlab.tracks.placement import Placement

_STOPPING_DISTANCE = 1.0


class OpenFloor:
    """Each trial starts where the last walk came to rest, and leads back."""

    def __init__(self) -> None:
        self._goal: Point = (0.0, 0.0)
        self._walked: float | None = None

    def place(self, trial: int, x: float, y: float) -> Placement:
        ahead = _STOPPING_DISTANCE * math.cos(self._walked or 0.0)
        self._goal = (round(x, 2), round(y + ahead, 2))
        return Placement(*self._goal, math.pi if self._walked == 0 else 0.0)

    def walked(self, placement: Placement) -> None:
        self._walked = placement.direction

    def next_pole(self, x: float, y: float) -> Point | None:
        return self._goal


class RoomFloor:
    """Refuses, before anyone walks, trials that do not fit."""

    def __init__(self, lab: Lab, footprints: Mapping[int, Footprint]) -> None:
        self._floor = floor = Floor(lab)
        self._router = Router(floor)
        self._footprints = footprints
        # One shape for all trials, so that where a trial starts tells nothing of its condition.
        common = envelope(list(footprints.values())).with_mirror_image()
        self._common = common if floor.fits(common) else None
        self.cramped = self._common is None or not floor.room_to_stop(common)
        if self._common is None:
            for trial, needed in sorted(footprints.items(), key=lambda item: -item[1].length):
                if not floor.fits(needed):
                    problem = f"trial {trial} does not fit this room: {floor.misfit(needed)}"
                    raise InputError(problem, file=lab.path)

    def place(self, trial: int, x: float, y: float) -> Placement:
        own = self._footprints[trial]
        needed = self._common or own.with_mirror_image()
        placement = self._floor.place(needed if self._floor.fits(needed) else own, x, y)
        self._router.head_for((placement.x, placement.y))
        return placement

    def walked(self, placement: Placement) -> None:
        pass

    def next_pole(self, x: float, y: float) -> Point | None:
        return self._router.next_pole(x, y)


Venue = OpenFloor | RoomFloor
