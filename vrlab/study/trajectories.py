"""The analysis of trajectory files: each segment takes the place of a trial."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from vrlab.core.errors import InputError
from vrlab.core.progress import progress
from vrlab.core.wording import counted
from vrlab.models.model import Model
from vrlab.protocol.analysis_settings import AnalysisSettings
from vrlab.study.crowds.recordings import Recording, describe_copies, load_recordings
from vrlab.study.crowds.segment import Segment
from vrlab.study.crowds.segments import Segments, find_segments
from vrlab.study.crowds.settings import CrowdSettings
from vrlab.study.crowds.structure import describe_crowds
from vrlab.study.design import Design
from vrlab.study.exclusions import ExclusionRules
from vrlab.study.findings import Findings
from vrlab.study.replays import BASELINE, only_following
from vrlab.study.request import Request
from vrlab.study.results import Analysis
from vrlab.study.screening import COMPLETENESS_COLUMNS, QUALITY_COLUMNS
from vrlab.study.walks import Walk, series_of
from vrlab.tracks.options import Processing

APPROACHED = "a neighbour walks toward the focal walker"
_ADJUSTABLE = ("measure", "last", "heading_cutoff", "speed_cutoff", "field_of_view", "max_gap")
_SEGMENTS_A_BATCH = 200


@dataclass(frozen=True)
class TrajectoryStudy:
    title: str
    source: str
    recordings: list[Recording]
    segments: Segments
    labels: pd.DataFrame  # a row for each segment
    walks: list[Walk]
    models: list[Model]
    settings: AnalysisSettings
    rules: ExclusionRules
    notes: list[str]


def open_trajectories(paths: Sequence[Path], request: Request) -> TrajectoryStudy:
    models, overrides = request.models, request.overrides
    overrides.refuse_all_but(_ADJUSTABLE, kind="trajectory files")
    usual = AnalysisSettings(field_of_view=request.crowd.field_of_view, model_lead=0)
    settings = overrides.applied_to(usual)
    if settings.measure not in ("heading", "speed"):
        raise InputError("trajectory files have no perturbation: --measure is heading or speed.")
    gap = overrides.rules().max_gap if "max_gap" in overrides.exclusions else Processing.max_gap
    chosen = None if models.names is None else models.resolve(())  # a slip is told at once

    crowd = replace(request.crowd, field_of_view=settings.field_of_view)
    processing = Processing(None, settings.heading_cutoff, settings.speed_cutoff, gap)
    recordings = load_recordings(paths, read=request.read, processing=processing, settings=crowd)
    chosen = chosen or models.resolve(_usual_models(recordings, crowd))
    has_leaders = any(model.follows_leader for model in chosen)
    segments = find_segments(recordings, settings=crowd, following=has_leaders)

    if "measure" not in overrides.settings and only_following(chosen):
        settings = settings.model_copy(update={"measure": "speed"})
    both = "measure" not in overrides.settings and not only_following(chosen)
    variables = ("heading", "speed") if both else (settings.measure,)
    names = [recording.name for recording in recordings]
    notes = describe_copies(recordings)
    notes += [*(note for recording in recordings for note in recording.notes), *segments.notes]
    # Following models see nobody but the leader, so others' approach is nothing to them.
    used = segments.segments
    labels = [
        segment.along_path().labels if only_following(chosen) else segment.labels
        for segment in used
    ]
    if flagged := sum(each["approached"] for each in labels):
        notes.append(
            f"In {counted(flagged, 'segment')} {APPROACHED}, from whom the visual models back "
            "away. Such segments are kept, and flagged in trials.csv."
        )
    return TrajectoryStudy(
        title=", ".join(names) if len(names) <= 3 else f"{names[0]} and {len(names) - 1} more",
        source=_one_source(recordings),
        recordings=recordings,
        segments=segments,
        labels=pd.DataFrame(labels),
        walks=[_walk(*each, variables, settings.last) for each in zip(used, labels, strict=True)],
        models=chosen,
        settings=settings,
        rules=ExclusionRules(max_gap=gap),
        notes=notes,
    )


def analyze_trajectories(paths: Sequence[Path], request: Request) -> Analysis:
    study = open_trajectories(paths, request)
    speeds = pd.Series({walk.trial: walk.base_speed for walk in study.walks})
    groups = [walk.condition for walk in study.walks]
    design = Design.of_groups(speeds.groupby(groups, sort=False).mean().to_dict(), study.settings)
    findings = Findings(design, study.models, source=study.source, examples=request.examples)
    with progress("Running models", total=len(study.walks)) as advance:
        for batch in _batches(study.walks):
            findings.add(batch)
            advance(len(batch))
    structure = describe_crowds(study.recordings)
    segments = {
        "segments": study.labels,
        "skipped_segments": study.segments.skipped,
    }
    tables = findings.tables(design.outcomes(study.walks[0].variables), mirror=False)
    origins = study.labels.set_index("segment")[["file", "focal", "leader", "start", "approached"]]
    tables["errors"] = tables["errors"].join(origins, on="segment")
    return Analysis(
        title=study.title,
        kind="trajectories",
        notes=(*study.notes, *structure.notes, *findings.notes()),
        method=(*study.segments.method, *findings.method(study.settings)),
        settings=study.settings,
        exclusion_rules=study.rules,
        sample_rate=study.recordings[0].motions[0].rate,
        quality=pd.DataFrame(columns=QUALITY_COLUMNS),
        completeness=pd.DataFrame(columns=COMPLETENESS_COLUMNS),
        crowd=structure.tables | segments,
        **tables,
    )


def _one_source(recordings: Sequence[Recording]) -> str:
    examples = {recording.source: recording.name for recording in recordings}
    if len(examples) > 1:
        kinds = " and ".join(f"{name} is {source}" for source, name in examples.items())
        raise InputError(f"{kinds}. Analyse each kind of walker on its own.")
    return recordings[0].source


def _usual_models(recordings: Sequence[Recording], crowd: CrowdSettings) -> list[str]:
    if crowd.pairs or all(recording.layout == "single file" for recording in recordings):
        return ["following", BASELINE]
    return AnalysisSettings().models


def _walk(
    segment: Segment, labels: dict[str, Any], variables: tuple[str, ...], last: float
) -> Walk:
    scenario = segment.scenario
    end, leader = float(scenario.time[-1]), scenario.leader
    straightened = None if leader is None else segment.along_path().scenario
    return Walk(
        participant=labels["participant"],
        trial=labels["segment"],
        segment=labels["segment"],
        factors={"group": labels["group"]},
        condition=labels["group"],
        flag=APPROACHED if labels["approached"] else "",
        variables=variables,
        base_speed=scenario.start.speed,
        direction=scenario.start.heading,
        onset=labels["start"],
        time=scenario.time,
        analysed_from=0.0,
        final_window=(end - last, end),
        perturbation_end=end,
        observed=series_of(segment.observed),
        leader_speed=None if straightened is None else straightened.velocity[:, 0, 1],
        scenario=scenario,
        neighbours=segment.neighbours,
        perturbed=tuple(place == leader for place in range(len(segment.neighbours))),
        straightened=straightened,
    )


def _batches(walks: Sequence[Walk]) -> Iterator[list[Walk]]:
    """Whole walkers, who share a time step."""
    by_walker = defaultdict(list)
    for walk in walks:
        by_walker[walk.participant].append(walk)
    batch: list[Walk] = []
    for own in by_walker.values():
        if batch and (len(batch) >= _SEGMENTS_A_BATCH or abs(batch[0].step - own[0].step) > 1e-9):
            yield batch
            batch = []
        batch += own
    yield batch
