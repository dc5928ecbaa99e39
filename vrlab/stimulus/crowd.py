"""The stimulus of one attempt: its tables, and whatever alters them live."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from vrlab.core.arrays import Array, BoolArray
from vrlab.stimulus.leading import extreme_paths, followed_paths
from vrlab.stimulus.tables import Tables
from vrlab.stimulus.types import CrowdFrame, CrowdMotion, Procedure, Scenery, TrialFacts

EYE_HEIGHT = 1.65  # of the ideal participant
_LEAD_RATE = 5

Player = Callable[[float, Array], CrowdFrame]


@dataclass
class CrowdStimulus:
    facts: TrialFacts
    scenery: Scenery
    procedure: Procedure
    tables: Tables
    own_path: Array  # (t, 2) at the tables' times
    leads: BoolArray  # (n,) bodies whose own path a participant might copy
    new_player: Callable[[], Player] | None = None  # of a live crowd, which has state
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        self._play = self.new_player() if self.new_player else self.tables.frame

    @property
    def live(self) -> bool:
        return self.new_player is not None

    def frame(self, time: float, head: Array) -> CrowdFrame:
        return self._play(time, head)

    def motion(self, times: Array) -> CrowdMotion:
        times = np.asarray(times, dtype=float)
        heads = self.ideal_path(times)
        if self.new_player is None or not len(times):
            return self.tables.motion(times, heads)
        # From Begin, however late the times start, and apart from this attempt's own state.
        play = self.new_player()
        grid = np.union1d(times, np.arange(0, times.max(), 1 / _LEAD_RATE))
        path = np.column_stack((self.ideal_path(grid), np.full(len(grid), EYE_HEIGHT)))
        frames = [play(time, head) for time, head in zip(grid.tolist(), path, strict=True)]
        wanted = [frames[index] for index in np.searchsorted(grid, times)]
        return CrowdMotion(
            times,
            *(np.array([getattr(frame, f.name) for frame in wanted]) for f in fields(CrowdFrame)),
        )

    def ideal_path(self, times: Array) -> Array:
        time = self.tables.time
        return np.stack([np.interp(times, time, axis) for axis in self.own_path.T], axis=-1)

    def lead_paths(self) -> Array:
        return self._lead_paths

    @cached_property
    def _lead_paths(self) -> Array:
        duration = self.procedure.duration
        times = np.linspace(0, duration, round(duration * _LEAD_RATE) + 1)
        motion = self.motion(times)
        tracks = [motion.position, motion.specified][: 2 if self.tables.decoupled else 1]
        paths = [followed_paths(xy[:, self.leads], motion.visible[:, self.leads]) for xy in tracks]
        return extreme_paths(
            np.concatenate((self.ideal_path(times)[None], *paths)),
            end_distance=self.procedure.end_distance,
        )
