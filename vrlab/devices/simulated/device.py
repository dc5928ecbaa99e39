"""A simulated participant behind the device interface. It runs on a clock of its own."""

import math
from bisect import bisect_right
from collections import Counter, deque
from collections.abc import Callable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from vrlab.devices.interface import DeviceInfo
from vrlab.devices.simulated.traits import WalkerTraits, seeded
from vrlab.devices.simulated.walking import SAMPLE_RATE, TrialWalk
from vrlab.models.model import Model
from vrlab.protocol.analysis_settings import AnalysisSettings
from vrlab.recording.layout import STIMULUS_RATE
from vrlab.recording.samples import HeadSample
from vrlab.session.cues import Language
from vrlab.session.running import INSTANT, LoadedTrial
from vrlab.session.view import Action, Command, FrameInput, Phase, Room, Status, View
from vrlab.stimulus.types import Scenery
from vrlab.tracks.placement import Placement

FRAME_RATE = 10.0
_STRIDE, _STRIDE_SECONDS = 0.5, 0.5  # one frame's walk toward a pole
_IDLE_SECONDS, _REST_SECONDS = 1.0, 30.0
_MOST_IDLE_FRAMES = 10_000
_GO_ON = (Command(Action.START),)


def describe_walker(model: Model, traits: WalkerTraits) -> dict[str, Any]:
    """What must stay the same throughout a simulated session."""
    return {
        "model": model.name,
        "parameters": model.values,
        "model code": model.fingerprint,
        "traits": asdict(traits),
    }


class SimulatedDevice:
    """`rehearse` must be given each trial before it starts."""

    def __init__(
        self,
        *,
        model: Model,
        traits: WalkerTraits,
        settings: AnalysisSettings,
        sample_rate: float = SAMPLE_RATE,
        frame_rate: float = FRAME_RATE,
    ) -> None:
        self._model, self._traits, self._settings = model, traits, settings
        self._frame_rate = frame_rate
        self.info = DeviceInfo(
            "simulated", f"simulated walker ({model.name})", sample_rate, {"model": model.name}
        )
        self._on_sample: Callable[[HeadSample], None] = lambda sample: None
        self._head = HeadSample(0.0, 0.0, 0.0, traits.eye_height, 0.0, 0.0, 0.0, 1.0, True)
        self._now, self._period = 0.0, _IDLE_SECONDS
        self._commands: tuple[Command, ...] = ()
        self._rehearsals: Counter[int] = Counter()
        self._walk: TrialWalk | None = None
        self._live = False
        self._frame_times: list[float] = []
        self._begin: float | None = None
        self._coming: deque[HeadSample] = deque()
        self._idle_frames = 0

    def start(self, on_sample: Callable[[HeadSample], None], room: Room | None) -> None:
        self._on_sample = on_sample
        x, y = _standing_place(room)
        self._stand(x, y, 0.0, _IDLE_SECONDS)

    def rehearse(self, loaded: LoadedTrial) -> None:
        trial, stimulus = loaded.trial, loaded.stimulus
        self._rehearsals[trial.number] += 1
        random = seeded(trial.participant, trial.seed, trial.number, self._rehearsals[trial.number])
        self._walk = TrialWalk(
            stimulus,
            model=self._model,
            traits=self._traits,
            settings=self._settings,
            random=random,
            rate=self.info.sample_rate,
        )
        self._live, self._begin = loaded.motion is None, None
        if loaded.motion is not None:
            self._walk.follow_all(loaded.motion)
        rate = max(self._frame_rate, STIMULUS_RATE) if self._live else self._frame_rate
        wait, duration = stimulus.procedure.wait, stimulus.procedure.duration
        even = np.arange(math.ceil(-wait * rate), math.ceil(duration * rate)) / rate
        # Frames fall on the onsets too, so that a low frame rate makes no perturbation late.
        onsets = [
            onset for onset in (*stimulus.facts.onsets, stimulus.facts.onset) if onset < duration
        ]
        self._frame_times = sorted({*even.tolist(), *onsets, duration})

    def prepare(self, scenery: Scenery) -> None:
        pass

    def load_sounds(self, sounds: Sequence[Path]) -> None:
        pass

    def set_language(self, language: Language) -> None:
        pass

    def wait_frame(self) -> FrameInput:
        head = self._head
        if head.time != self._now:
            head = HeadSample(self._now, *head[1:])
        return FrameInput(head, self._now, self._period, commands=self._commands)

    def present(self, view: View, status: Status) -> None:
        self._commands = ()
        if view.trial_time is not None and self._walk is not None:
            self._idle_frames = 0
            self._walk_on(self._walk, view, view.trial_time)
            return
        self._idle_frames += 1
        if self._idle_frames > _MOST_IDLE_FRAMES:
            self._commands = (Command(Action.QUIT),)  # no pole leads anywhere
        elif view.phase in (Phase.INSTRUCTIONS, Phase.REST, Phase.ORIENT):
            self._commands = _GO_ON
        x, y, facing = self._head.x, self._head.y, self._head.facing
        seconds = _REST_SECONDS if view.phase is Phase.REST else _IDLE_SECONDS
        if view.phase is Phase.ORIENT and self._walk is not None:
            x, y = view.placement.to_lab(self._walk.path[0, :2]).tolist()
            facing = view.placement.direction + float(self._walk.path[0, 2])
            if abs(math.remainder(facing - view.placement.direction, math.tau)) > 0.2:
                facing = view.placement.direction
        elif view.poles:
            dx, dy = view.poles[0].x - x, view.poles[0].y - y
            share = min(1.0, _STRIDE / max(math.hypot(dx, dy), 1e-9))
            x, y, facing = x + share * dx, y + share * dy, math.atan2(dx, dy)
            seconds = _STRIDE_SECONDS
        self._stand(x, y, facing, seconds)

    def close(self) -> None:
        pass

    def _stand(self, x: float, y: float, facing: float, seconds: float) -> None:
        # Whole half seconds keep trial times free of rounding that depends on earlier trials.
        self._now, self._period = math.ceil(2 * self._now) / 2 + seconds, seconds
        z, qz, qw = self._traits.eye_height, -math.sin(facing / 2), math.cos(facing / 2)
        self._head = HeadSample(self._now, x, y, z, 0.0, 0.0, qz, qw, True)
        self._on_sample(self._head)

    def _walk_on(self, walk: TrialWalk, view: View, time: float) -> None:
        later = bisect_right(self._frame_times, time + INSTANT)
        until = self._frame_times[min(later, len(self._frame_times) - 1)]
        if self._begin is None:
            self._begin = self._now - time
            self._coming.clear()
            if not self._live:
                self._sample(walk, self._frame_times[-1], view.placement, self._begin)
        if self._live and view.crowd is not None:
            walk.follow(time, view.crowd, view.placement)
            self._sample(walk, until, view.placement, self._begin)
        self._now, self._period = self._begin + until, until - time
        coming, on_sample, due = self._coming, self._on_sample, self._now + INSTANT
        while coming and coming[0][0] <= due:
            self._head = coming.popleft()
            on_sample(self._head)

    def _sample(self, walk: TrialWalk, until: float, placement: Placement, begin: float) -> None:
        time, heads = walk.heads(until)
        half_turn = (heads[:, 3] + placement.direction) / 2
        level = np.zeros(len(time))
        columns = (
            time + begin, *placement.to_lab(heads[:, :2]).T, heads[:, 2],
            level, level, -np.sin(half_turn), np.cos(half_turn), level == 0,
        )  # fmt: skip
        self._coming.extend(map(HeadSample._make, zip(*(c.tolist() for c in columns), strict=True)))


def _standing_place(room: Room | None) -> tuple[float, float]:
    """Somewhere inside the margin, in the largest part of the floor."""
    if room is None:
        return 0.0, 0.0
    import shapely

    rings = sorted(map(shapely.Polygon, room.safe_edges), key=lambda ring: -ring.area)
    point = rings[0].difference(shapely.union_all(rings[1:])).representative_point()
    return point.x, point.y
