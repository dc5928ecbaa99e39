"""A few seconds of one real walker, set up for a model to take their place."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from vrlab.core.arrays import Array
from vrlab.models.scenario import BODY_WIDTH, Scenario, WalkerState
from vrlab.study.crowds.crowd import View
from vrlab.study.crowds.density import compute_density
from vrlab.study.crowds.recordings import Recording
from vrlab.tracks.motion import Motion

APPROACH_DISTANCE = 5.0  # metres
APPROACH_SPEED = 0.3  # m/s
APPROACH_SECONDS = 0.5
_DENSITY_MOMENTS = 3


@dataclass(frozen=True)
class Segment:
    scenario: Scenario  # its time starts at 0
    observed: Motion  # the focal walker, at the scenario's times
    neighbours: tuple[str, ...]  # their ids, in the scenario's order
    labels: dict[str, Any]  # for tables

    @property
    def approached(self) -> bool:
        """Whether somebody walks toward the focal walker, which makes visual models back away."""
        return bool(self.labels["approached"])

    def along_path(self) -> "Segment":
        """The pair alone, with the follower's path straightened along +y.

        Following models are one-dimensional. Here the leader is straight ahead, at the gap and
        speed that were recorded, however the real path bends.
        """
        scenario, observed, leader = self.scenario, self.observed, self.scenario.leader
        if leader is None:
            raise ValueError("a segment without a leader cannot be straightened")
        steps = (observed.speed[1:] + observed.speed[:-1]) / 2 * np.diff(observed.time)
        walked = np.append(0, np.cumsum(steps))
        gap = np.linalg.norm(scenario.position[:, leader] - observed.xy, axis=1)
        leader_speed = np.linalg.norm(scenario.velocity[:, leader], axis=1)
        return Segment(
            replace(
                scenario,
                position=_forward(walked + gap)[:, None],
                velocity=_forward(leader_speed)[:, None],
                width=scenario.width[[leader]],
                start=WalkerState(0.0, 0.0, 0.0, scenario.start.speed),
                leader=0,
            ),
            replace(
                observed,
                xy=_forward(walked),
                heading=np.zeros(len(walked)),
                velocity=_forward(observed.speed),
            ),
            (self.neighbours[leader],),
            self.labels | {"approached": False},
        )


def make_segment(
    recording: Recording,
    times: Array,
    view: View,
    *,
    focal: int,
    leader: int | None,
    number: int,
    field_of_view: float,
) -> Segment:
    """`focal` and `leader` are places in `view`."""
    ids = [recording.crowd.ids[walker] for walker in view.walkers]
    time = times - times[0]
    observed = replace(recording.motions[view.walkers[focal]].at(times), time=time)
    # Laps walked earlier are of no account.
    laps = math.tau * round(view.heading[0, focal] / math.tau)
    observed = replace(observed, heading=observed.heading - laps)
    x, y = observed.xy[0].tolist()
    scenario = Scenario(
        time=time,
        position=np.delete(view.position, focal, axis=1),
        velocity=np.delete(view.velocity, focal, axis=1),
        width=np.full(len(ids) - 1, BODY_WIDTH),
        start=WalkerState(x, y, float(view.heading[0, focal] - laps), float(observed.speed[0])),
        field_of_view=field_of_view,
        leader=None if leader is None else leader - (leader > focal),
    )
    labels = {
        "file": recording.name,
        "group": recording.group,
        "segment": number,
        "participant": f"{recording.name}:{ids[focal]}",
        "focal": ids[focal],
        "leader": "" if leader is None else ids[leader],
        "start": float(times[0]),
        "duration": float(time[-1]),
        "neighbours": len(ids) - 1,
        "density": math.nan if recording.layout == "single file" else _mean_density(view),
        "approached": _is_approached(view, focal, float(time[1])),
    }
    return Segment(scenario, observed, tuple(ids[:focal] + ids[focal + 1 :]), labels)


def _forward(values: Array) -> Array:
    return np.column_stack((np.zeros(len(values)), values))


def _mean_density(view: View) -> float:
    moments = (np.arange(_DENSITY_MOMENTS) + 0.5) / _DENSITY_MOMENTS * len(view.position)
    densities = np.array([compute_density(view.position[int(moment)]) for moment in moments])
    return math.nan if np.isnan(densities).all() else float(np.nanmean(densities))


def _is_approached(view: View, focal: int, step: float) -> bool:
    """Somebody near and in front moves against the walker's heading, and toward the walker."""
    dx, dy = np.moveaxis(view.position - view.position[:, [focal]], 2, 0)
    vx, vy = np.moveaxis(view.velocity, 2, 0)
    sin, cos = np.sin(view.heading[:, [focal]]), np.cos(view.heading[:, [focal]])
    distance = np.hypot(dx, dy)
    oncoming = (dx * sin + dy * cos > 0) & (vx * sin + vy * cos < 0)
    oncoming &= (distance < APPROACH_DISTANCE) & (dx * vx + dy * vy < -APPROACH_SPEED * distance)
    return bool(oncoming.any(axis=1).sum() * step >= APPROACH_SECONDS)
