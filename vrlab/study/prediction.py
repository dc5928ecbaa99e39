"""What models predict for a protocol, with no participant."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from vrlab.core.errors import InputError
from vrlab.core.progress import progress
from vrlab.core.wording import counted
from vrlab.models.model import Model
from vrlab.protocol.analysis_settings import AnalysisSettings
from vrlab.protocol.ordering import all_trials
from vrlab.protocol.protocol import Protocol
from vrlab.stimulus.building import build_stimulus
from vrlab.stimulus.types import Stimulus
from vrlab.study.design import Design
from vrlab.study.exclusions import ExclusionRules
from vrlab.study.findings import Findings
from vrlab.study.request import Request
from vrlab.study.results import Analysis
from vrlab.study.screening import COMPLETENESS_COLUMNS, QUALITY_COLUMNS
from vrlab.study.walks import RATE, TrialLabels, Walk, is_long_enough, trial_times, trial_walk
from vrlab.tracks.motion import Motion

TRIALS_A_CONDITION = 160  # puts a final heading's standard error near 0.15°
MOST_DEFAULT_TRIALS = 3000
MOST_TRIALS = 1_000_000
_UNFILTERED = (
    "measure", "last", "window", "drop_first", "drop_last", "model_lead", "field_of_view", "widths",
)  # fmt: skip


def predict_protocol(
    protocol: Protocol, request: Request, *, layouts: int | None = None
) -> Analysis:
    """`layouts` counts the draws of the whole design; the first is the protocol's own."""
    request.overrides.refuse_all_but(_UNFILTERED, kind="a prediction, in which nothing is recorded")
    settings = request.overrides.applied_to(protocol.analysis)
    chosen = request.models.resolve(settings.models, folder=protocol.path.parent)
    return predict_with(protocol, chosen, settings, layouts=layouts, examples=request.examples)


def predict_with(
    protocol: Protocol,
    models: Sequence[Model],
    settings: AnalysisSettings,
    *,
    layouts: int | None,
    examples: int,
) -> Analysis:
    layouts = _layout_count(protocol, layouts)
    design = Design(protocol.factors, settings, between=protocol.between)
    findings = Findings(design, models, source="", examples=examples)
    live = False
    with progress("Predicting", total=layouts) as advance:
        for layout in range(layouts):
            trials = all_trials(protocol, layout_seed=layout)
            stimuli = [build_stimulus(trial) for trial in trials]
            live = live or any(stimulus.live for stimulus in stimuli)
            name = f"layouts {layout + 1}"
            findings.add(
                [_ideal_walk(s, name, design, settings) for s in stimuli], paths=not layout
            )
            advance(1)
    notes = findings.notes()
    if live:
        notes.append(
            "This crowd responds to the participant. Here it responds to one who keeps to the "
            "ideal path, not to each model; vrlab run --device simulated closes that loop."
        )
    return Analysis(
        title=protocol.name,
        kind="prediction",
        notes=(*protocol.notes, *notes),
        method=(
            f"The design's layouts were drawn {counted(layouts, 'time')}, the first being those "
            "that participants get; each model started on the path of a walker who keeps their "
            "place in the crowd. Intervals are over layouts, not people.",
            *findings.method(settings),
        ),
        settings=settings,
        exclusion_rules=ExclusionRules(),
        sample_rate=RATE,
        quality=pd.DataFrame(columns=QUALITY_COLUMNS),
        completeness=pd.DataFrame(columns=COMPLETENESS_COLUMNS),
        **findings.tables(design.outcomes()),
    )


def _layout_count(protocol: Protocol, wanted: int | None) -> int:
    trials = all_trials(protocol)
    if wanted is None:
        conditions = len({tuple(trial.condition.items()) for trial in trials})
        enough = math.ceil(TRIALS_A_CONDITION * conditions / len(trials))
        return max(1, min(enough, MOST_DEFAULT_TRIALS // len(trials)))
    if not 1 <= wanted * len(trials) <= MOST_TRIALS:
        raise InputError(
            f"--layouts is {wanted}; with {len(trials)} trials in each, it must be from 1 to "
            f"{MOST_TRIALS // len(trials)}."
        )
    return wanted


def _ideal_walk(stimulus: Stimulus, name: str, design: Design, settings: AnalysisSettings) -> Walk:
    facts, end = stimulus.facts, _ideal_end(stimulus)
    if not is_long_enough(facts, settings, end=end):
        raise InputError(
            f"in condition {design.label(facts)} the trial ends {end - facts.onset:.1f} s after "
            "the perturbation, too soon for its final values. Lengthen the trial, or change "
            "`last`, `window`, `drop_first` or `drop_last` under `analysis`."
        )
    times = trial_times(facts, settings, end=end)
    xy = stimulus.ideal_path(times)
    velocity = np.gradient(xy, 1 / RATE, axis=0)
    walker = Motion(name, times, xy, np.hypot(*velocity.T), np.arctan2(*velocity.T), velocity, RATE)
    walk = trial_walk(
        labels=TrialLabels(name, design.label(facts)),
        facts=facts,
        scenery=stimulus.scenery,
        crowd=stimulus.motion(times),
        walker=walker,
        settings=settings,
    )
    return replace(walk, observed=None)


def _ideal_end(stimulus: Stimulus) -> float:
    procedure = stimulus.procedure
    if procedure.end_distance is None:
        return procedure.duration
    times = np.arange(0, procedure.duration, 1 / RATE)
    beyond = np.hypot(*stimulus.ideal_path(times).T) >= procedure.end_distance
    return float(times[beyond.argmax()]) if beyond.any() else procedure.duration
