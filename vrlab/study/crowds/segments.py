"""Finding the segments of real recordings, and each one's focal walker and leader."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vrlab.core.arrays import IntArray
from vrlab.core.errors import InputError
from vrlab.core.progress import progress
from vrlab.core.wording import counted
from vrlab.study.crowds.crowd import View
from vrlab.study.crowds.leaders import find_leader, find_one_ahead, is_behind
from vrlab.study.crowds.recordings import Recording
from vrlab.study.crowds.segment import APPROACH_DISTANCE, Segment, make_segment
from vrlab.study.crowds.settings import FOCAL_RULES, CrowdSettings
from vrlab.study.crowds.windows import Timing, Window, choose_timing, own_windows, shared_windows
from vrlab.tracks.readers.source import some_of

MOST_NEIGHBOUR_SAMPLES = 100_000_000  # 32 bytes each
_AUTOMATIC = CrowdSettings()
_LAYOUTS = {
    "alone": "one walker",
    "pair": "a pair",
    "single file": "people in single file",
    "group": "a group that stays in view",
    "flow": "people passing through",
}
_RULES = {
    "rearmost": "the rearmost walker",
    "central": "the most central walker",
    "each": "each walker in turn",
    "follower": "the one behind",
    "named": "each named walker",
}


@dataclass(frozen=True)
class Segments:
    segments: list[Segment]
    skipped: pd.DataFrame  # file, start, focal, reason
    notes: tuple[str, ...]
    method: tuple[str, ...]  # sentences for a Methods section


@dataclass(frozen=True)
class _Plan:
    recording: Recording
    timing: Timing
    rule: str  # a key of _RULES
    named: dict[int, int | None]  # walkers, each with their named leader
    needs_leader: bool


def find_segments(
    recordings: Sequence[Recording], *, settings: CrowdSettings = _AUTOMATIC, following: bool
) -> Segments:
    """With `following`, only walkers who have a leader are focal."""
    _check_names(recordings, settings)
    plans = [_plan(recording, settings, following) for recording in recordings]
    windows = [(plan, window) for plan in plans for window in _windows(plan, settings)]
    _check_size(windows)
    segments: list[Segment] = []
    skipped = []
    with progress("Finding segments", total=len(windows)) as advance:
        for plan, window in windows:
            for found in _cut(plan, window, settings, segments):
                if isinstance(found, Segment):
                    segments.append(found)
                else:
                    skipped.append((plan.recording.name, window.start, *found))
            advance(1)
    table = pd.DataFrame(skipped, columns=["file", "start", "focal", "reason"])
    notes = [note for plan in plans for note in _describe(plan, segments, table)]
    if not segments:
        raise InputError(
            "No segment can be analysed. " + " ".join(notes) + " Try a shorter --segment, a "
            "smaller --skip or --min-tracked, or name who follows whom with --pair."
        )
    return Segments(segments, table, tuple(notes), _method(plans, settings))


def _check_names(recordings: Sequence[Recording], settings: CrowdSettings) -> None:
    known = dict.fromkeys(name for recording in recordings for name in recording.crowd.ids)
    focal = () if _rule_given(settings) else settings.focal
    paired = [name for pair in settings.pairs for name in pair]
    for flag, names, rules in (("--focal", focal, FOCAL_RULES), ("--pair", paired, ())):
        for name in names:
            if name not in known:
                raise InputError(
                    f'{flag} names "{name}", but no file has such a walker. '
                    f"Allowed: {some_of([*rules, *known], 25)}."
                )


def _rule_given(settings: CrowdSettings) -> str | None:
    rule = settings.focal[0].lower() if len(settings.focal) == 1 else None
    return rule if rule in FOCAL_RULES else None


def _plan(recording: Recording, settings: CrowdSettings, following: bool) -> _Plan:
    places = {name: place for place, name in enumerate(recording.crowd.ids)}
    named: dict[int, int | None] = {}
    rule = _rule_given(settings)
    if rule is None and (settings.focal or settings.pairs):
        rule = "named"
        named = dict.fromkeys(places[name] for name in settings.focal if name in places)
        for leader, follower in settings.pairs:
            if leader not in places or follower not in places:
                continue
            if named.setdefault(places[follower], places[leader]) != places[leader]:
                raise InputError(f'--pair gives "{follower}" two leaders; keep one.')
    elif rule is None and recording.layout == "pair":
        rule = "follower" if following else "rearmost"
    elif rule is None:
        rule = "rearmost" if recording.layout == "group" and not following else "each"
    return _Plan(recording, choose_timing(recording, settings), rule, named, following)


def _windows(plan: _Plan, settings: CrowdSettings) -> Iterator[Window]:
    if plan.recording.layout != "flow" or plan.rule in ("rearmost", "central"):
        return shared_windows(plan.recording, plan.timing, settings.min_tracked)
    windows = own_windows(plan.recording, plan.timing, settings.min_tracked)
    return (w for w in windows if plan.rule == "each" or w.walkers[0] in plan.named)


def _check_size(windows: list[tuple[_Plan, Window]]) -> None:
    total = 0.0
    for plan, window in windows:
        if not window.problem:
            focal = len(window.walkers) if plan.rule == "each" else max(len(plan.named), 1)
            seen = plan.recording.crowd.seen(window.start, window.start + plan.timing.duration)
            samples = plan.timing.duration / plan.timing.step
            total += min(focal, len(window.walkers)) * len(seen) * samples
    if total > MOST_NEIGHBOUR_SAMPLES:
        raise InputError(
            f"These segments would hold {total:,.0f} neighbour positions; the limit is "
            f"{MOST_NEIGHBOUR_SAMPLES:,}. Use --focal central or name some walkers, or analyse "
            "fewer files at once."
        )


def _cut(
    plan: _Plan, window: Window, settings: CrowdSettings, earlier: list[Segment]
) -> Iterator[Segment | tuple[str, str]]:
    """The window's segments; or who was passed over, and why."""
    crowd = plan.recording.crowd
    if window.problem:
        own = plan.recording.layout == "flow" and len(window.walkers) == 1
        yield crowd.ids[window.walkers[0]] if own else "", window.problem
        return
    times = plan.timing.times(window.start)
    view = crowd.view(times)
    whole = np.isfinite(view.position[..., 0].sum(axis=0))
    places = {int(walker): place for place, walker in enumerate(view.walkers)}
    for walker in _choose_focal(plan, window, view):
        focal = places.get(walker)
        if focal is None or not whole[focal]:
            yield crowd.ids[walker], "not tracked throughout"
            continue
        if np.isnan(view.heading[0, focal]):
            yield crowd.ids[walker], "stands still throughout"
            continue
        if (named := plan.named.get(walker)) is not None:
            leader = places.get(named)
            if leader is not None and is_behind(view, focal, leader):
                yield crowd.ids[walker], "is ahead of the named leader; --pair is LEADER,FOLLOWER"
                continue
        elif plan.recording.layout == "pair":
            leader = find_one_ahead(view, focal)
        else:
            share = 0.5 if plan.recording.layout == "single file" else 0.8
            leader = find_leader(view, focal, share=share)
        leader = leader if leader is not None and whole[leader] else None
        if leader is None and plan.needs_leader:
            if plan.rule != "follower" or find_one_ahead(view, 1 - focal) is None:
                yield crowd.ids[walker], "has no leader throughout"
            continue
        yield make_segment(
            plan.recording,
            times,
            view,
            focal=focal,
            leader=leader,
            number=len(earlier) + 1,
            field_of_view=math.radians(settings.field_of_view),
        )


def _choose_focal(plan: _Plan, window: Window, view: View) -> list[int]:
    flow = plan.recording.layout == "flow"
    if plan.rule in ("each", "follower", "named"):
        everyone = list(plan.named) if plan.rule == "named" else range(len(plan.recording.motions))
        return window.walkers.tolist() if flow else list(everyone)
    places: IntArray = np.searchsorted(view.walkers, window.walkers).astype(np.int64)
    if plan.rule == "rearmost":
        score = view.position[0, places] @ np.nansum(view.velocity[0], axis=0)
    else:
        present = np.isfinite(view.position[..., :1]).sum(axis=1).clip(1)
        centre = np.nansum(view.position, axis=1) / present
        score = np.linalg.norm(view.position[:, places] - centre[:, None], axis=2).mean(axis=0)
    return [int(window.walkers[np.argmin(np.nan_to_num(score, nan=np.inf))])]


def _describe(plan: _Plan, segments: list[Segment], skipped: pd.DataFrame) -> list[str]:
    recording, name = plan.recording, plan.recording.name
    count = sum(segment.labels["file"] == name for segment in segments)
    notes = [
        f"{name}: {_LAYOUTS[recording.layout]} ({counted(len(recording.motions), 'track')}, "
        f"{recording.crowd.end - recording.crowd.begin:.0f} s); "
        f"{counted(count, 'segment')} of {plan.timing.duration:g} s, "
        f"simulating {_RULES[plan.rule]}."
    ]
    reasons = Counter(
        "too few of the people are tracked" if reason.startswith("only") else reason
        for reason in skipped.loc[skipped["file"] == name, "reason"]
    )
    if reasons:
        told = "; ".join(f"{reason} ({times})" for reason, times in reasons.most_common())
        notes.append(f"{name}: passed over: {told}.")
    if recording.layout == "alone":
        notes.append(f"{name}: with nobody else in the file, the models have nothing to follow.")
    return notes


def _method(plans: list[_Plan], settings: CrowdSettings) -> tuple[str, ...]:
    kinds = dict.fromkeys(
        (plan.recording.layout, plan.timing.duration, plan.timing.skip, plan.rule) for plan in plans
    )
    sentences = [
        f"Recordings of {_LAYOUTS[layout]} were cut into consecutive {duration:g} s segments from "
        f"{skip:g} s after {'each walker entered' if layout == 'flow' else 'their start'}, and "
        f"{_RULES[rule]} was simulated."
        for layout, duration, skip, rule in kinds
    ]
    flow = any(plan.recording.layout == "flow" for plan in plans)
    tracked = "throughout, or without a break while passing through" if flow else "throughout"
    sentences.append(
        f"Segments were used if at least {settings.min_tracked:.0%} of the people were tracked "
        f"{tracked}. Models started from the focal walker's position, heading and speed, and saw "
        f"the recorded neighbours within a {settings.field_of_view:g}° field of view. A segment "
        f"was flagged if somebody within {APPROACH_DISTANCE:g} m walked toward the focal walker."
    )
    if any(plan.needs_leader for plan in plans):
        who = "as named" if settings.pairs else "the next walker ahead in the follower's lane"
        sentences.append(
            f"The leader was {who}. Following models ran along the follower's straightened path, "
            "with the recorded gap and leader's speed."
        )
    return tuple(sentences)
