"""One trial or segment, ready to be measured and replayed through models."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from vrlab.core.arrays import Array
from vrlab.models.scenario import BODY_WIDTH, Scenario, WalkerState
from vrlab.protocol.analysis_settings import AnalysisSettings
from vrlab.stimulus.types import CrowdMotion, Level, Scenery, TrialFacts
from vrlab.study.design import tested_variables
from vrlab.tracks.kinematics import Motion, Processing, compute_motion
from vrlab.tracks.tracks import Track

X, Y, HEADING, SPEED = range(4)  # the rows of a walker's series
ROW = {"heading": HEADING, "speed": SPEED}
RATE = 30.0  # Hz, at which filtered trials are compared: far above what the filters pass
SHORTEST_REPLAY = 0.5  # seconds
_UP_TO_SPEED = 0.97


@dataclass(frozen=True, kw_only=True)
class Walk:
    """Time runs from the perturbation, or from a segment's start. Angles are radians."""

    participant: str
    trial: int
    attempt: int = 1
    factors: dict[str, Level]
    condition: str
    segment: str | int | None = None  # set when errors are taken per walk, not per condition
    flag: str = ""

    variables: tuple[str, ...]  # what it tests: heading, speed or both
    control: bool = False
    heading_sign: int = 1
    speed_sign: int = 1
    base_speed: float
    direction: float = 0.0  # the heading that counts as straight on
    onset: float = 0.0  # on the recording's own clock

    time: Array  # evenly spaced, on multiples of the step
    analysed_from: float
    final_window: tuple[float, float]
    perturbation_end: float
    observed: Array | None  # (4, t); None in a prediction
    leader_speed: Array | None = None  # (t,)
    # The walker's cutoffs by variable, if the crowd has not been through the same filters.
    cutoffs: dict[str, float] = field(default_factory=dict)

    scenario: Scenario  # over the last part of `time`
    neighbours: tuple[str, ...]
    perturbed: tuple[bool, ...]
    drawn: Scenario | None = None  # where depth says that bodies are, if their size says otherwise
    straightened: Scenario | None = None  # leader and follower on a straight line

    @property
    def step(self) -> float:
        return float(self.time[1] - self.time[0])

    @property
    def replayed(self) -> slice:
        """The part of `time` over which models run."""
        return slice(len(self.time) - len(self.scenario.time), None)


@dataclass(frozen=True)
class TrialLabels:
    participant: str
    condition: str
    attempt: int = 1


def filter_track(track: Track, settings: AnalysisSettings, *, rate: float, gap: float) -> Motion:
    """`gap` is the longest loss of tracking that is bridged."""
    processing = Processing(
        rate=rate,
        heading_cutoff=settings.heading_cutoff,
        speed_cutoff=settings.speed_cutoff,
        max_gap=gap,
    )
    return compute_motion(track, processing=processing)


def trial_times(facts: TrialFacts, settings: AnalysisSettings, *, end: float) -> Array:
    """The trial times at which a trial is compared: from Begin, with one at the perturbation."""
    first = math.ceil(-facts.onset * RATE - 1e-6)
    last = math.floor((end - settings.drop_last - facts.onset) * RATE + 1e-6)
    return facts.onset + np.arange(first, last + 1) / RATE


def is_long_enough(facts: TrialFacts, settings: AnalysisSettings, *, end: float) -> bool:
    """Whether a trial reached its perturbation, and half of its final window."""
    after = end - settings.drop_last - facts.onset
    needed = sum(settings.window) / 2 if settings.window else 0.0
    left = end - settings.drop_last - settings.drop_first
    averaged = 0.0 if settings.window else settings.last / 2
    return after >= max(needed, SHORTEST_REPLAY) and left >= max(averaged, SHORTEST_REPLAY)


def trial_walk(
    *,
    labels: TrialLabels,
    facts: TrialFacts,
    scenery: Scenery,
    crowd: CrowdMotion,
    walker: Motion,
    settings: AnalysisSettings,
) -> Walk:
    """A trial as `walker` walked it, who is sampled at the `trial_times`."""
    time = np.round((walker.time - facts.onset) * RATE) / RATE
    analysed_from = max(settings.drop_first - facts.onset, time[0])
    ready = max(analysed_from, _up_to_speed(crowd, facts) - facts.onset)
    start = int(np.searchsorted(time, max(-settings.model_lead, min(ready, 0.0)) - 1e-6))
    ids = [body.id for body in scenery.bodies]
    leader = ids.index(facts.leader) if facts.leader in ids else None
    position, velocity = _neighbours(crowd, crowd.specified, walker.time[start:])
    real = settings.widths == "real"
    scenario = Scenario(
        time=time[start:],
        position=position,
        velocity=velocity,
        width=np.array(
            [b.width if real or b.kind == "pole" else BODY_WIDTH for b in scenery.bodies]
        ),
        start=WalkerState(
            x=float(walker.xy[start, 0]),
            y=float(walker.xy[start, 1]),
            heading=float(walker.steady_heading()[start]),
            speed=float(walker.speed[start]),
        ),
        field_of_view=math.radians(settings.field_of_view),
        leader=leader,
    )
    drawn = None
    if crowd.position is not crowd.specified and (crowd.position != crowd.specified).any():
        position, velocity = _neighbours(crowd, crowd.position, scenario.time + facts.onset)
        drawn = replace(scenario, position=position, velocity=velocity)
    leader_speed = None
    if leader is not None:
        leader_speed = np.interp(walker.time, crowd.time, _speed_of(crowd, leader))
    return Walk(
        participant=labels.participant,
        trial=facts.number,
        attempt=labels.attempt,
        factors=facts.factors,
        condition=labels.condition,
        variables=tested_variables(facts, settings),
        control=facts.control,
        heading_sign=facts.heading_sign,
        speed_sign=facts.speed_sign,
        base_speed=facts.base_speed,
        onset=facts.onset,
        time=time,
        analysed_from=analysed_from,
        final_window=settings.window or (time[-1] - settings.last, time[-1]),
        perturbation_end=min(facts.offset - facts.onset, time[-1]),
        observed=series_of(walker),
        leader_speed=leader_speed,
        cutoffs={"heading": settings.heading_cutoff, "speed": settings.speed_cutoff},
        scenario=scenario,
        drawn=drawn,
        neighbours=tuple(ids),
        perturbed=tuple(body.perturbed for body in scenery.bodies),
    )


def series_of(walker: Motion) -> Array:
    return np.stack([*walker.xy.T, walker.heading, walker.speed])


def thinned(walk: Walk, *, every: int) -> Walk:
    """Only the replayed part, at every so many samples: a fit holds a whole study in memory."""
    assert walk.observed is not None

    def thin(scenario: Scenario) -> Scenario:
        return replace(
            scenario,
            time=scenario.time[::every].copy(),
            position=scenario.position[::every].copy(),
            velocity=scenario.velocity[::every].copy(),
        )

    kept = slice(walk.replayed.start, None, every)
    return replace(
        walk,
        time=walk.time[kept],
        observed=walk.observed[:, kept].copy(),
        leader_speed=None,
        scenario=thin(walk.scenario),
        drawn=walk.drawn and thin(walk.drawn),
        straightened=walk.straightened and thin(walk.straightened),
    )


def _up_to_speed(crowd: CrowdMotion, facts: TrialFacts) -> float:
    """When the crowd has finished setting off. The laws of following do not start a walk."""
    speed = crowd.speed[: np.searchsorted(crowd.time, facts.onset) + 1].max(axis=1, initial=0)
    return float(crowd.time[np.argmax(speed >= _UP_TO_SPEED * min(speed.max(), facts.base_speed))])


def _neighbours(crowd: CrowdMotion, tracks: Array, times: Array) -> tuple[Array, Array]:
    """The positions in `tracks` and their rates, NaN while a body is not shown."""
    after = np.clip(np.searchsorted(crowd.time, times), 1, len(crowd.time) - 1)
    step = crowd.time[after] - crowd.time[after - 1]
    share = ((times - crowd.time[after - 1]) / step)[:, None, None]
    position = tracks[after - 1].astype(np.float64, copy=False)
    position += share * (tracks[after] - position)
    # Differences, as the recorded speed of a body that only changes size is the drawn one's.
    velocity = np.empty_like(position)
    velocity[1:-1] = (position[2:] - position[:-2]) * (RATE / 2)
    velocity[0] = (position[1] - position[0]) * RATE
    velocity[-1] = (position[-1] - position[-2]) * RATE
    if not crowd.visible.all():
        position[~crowd.visible[after]] = np.nan
    return position, velocity


def _speed_of(crowd: CrowdMotion, body: int) -> Array:
    return np.asarray(np.hypot(*np.gradient(crowd.specified[:, body], crowd.time, axis=0).T))
