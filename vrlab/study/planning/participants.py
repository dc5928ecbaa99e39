"""Simulated participants, who walk a whole protocol and are analysed as real ones are."""

from dataclasses import dataclass, field
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd
from pydantic import Field

from vrlab.devices.simulated.traits import Population, WalkerTraits, seeded
from vrlab.devices.simulated.walking import walk_trial
from vrlab.models.model import Model
from vrlab.protocol.analysis_settings import AnalysisSettings
from vrlab.protocol.ordering import all_trials
from vrlab.protocol.protocol import Protocol
from vrlab.session.running import stimulus_times
from vrlab.stimulus.building import build_stimulus
from vrlab.stimulus.types import CrowdMotion, Stimulus
from vrlab.study import summaries
from vrlab.study.comparison import Comparison
from vrlab.study.design import Design
from vrlab.study.results import Outcome
from vrlab.study.walks import (
    RATE,
    TrialLabels,
    Walk,
    filter_track,
    is_long_enough,
    trial_times,
    trial_walk,
)
from vrlab.tracks.tracks import Track

_USUAL = Population.model_fields
_GOLDEN_RATIO = (1 + 5**0.5) / 2


class Noise(Population):
    """The simulated device's population, made more variable.

    `perceptual_noise` gives the noise floors of Wirth et al. (2023); the rest are assumptions.
    """

    gain_sd: float = Field(default=0.2, ge=0, le=1, description=_USUAL["gain_sd"].description)
    perceptual_noise: float = Field(
        default=0.15, ge=0, le=1, description=_USUAL["perceptual_noise"].description
    )
    start_speed: float = Field(
        default=0.08, ge=0, le=0.3, description=_USUAL["start_speed"].description
    )
    response_sd: float = Field(
        default=0.2,
        ge=0,
        le=1,
        description="Between walkers: SD of a factor on how far they leave the unperturbed path.",
    )

    def table(self) -> pd.DataFrame:
        rows = [
            (name, getattr(self, name), described.description)
            for name, described in type(self).model_fields.items()
        ]
        return pd.DataFrame(rows, columns=["trait", "value", "meaning"])


@dataclass(frozen=True)
class Cohort:
    """All that a worker needs to simulate any participant."""

    protocol: Protocol
    settings: AnalysisSettings
    models: list[Model]
    noise: Noise
    design: pd.DataFrame
    outcomes: tuple[Outcome, ...]
    seed: int
    _scenes: list[tuple[Stimulus, CrowdMotion]] = field(default_factory=list, compare=False)

    def scenes(self) -> list[tuple[Stimulus, CrowdMotion]]:
        """The protocol's own layouts, which every participant shares. Built once a process."""
        if not self._scenes:
            stimuli = map(build_stimulus, all_trials(self.protocol))
            self._scenes[:] = [(each, each.motion(stimulus_times(each))) for each in stimuli]
        return self._scenes

    def __reduce__(self) -> tuple[Any, ...]:
        shared = (self.protocol, self.settings, self.models, self.noise, self.design)
        return Cohort, (*shared, self.outcomes, self.seed)


def simulate_participant(cohort: Cohort, task: list[Any]) -> dict[str, Any]:
    """`task` is the true model's name and a number; number 0 has no noise and no traits.

    Gives each outcome's mean in each condition, and each candidate model's error.
    """
    name, number = task
    model = next(model for model in cohort.models if model.name == name)
    labels = ("plan", cohort.seed, number)
    traits = cohort.noise.draw(*labels) if number else WalkerTraits()
    spread = cohort.noise.response_sd * _balanced_normal(number) if number else 0.0
    design = Design(cohort.protocol.factors, cohort.settings)
    walks = []
    for place, (stimulus, crowd) in enumerate(cohort.scenes()):
        track = walk_trial(
            stimulus,
            model=model,
            traits=traits,
            settings=cohort.settings,
            random=seeded(*labels, place),
            rate=RATE,
            crowd=crowd,
        )
        ideal = stimulus.ideal_path(track.time)
        track = Track(track.id, track.time, ideal + max(1 + spread, 0.0) * (track.xy - ideal))
        if is_long_enough(stimulus.facts, cohort.settings, end=track.time[-1]):
            walks.append(_analysed(track, stimulus, crowd, design, cohort.settings))

    candidates = cohort.models if number and len(cohort.models) > 1 else []
    comparison = Comparison(walks, candidates, source="simulated")
    finals = summaries.mirrored_finals(comparison.trials(()), cohort.design, mirror=True)
    means = finals[finals["source"] == "simulated"].groupby("condition").mean(numeric_only=True)
    columns = [outcome.column for outcome in cohort.outcomes]
    errors = np.zeros(len(cohort.models))
    if candidates:
        table = summaries.participant_errors(
            comparison.errors(), comparison.bounds(), cohort.design
        )
        error = table.set_index("model")[f"{cohort.outcomes[0].variable}_rmse"]
        errors = error.reindex(comparison.models).to_numpy()
    return {
        "means": means.reindex(cohort.design["condition"])[columns].to_numpy().T,
        "errors": errors,
    }


def _balanced_normal(number: int) -> float:
    """Standard normal values for 1, 2, 3...: in opposite pairs, of evenly spread sizes.

    Every study is drawn from one small pool. If that responded too much or too little by
    chance, all studies would favour the model that does the same.
    """
    pair, sign = (number + 1) // 2, (-1) ** number
    return sign * NormalDist().inv_cdf(0.5 + pair * _GOLDEN_RATIO % 1 / 2)


def _analysed(
    track: Track, stimulus: Stimulus, crowd: CrowdMotion, design: Design, settings: AnalysisSettings
) -> Walk:
    facts = stimulus.facts
    motion = filter_track(track, settings, rate=RATE, gap=1.0)
    return trial_walk(
        labels=TrialLabels("simulated", design.label(facts)),
        facts=facts,
        scenery=stimulus.scenery,
        crowd=crowd,
        walker=motion.at(trial_times(facts, settings, end=track.time[-1])),
        settings=settings,
    )
