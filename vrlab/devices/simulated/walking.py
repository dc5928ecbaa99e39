"""One trial as a simulated participant walks it, in the trial frame.

The walker sets off with the crowd, as people are told to, and the model takes over shortly
before the perturbation. Noise enters through what the model sees, so the walk is always one
that the model could make, and a fit can recover its parameters.
"""

import math

import numpy as np

from vrlab.core.arrays import Array
from vrlab.core.errors import InputError
from vrlab.devices.simulated.gait import Gait
from vrlab.devices.simulated.traits import WalkerTraits
from vrlab.models.live import LiveWalker
from vrlab.models.model import Model
from vrlab.models.scenario import BODY_WIDTH, Scenario, WalkerState
from vrlab.models.simulation import simulate
from vrlab.protocol.analysis_settings import AnalysisSettings
from vrlab.session.running import stimulus_times
from vrlab.stimulus.types import CrowdFrame, CrowdMotion, Stimulus
from vrlab.tracks.placement import Placement
from vrlab.tracks.tracks import Track

SAMPLE_RATE = 90.0
_UP_TO_SPEED = 0.97
_NOISE_SECONDS = 0.5  # over which the perceptual error stays alike
_FARTHEST_START = 0.12


class TrialWalk:
    """`path` has a row for each time of the stimulus grid: x, y, heading, speed."""

    def __init__(
        self,
        stimulus: Stimulus,
        *,
        model: Model,
        traits: WalkerTraits,
        settings: AnalysisSettings,
        random: np.random.Generator,
        rate: float = SAMPLE_RATE,
    ) -> None:
        self._model, self._rate, self._facts = traits.personal(model), rate, stimulus.facts
        self.times = times = stimulus_times(stimulus)
        self._step = float(times[1] - times[0])
        self.path = _setting_off(stimulus.ideal_path(times), self._step, traits, random)
        onset, speed = stimulus.facts.onset, self.path[:, 3]
        before = int(np.searchsorted(times, onset - 1e-6).clip(0, len(times) - 2))
        up_to_speed = int(np.argmax(speed >= _UP_TO_SPEED * speed[: before + 1].max()))
        lead = int(np.searchsorted(times, max(0.0, onset - settings.model_lead) - 1e-6))
        self._row = min(max(up_to_speed, lead), before)  # the last whose place is settled
        self._error = np.zeros((len(times), 2))
        self._error[self._row :] = traits.perceptual_noise * _slow_noise(
            len(times) - self._row, _NOISE_SECONDS / self._step, random
        )
        self._drift = (np.cumsum(self._error, axis=0) - self._error / 2) * self._step
        bodies = stimulus.scenery.bodies
        real = settings.widths == "real"
        self._width = np.array(
            [b.width if real or b.kind == "pole" else BODY_WIDTH for b in bodies]
        )
        ids = [body.id for body in bodies]
        self._leader = ids.index(self._facts.leader) if self._facts.leader in ids else None
        self._field_of_view = math.radians(settings.field_of_view)
        self._gait = Gait(traits, random, rate=rate)
        self._sampled = math.floor(-stimulus.procedure.wait * rate + 1e-6)
        self._live: LiveWalker | None = None
        self._seen: tuple[float, Array] | None = None

    def follow_all(self, crowd: CrowdMotion) -> None:
        """Walk to the end among a crowd that is known beforehand, on the stimulus grid."""
        rows = slice(self._row, None)
        position = self._seen_track(crowd)[rows] + self._drift[rows, None]
        velocity = np.gradient(position, self._step, axis=0)
        position[~crowd.visible[rows]] = np.nan
        scenario = Scenario(
            time=self.times[rows],
            position=position,
            velocity=velocity,
            width=self._width,
            start=WalkerState(*self.path[self._row].tolist()),
            field_of_view=self._field_of_view,
            leader=self._leader,
        )
        run = simulate(self._model, scenario)
        self._check(run.diverged)
        self.path[rows] = np.column_stack((run.xy, run.heading, run.speed))
        self._row = len(self.times) - 1

    def follow(self, time: float, crowd: CrowdFrame, placement: Placement) -> None:
        """Walk one step of the grid on from `time`, among a crowd that is in the lab frame."""
        places = placement.to_local(self._seen_track(crowd))
        seen, self._seen = self._seen, (time, places)
        row = self._row
        if row == len(self.times) - 1 or time < self.times[row] - 1e-6:
            return
        if self._live is None:
            self._live = LiveWalker(
                self._model,
                WalkerState(*self.path[row].tolist()),
                width=self._width,
                field_of_view=self._field_of_view,
                leader=self._leader,
            )
        velocity = np.zeros_like(places)
        if seen is not None and time > seen[0]:
            velocity = (places - seen[1]) / (time - seen[0])
        position = np.where(crowd.visible[:, None], places + self._drift[row], np.nan)
        state = self._live.step(self._step, position, velocity + self._error[row])
        self._check(self._live.diverged)
        self._row += 1
        self.path[self._row] = state.x, state.y, state.heading, state.speed

    def heads(self, until: float) -> tuple[Array, Array]:
        """The samples not yet given, up to a trial time: their times, and `Gait.heads`."""
        first, self._sampled = self._sampled + 1, math.floor(until * self._rate + 1e-6)
        time = np.arange(first, self._sampled + 1) / self._rate
        if not len(time):
            return time, np.empty((0, 4))
        x, y, heading, speed = (np.interp(time, self.times, column) for column in self.path.T)
        return time, self._gait.heads(np.column_stack((x, y)), heading, speed)

    def _seen_track(self, crowd: CrowdFrame | CrowdMotion) -> Array:
        """Where expansion and depth disagree, a model of distance or speed goes by depth."""
        return crowd.position if self._model.uses_depth else crowd.specified

    def _check(self, diverged: bool) -> None:
        if diverged:
            raise InputError(
                f"The model {self._model.name} diverged in trial {self._facts.number}, so it "
                "cannot walk this protocol. Check its parameters, or choose another model."
            )


def walk_trial(
    stimulus: Stimulus,
    *,
    model: Model,
    traits: WalkerTraits,
    settings: AnalysisSettings,
    random: np.random.Generator,
    rate: float = SAMPLE_RATE,
    crowd: CrowdMotion | None = None,
) -> Track:
    """The head's track up to End, with nothing written to disk.

    `crowd` is `stimulus.motion(stimulus_times(stimulus))`, for a caller who has it already. A
    responsive crowd then moves as it would for an ideal participant.
    """
    walk = TrialWalk(
        stimulus, model=model, traits=traits, settings=settings, random=random, rate=rate
    )
    walk.follow_all(stimulus.motion(walk.times) if crowd is None else crowd)
    time, heads = walk.heads(stimulus.procedure.duration)
    beyond = np.hypot(heads[:, 0], heads[:, 1]) >= (stimulus.procedure.end_distance or math.inf)
    kept = slice(int(beyond.argmax()) + 1 if beyond.any() else None)
    return Track("participant", time[kept], heads[kept, :2], heads[kept, 2])


def _setting_off(
    ideal: Array, step: float, traits: WalkerTraits, random: np.random.Generator
) -> Array:
    """The ideal path, begun a little off the pole, askew, and too fast or slow."""
    turn, haste, *offset = random.standard_normal(4).clip(-3, 3).tolist()
    turn *= math.radians(traits.start_heading)
    rotation = np.array(((math.cos(turn), -math.sin(turn)), (math.sin(turn), math.cos(turn))))
    start = np.clip(traits.start_position * np.array(offset), -_FARTHEST_START, _FARTHEST_START)
    xy = start + (1 + traits.start_speed * haste) * (ideal - ideal[0]) @ rotation
    velocity = np.gradient(xy, step, axis=0)
    speed = np.hypot(*velocity.T)
    heading = np.unwrap(np.where(speed > 1e-3, np.arctan2(*velocity.T), turn))
    return np.column_stack((xy, heading, speed))


def _slow_noise(rows: int, memory: float, random: np.random.Generator) -> Array:
    """(rows, 2) of an Ornstein-Uhlenbeck process that starts at 0 and tends to SD 1."""
    decay = math.exp(-1 / memory)
    kernel = math.sqrt(1 - decay**2) * decay ** np.arange(round(6 * memory))
    kicks = random.standard_normal((2, rows))
    kicks[:, 0] = 0
    return np.column_stack([np.convolve(axis, kernel)[:rows] for axis in kicks])
