"""Before a trial: the walk to the start pole, and the turn to the orienting pole."""

import math
from dataclasses import replace
from pathlib import Path

from vrlab.recording.samples import HeadSample
from vrlab.session.running import INSTANT, LoadedTrial, head_in_trial
from vrlab.session.venue import Venue
from vrlab.session.view import Action, Phase, Pole, View
from vrlab.stimulus.types import CrowdFrame

_ARRIVED, _LEFT = 0.25, 0.4  # metres from the start pole
_FACING, _TURNED_AWAY = math.radians(15), math.radians(25)
_BELOW_THE_EYES = 1.45
_DISC_HEIGHT = 0.02
_WAYPOINT = Pole(0.0, 0.0, radius=0.1, height=2.0, colour=(0.95, 0.8, 0.1))
_STARTED_BY = {"button": (Action.BUTTON, Action.START), "key": (Action.START,)}
_ADVICE = {
    "dwell": "",
    "button": "The participant starts the trial with a controller button.",
    "key": "Start the trial when the participant is ready.",
}


class Approach:
    def __init__(self, loaded: LoadedTrial, venue: Venue, head: HeadSample, no_way: str) -> None:
        """`no_way` is shown where nothing safe leads to the start pole."""
        self._venue, self._stimulus, self._no_way = venue, loaded.stimulus, no_way
        self._procedure = procedure = loaded.stimulus.procedure
        self.placement = place = venue.place(loaded.trial.number, head.x, head.y)
        height = procedure.start_pole_height
        radius, colour = procedure.start_pole_width / 2, procedure.start_pole_colour
        self._start = Pole(place.x, place.y, radius, height, colour)
        # From inside a tall pole one would see nothing else.
        low = self._start if height < _BELOW_THE_EYES else replace(self._start, height=_DISC_HEIGHT)
        far = Pole(
            place.x + procedure.orienting_distance * math.sin(place.direction),
            place.y + procedure.orienting_distance * math.cos(place.direction),
            procedure.orienting_pole_width / 2,
            procedure.orienting_pole_height,
            procedure.orienting_pole_colour,
        )
        self._orienting = (low, far) if procedure.orienting_pole_shown else (low,)
        self._has_waiting = any(body.waiting_colour for body in loaded.stimulus.scenery.bodies)
        self._waiting: CrowdFrame | None = None
        self.phase = Phase.APPROACH
        self.advice = ""
        self._facing_since: float | None = None

    def ready(self, head: HeadSample, now: float, actions: list[Action]) -> bool:
        """Whether the trial starts now."""
        place, procedure = self.placement, self._procedure
        reach = _LEFT if self.phase is Phase.ORIENT else _ARRIVED
        there = math.hypot(head.x - place.x, head.y - place.y) <= reach
        self.phase = Phase.ORIENT if there else Phase.APPROACH
        turn = abs(math.remainder(head.facing - place.direction, math.tau))
        if not there or turn > (_FACING if self._facing_since is None else _TURNED_AWAY):
            self._facing_since, self.advice = None, ""
            return False
        if self._facing_since is None:
            self._facing_since, self.advice = now, _ADVICE[procedure.start_by]
        if procedure.start_by == "dwell":
            return now - self._facing_since >= procedure.dwell - INSTANT
        return any(action in _STARTED_BY[procedure.start_by] for action in actions)

    def view(self, head: HeadSample, boundary: float, sounds: tuple[Path, ...]) -> View:
        """The orienting pole may stand beyond a wall, so it shows only from the start pole."""
        poles: tuple[Pole, ...] = self._orienting
        crowd, message = None, ""
        if self.phase is Phase.APPROACH:
            target = self._venue.next_pole(head.x, head.y)
            if target is None:
                poles, message = (), self._no_way
                self.advice = (
                    "No safe way leads from there. Lead the participant inside the margin."
                )
            elif target == (self._start.x, self._start.y):
                poles = (self._start,)
            else:
                poles = (replace(_WAYPOINT, x=target[0], y=target[1]),)
        elif self._has_waiting:
            if self._waiting is None:
                local = head_in_trial(head, self.placement)
                frame = self._stimulus.frame(-self._procedure.wait - 1, local)
                self._waiting = frame.placed(self.placement)
            crowd = self._waiting
        return View(
            self.phase,
            poles=poles,
            crowd=crowd,
            crowd_waiting=crowd is not None,
            message=message,
            warning=bool(message),
            boundary=boundary,
            sounds=sounds,
            placement=self.placement,
        )
