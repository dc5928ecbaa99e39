"""Moments of a trial, to be drawn again. Importing this needs no OpenGL."""

from dataclasses import dataclass

import numpy as np

from vrlab.core.arrays import Array
from vrlab.core.errors import InputError
from vrlab.recording.reading import Attempt
from vrlab.recording.samples import HeadSample
from vrlab.session.view import Phase, View
from vrlab.stimulus.types import CrowdFrame, CrowdMotion, Scenery


@dataclass(frozen=True)
class Shot:
    """All that one first-person picture needs."""

    scenery: Scenery
    view: View
    head: HeadSample


class Playback:
    """A recorded attempt, at any trial time from `start` to `end`."""

    def __init__(self, attempt: Attempt) -> None:
        self._attempt = attempt
        self._head = attempt.head()
        self.crowd = attempt.stimulus()
        if len(self._head.time) < 2 or len(self.crowd.time) < 2:
            raise InputError(
                f"this attempt ended too soon to be watched ({attempt.reason}).",
                file=attempt.folder,
            )
        self.start = float(max(self._head.time[0], self.crowd.time[0]))
        self.end = max(float(min(attempt.end, self.crowd.time[-1])), self.start)

    @property
    def path(self) -> tuple[Array, Array]:
        """The times and places of the tracked head, in the lab frame."""
        head = self._head
        kept = head.tracked & (head.time <= self.end)
        return head.time[kept], head.position[kept, :2]

    def shot(self, time: float) -> Shot:
        attempt = self._attempt
        time = min(max(time, self.start), self.end)
        view = View(
            Phase.WALK if time >= 0 else Phase.WAIT,
            crowd=crowd_at(self.crowd, time).placed(attempt.placement),
            placement=attempt.placement,
            trial_time=time,
        )
        return Shot(attempt.scenery, view, self._head_at(time))

    def _head_at(self, time: float) -> HeadSample:
        head = self._head
        before, after, share = _bracket(head.time, time)
        position = (1 - share) * head.position[before] + share * head.position[after]
        first, second = head.orientation[before], head.orientation[after]
        turn = (1 - share) * first + share * np.copysign(1, first @ second) * second
        length = np.linalg.norm(turn)
        qx, qy, qz, qw = (turn / length).tolist() if length > 0 else (0.0, 0.0, 0.0, 1.0)
        x, y, z = position.tolist()
        return HeadSample(time, x, y, z, qx, qy, qz, qw, bool(head.tracked[before]))


def crowd_at(motion: CrowdMotion, time: float) -> CrowdFrame:
    """Between two rows of a motion."""
    before, after, share = _bracket(motion.time, time)
    visible = motion.visible[before if share < 1 else after]
    # A body that comes or goes has no place to be drawn between.
    shares = np.where(motion.visible[before] & motion.visible[after], share, float(share >= 1))

    def between(rows: Array) -> Array:
        return np.asarray(rows[before] + ((rows[after] - rows[before]).T * shares).T)

    turn = (motion.heading[after] - motion.heading[before] + np.pi) % (2 * np.pi) - np.pi
    return CrowdFrame(
        position=between(motion.position),
        specified=between(motion.specified),
        heading=motion.heading[before] + shares * turn,
        speed=between(motion.speed),
        phase=between(motion.phase),
        scale=between(motion.scale),
        visible=visible,
    )


def _bracket(times: Array, time: float) -> tuple[int, int, float]:
    after = min(max(int(np.searchsorted(times, time)), 1), len(times) - 1)
    before = max(after - 1, 0)
    span = times[after] - times[before]
    share = (time - times[before]) / span if span > 0 else 1.0
    return before, after, min(max(float(share), 0.0), 1.0)
