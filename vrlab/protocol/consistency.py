"""Checks between the sections of one condition: names that must exist, things that must fit."""

from vrlab.core.errors import suggest
from vrlab.core.yaml_files import Location
from vrlab.protocol.analysis_settings import AnalysisSettings
from vrlab.protocol.fields import MOST_BODIES, MOST_BODY_SECONDS
from vrlab.protocol.trial_settings import Perturbation, TrialSettings

HIGHEST_CUTOFF = 10


def check_condition(settings: TrialSettings, analysis: AnalysisSettings) -> None:
    _check_groups(settings)
    latest = [_check_timing(settings, index) for index in settings.perturbations]
    for index, perturbation in settings.perturbations.items():
        _check_subset(settings, ["perturbations", index], perturbation)
    _check_analysis(settings, analysis, latest[0] if latest else 0.0)


def _check_groups(settings: TrialSettings) -> None:
    crowd = settings.crowd
    bodies = sum(group.size for group in crowd.groups.values())
    if bodies > MOST_BODIES or bodies * settings.procedure.duration > MOST_BODY_SECONDS:
        raise settings.error(
            ["crowd", "groups"],
            f"the crowd has {bodies:,} bodies for {settings.procedure.duration:g} s; the limits "
            f"are {MOST_BODIES:,} bodies and {MOST_BODY_SECONDS:,} for bodies times seconds. "
            "Use fewer, or shorten the trial.",
        )
    above: list[str] = []
    for name, group in crowd.groups.items():
        at = ["crowd", "groups", name]
        if group.recorded and any(crowd.groups[other].recorded for other in above):
            raise settings.error(at, "only one group of a trial can be recorded. Remove one.")
        if group.model and (group.model.start or 0) >= settings.procedure.duration:
            raise settings.error([*at, "model"], "the model takes over after End. Make it sooner.")
        if group.behind:
            nearer = group.behind.group
            if nearer not in above:
                raise settings.error(
                    [*at, "behind", "group"],
                    f'no group "{nearer}" is written above this one. {suggest(nearer, above)}',
                )
            if group.size > crowd.groups[nearer].size:
                raise settings.error(
                    [*at, "count"],
                    f'{group.size} bodies cannot each hide behind one of "{nearer}", which has '
                    f"{crowd.groups[nearer].size}. Did you mean {crowd.groups[nearer].size}?",
                )
        above.append(name)
    if crowd.leader is not None:
        _require_group(settings, ["crowd", "leader"], crowd.leader)
        if crowd.groups[crowd.leader].size != 1:
            raise settings.error(
                ["crowd", "leader"], "the leader must be a group of one. Give it its own group."
            )


def _require_group(settings: TrialSettings, at: Location, name: str) -> None:
    if name not in settings.crowd.groups:
        is_factor = name in settings.document.data.get("factors", {})
        guess = f"Did you mean ${name}?" if is_factor else suggest(name, settings.crowd.groups)
        raise settings.error(at, f'there is no group "{name}". {guess}')


def _check_timing(settings: TrialSettings, index: int) -> float:
    """The latest time at which the perturbation can start."""
    perturbation = settings.perturbations[index]
    earlier = [other for other in settings.perturbations if other < index]
    if not earlier and (perturbation.after or perturbation.pick == "same"):
        key, cure = ("after", '"at"') if perturbation.after else ("pick", '"random"')
        raise settings.error(
            ["perturbations", index, key],
            f'"{key}" refers to the perturbation above, and there is none. Did you mean {cure}?',
        )
    latest = 0.0
    for other in (*earlier, index):
        at, after = settings.perturbations[other].at, settings.perturbations[other].after
        latest = at.bounds[1] if at else latest + (after.bounds[1] if after else 0.0)
    duration = settings.procedure.duration
    if latest >= duration:
        raise settings.error(
            ["perturbations", index, "at" if perturbation.at else "after"],
            f"the perturbation can start {latest:g} s after Begin, but the trial ends at "
            f"{duration:g} s. Make it sooner, or raise procedure.duration.",
        )
    return latest


def _check_subset(settings: TrialSettings, at: Location, perturbation: Perturbation) -> None:
    groups = settings.crowd.groups
    for key, names in (("group", perturbation.group or ()), ("overflow", perturbation.overflow)):
        for name in names:
            _require_group(settings, [*at, key], name)
            if not groups[name].scripted:
                raise settings.error(
                    [*at, key],
                    f'group "{name}" is recorded or steered by a model, so it cannot be '
                    "perturbed. Name a scripted group.",
                )
    names = tuple(name for pool in settings.pools(perturbation) for name in pool)
    if not names:
        raise settings.error(at, "there is no scripted group to perturb. Add one, or remove this.")
    available = sum(groups[name].size for name in names)
    if perturbation.count is not None and perturbation.count > available:
        quoted = " and ".join(f'"{name}"' for name in names)
        owners = f"group {quoted} has" if len(names) == 1 else f"groups {quoted} have"
        others = [name for name in groups if name not in names and groups[name].scripted]
        overflow = f', or "overflow: {others[0]}"' if others else ""
        raise settings.error(
            [*at, "count"],
            f"the perturbation picks {perturbation.count} neighbours, but {owners} {available}. "
            f"Did you mean {available}{overflow}?",
        )


def _check_analysis(settings: TrialSettings, analysis: AnalysisSettings, onset: float) -> None:
    duration = settings.procedure.duration
    for key in ("heading_cutoff", "speed_cutoff"):
        if getattr(analysis, key) > HIGHEST_CUTOFF:
            raise settings.error(
                ["analysis", key],
                f"{key} is in hertz, and at most {HIGHEST_CUTOFF}. The papers use 0.6 to 1.",
            )
    if analysis.drop_first + analysis.drop_last >= duration:
        raise settings.error(
            ["analysis", "drop_first"],
            f"nothing of a {duration:g} s trial is left to analyse. Drop less.",
        )
    if analysis.window and onset + analysis.window[1] > duration + 1e-9:
        raise settings.error(
            ["analysis", "window"],
            f"the window can end {onset + analysis.window[1]:g} s after Begin, but the trial ends "
            f"at {duration:g} s. It counts from the perturbation: make it sooner, or raise "
            "procedure.duration.",
        )
    if not analysis.window and analysis.last > duration:
        raise settings.error(
            ["analysis", "last"],
            f"the last {analysis.last:g} s are more than the trial's {duration:g} s. Shorten them.",
        )
