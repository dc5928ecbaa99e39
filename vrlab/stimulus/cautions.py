"""What a trial may show, but is more likely a slip than meant."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from vrlab.protocol.analysis_settings import AnalysisSettings
from vrlab.protocol.protocol import Trial
from vrlab.stimulus.crowd import CrowdStimulus

_TOUCHING = 0.03  # metres by which arms may overlap unremarked
_THROUGH = 0.2  # metres between centres, at which one body is plainly inside another
_LOOKS_A_SECOND = 10


def walking_time(stimulus: CrowdStimulus) -> float:
    """From Begin to End, for someone who keeps pace with the unperturbed crowd."""
    procedure = stimulus.procedure
    if procedure.end_distance is not None:
        there = np.flatnonzero(np.hypot(*stimulus.own_path.T) >= procedure.end_distance)
        if len(there):
            return min(float(stimulus.tables.time[there[0]]), procedure.duration)
    return procedure.duration


def cautions(trial: Trial, stimulus: CrowdStimulus, analysis: AnalysisSettings) -> Iterator[str]:
    """Worded alike for all trials, so that each can be told once."""
    yield from stimulus.notes
    yield from _of_timing(trial, stimulus, analysis)
    yield from _of_bodies(trial, stimulus)
    yield from _of_meetings(stimulus)
    perturbations = trial.settings.perturbations.values()
    unmeasured = "speed" if analysis.measure == "heading" else "heading"
    if analysis.measure != "perturbed" and stimulus.facts.perturbs == unmeasured:
        yield (
            f"Some trials change only {unmeasured}, but the measure is {analysis.measure}. Under "
            '"analysis", "measure: perturbed" follows whichever a trial changes.'
        )
    if any(0 < abs(perturbation.heading or 0) < 1 for perturbation in perturbations):
        yield "A turn is under 1 degree. Angles are in degrees, not radians."
    if not stimulus.procedure.orienting_pole_shown and not any(
        body.waiting_colour for body in stimulus.scenery.bodies
    ):
        yield "There is nothing to face: no orienting pole, and no pole with a waiting_colour."


def _of_timing(trial: Trial, stimulus: CrowdStimulus, analysis: AnalysisSettings) -> Iterator[str]:
    end, facts = walking_time(stimulus), stimulus.facts
    averaged_from = end - analysis.drop_last - analysis.last
    if trial.settings.perturbations and max(facts.onsets) >= end:
        yield "Someone who keeps pace reaches end_distance before a perturbation starts."
    elif analysis.window and facts.onset + analysis.window[1] > end - analysis.drop_last + 1e-6:
        yield "For someone who keeps pace, the trial ends before the analysis window does."
    elif (
        trial.settings.perturbations and not analysis.window and averaged_from < facts.onset - 1e-6
    ):
        yield 'The final values would be averaged from before the perturbation. Lower "last".'
    for onset, change in zip(facts.onsets, trial.settings.perturbations.values(), strict=False):
        if change.lasts and onset + change.lasts.bounds[0] > stimulus.procedure.duration:
            yield 'The trial ends before a perturbation is taken back. Check its "lasts".'
    if stimulus.procedure.end_distance and end == stimulus.procedure.duration:
        yield "Someone who keeps pace does not reach end_distance within procedure.duration."


def _of_meetings(stimulus: CrowdStimulus) -> Iterator[str]:
    times = np.arange(0, walking_time(stimulus), 1 / _LOOKS_A_SECOND)
    motion = stimulus.motion(times)
    moment, _ = np.nonzero(motion.visible)
    places = motion.position[motion.visible]
    # With the moment as a third coordinate, one tree serves the whole trial.
    if len(KDTree(np.column_stack((places, moment))).query_pairs(_THROUGH, output_type="ndarray")):
        yield "In some trials one body passes through another: nobody steps aside."
    if (np.hypot(*(places - stimulus.ideal_path(times)[moment]).T) < _THROUGH).any():
        yield "In some trials a body passes through a participant who does not respond."


def _of_bodies(trial: Trial, stimulus: CrowdStimulus) -> Iterator[str]:
    bodies, groups = stimulus.scenery.bodies, trial.settings.crowd.groups
    names = [body.avatar for body in bodies if body.avatar]
    if len(set(names)) < len(names):
        yield "There are more people than avatars, so some appear more than once in a trial."
    placed = [body for body in bodies if not groups[body.group].recorded]
    width = np.array([body.width for body in placed])
    places = stimulus.tables.columns()[0][0, : len(placed)]
    gaps = np.linalg.norm(places[:, None] - places, axis=-1) - (width[:, None] + width) / 2
    if np.triu(gaps < -_TOUCHING, 1).any():
        yield "Broad avatars touch at the start of some trials. Raise crowd.spacing."
    for name, group in groups.items():
        if group.behind:
            narrow, wide = sorted(group.behind.widths)
            own = [body.width for body in bodies if body.group in (name, group.behind.group)]
            if any(not narrow <= each <= wide for each in own):
                yield (
                    f'"{name}" is placed for bodies {narrow:g} to {wide:g} m wide, and some are '
                    'not, so they may be partly hidden. Change "widths", or the avatars.'
                )
