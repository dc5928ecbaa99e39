"""Reading a study's attempts, and sorting those that count from those that do not."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vrlab.core.errors import InputError
from vrlab.core.progress import progress
from vrlab.core.wording import counted
from vrlab.recording.reading import Attempt, SessionRecord
from vrlab.study.exclusions import FLAGGED_DROPPED_SHARE, Exclusion, TrialChecks
from vrlab.study.measures import known_mean
from vrlab.study.selection import RecordedStudy
from vrlab.study.walks import (
    HEADING,
    SPEED,
    TrialLabels,
    Walk,
    filter_track,
    is_long_enough,
    trial_times,
    trial_walk,
)
from vrlab.tracks.tracks import Track

QUALITY_COLUMNS = (
    "participant", "trial", "attempt", "source", "status", "excluded", "rule", "sample_rate",
    "tracked_share", "longest_gap", "dropped_frames", "onset_error", "mean_speed",
)  # fmt: skip
COMPLETENESS_COLUMNS = ("participant", "source", "planned", "kept", "excluded", "not_run")
PRACTICE = Exclusion("practice", "practice")


@dataclass(frozen=True)
class Screened:
    session: SessionRecord
    attempt: Attempt
    condition: str
    checks: TrialChecks
    exclusion: Exclusion | None
    walk: Walk | None  # there whenever the trial can be measured, excluded or not


class Screening:
    """Goes through a study once, a participant at a time, and accounts for every attempt."""

    def __init__(self, study: RecordedStudy) -> None:
        self._study = study
        self._quality: list[tuple] = []
        self._completeness: list[tuple] = []
        self._due: list[int] = []  # by participant
        self._choppy = 0

    def participants(self, description: str) -> Iterator[list[Screened]]:
        study = self._study
        with progress(description, total=len(study.participants)) as advance:
            for sessions in study.participants.values():
                screened = [self._screen(s, attempt) for s in sessions for attempt in s.attempts]
                self._record(sessions, screened)
                self._due.append(sum(map(_trials_due, sessions)))
                yield screened
                advance(1)
        for session in study.other_sources:
            reason = f"a {session.source} session among {study.source} ones (--source)"
            exclusion = Exclusion("other source", reason)
            self._record(
                [session],
                [Screened(session, a, "", _checks(a), exclusion, None) for a in session.attempts],
            )

    def quality(self) -> pd.DataFrame:
        return pd.DataFrame(self._quality, columns=QUALITY_COLUMNS)

    def completeness(self) -> pd.DataFrame:
        return pd.DataFrame(self._completeness, columns=COMPLETENESS_COLUMNS)

    def notes(self) -> list[str]:
        notes = []
        if due := [count for count in self._due if count]:
            notes.append(
                f"Still to walk or repeat: {counted(sum(due), 'trial')} of "
                f"{counted(len(due), 'participant')}. What was walked is analysed."
            )
        if self._choppy:
            notes.append(
                f"Over {FLAGGED_DROPPED_SHARE:.0%} of the frames were dropped in "
                f"{counted(self._choppy, 'trial')}, kept but flagged; --max-dropped "
                f"{FLAGGED_DROPPED_SHARE:g} excludes such trials."
            )
        return notes

    def _screen(self, session: SessionRecord, attempt: Attempt) -> Screened:
        study, facts = self._study, attempt.facts
        condition, checks, walk = study.design.label(facts), _checks(attempt), None
        exclusion: Exclusion | None
        if attempt.status != "finished":
            exclusion = Exclusion(attempt.status, f"{attempt.status}: {attempt.reason}".strip(": "))
        elif not is_long_enough(facts, study.settings, end=attempt.end):
            after = attempt.end - facts.onset
            reason = f"ended {after:.1f} s after the perturbation, too soon for its final values"
            exclusion = Exclusion("too short", reason)
        else:
            labels = TrialLabels(session.participant, condition, attempt.number)
            walk, checks, exclusion = self._measure(attempt, labels, rate=session.sample_rate)
        if study.rules.names(session.participant, attempt.trial):
            exclusion = Exclusion("by name", "left out by name (--exclude)")
        if facts.practice:
            exclusion = PRACTICE
        if walk is not None:
            walk = replace(walk, flag=_flag(attempt, checks))
        self._choppy += exclusion is None and checks.dropped_frames > FLAGGED_DROPPED_SHARE
        return Screened(session, attempt, condition, checks, exclusion, walk)

    def _measure(
        self, attempt: Attempt, labels: TrialLabels, *, rate: float
    ) -> tuple[Walk | None, TrialChecks, Exclusion | None]:
        settings, rules, checks = self._study.settings, self._study.rules, _checks(attempt)
        try:
            track, crowd, scenery = attempt.track(), attempt.stimulus(), attempt.scenery
        except InputError as error:
            return None, checks, Exclusion("damaged file", str(error))
        # What the walker does on hearing End must not leak back through the filter.
        until = int(np.searchsorted(track.time, attempt.end + 1 / rate))
        track = Track(track.id, track.time[:until], track.xy[:until])
        gap = np.diff(np.concatenate(([0.0], track.time[track.time > 0], [attempt.end]))).max()
        checks = replace(checks, longest_gap=float(gap))
        walk = None
        if len(track.time) > 1 and len(crowd.time) > 1:
            motion = filter_track(track, settings, rate=rate, gap=rules.max_gap)
            times = trial_times(attempt.facts, settings, end=attempt.end)
            walk = trial_walk(
                labels=labels,
                facts=attempt.facts,
                scenery=scenery,
                crowd=crowd,
                walker=motion.at(times),
                settings=settings,
            )
            assert walk.observed is not None
            final = (walk.time >= walk.final_window[0]) & (walk.time <= walk.final_window[1])
            checks = replace(
                checks,
                mean_speed=float(known_mean(walk.observed[SPEED])),
                final_heading=math.degrees(known_mean(walk.observed[HEADING], where=final)),
            )
        exclusion = rules.broken_by(checks)
        if exclusion is None and (walk is None or math.isnan(walk.scenario.start.speed)):
            exclusion = Exclusion("no data", "no head or crowd data where the models start")
        return walk, checks, exclusion

    def _record(self, sessions: Sequence[SessionRecord], screened: Sequence[Screened]) -> None:
        participant, source = sessions[0].participant, sessions[0].source
        for each in screened:
            rule, reason = each.exclusion or ("", "")
            attempt, checks = each.attempt, each.checks
            self._quality.append(
                (
                    *(participant, attempt.trial, attempt.number, source, attempt.status),
                    *(reason, rule),
                    *(getattr(checks, name) for name in QUALITY_COLUMNS[7:]),
                )
            )
        planned = sum(not trial.practice for session in sessions for trial in session.order)
        real = [each for each in screened if not each.attempt.facts.practice]
        tried = len({(each.session.folder, each.attempt.trial) for each in real})
        kept = sum(each.exclusion is None for each in real)
        self._completeness.append(
            (participant, source, planned, kept, tried - kept, planned - tried)
        )


def kept_walks(screened: Sequence[Screened]) -> list[Walk]:
    return [each.walk for each in screened if each.walk is not None and each.exclusion is None]


def _trials_due(session: SessionRecord) -> int:
    closed = {each.trial for each in session.attempts if each.status in ("finished", "skipped")}
    return sum(not trial.practice and trial.number not in closed for trial in session.order)


def _checks(attempt: Attempt) -> TrialChecks:
    quality = attempt.quality
    return TrialChecks(
        sample_rate=quality.sample_rate,
        tracked_share=1 - quality.lost_share,
        longest_gap=quality.longest_gap,
        dropped_frames=quality.dropped_share,
        onset_error=math.nan if quality.onset_delay is None else quality.onset_delay,
        mean_speed=math.nan,
        final_heading=math.nan,
    )


def _flag(attempt: Attempt, checks: TrialChecks) -> str:
    quality, doubts = attempt.quality, []
    if quality.dropped_share > FLAGGED_DROPPED_SHARE:
        doubts.append(f"{quality.dropped_share:.0%} of frames dropped")
    if quality.boundary_seconds > 0:
        doubts.append(f"the room's boundary showed for {quality.boundary_seconds:.1f} s")
    if math.isnan(checks.final_heading):
        doubts.append("no final heading, as the walker stood still")
    return "; ".join(doubts)
