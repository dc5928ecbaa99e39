"""The analysis of recorded sessions."""

import gc
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pandas as pd

from vrlab.core.errors import InputError
from vrlab.study.comparison import Comparison
from vrlab.study.examples import optical_table
from vrlab.study.findings import Findings, trial_columns
from vrlab.study.request import Request, names_sessions
from vrlab.study.results import Analysis
from vrlab.study.screening import Screened, Screening, kept_walks
from vrlab.study.selection import RecordedStudy, open_study


@contextmanager
def _seldom_collecting() -> Iterator[None]:
    """Python's cycle collector would walk every attempt's description again and again."""
    thresholds = gc.get_threshold()
    gc.set_threshold(200_000, *thresholds[1:])
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


@_seldom_collecting()
def analyze_sessions(paths: Sequence[Path], request: Request) -> Analysis:
    study = open_study(paths, request)
    chosen, model_notes = request.models.resolve_for_recording(study.settings.models)
    sessions = [session for own in study.participants.values() for session in own]
    only_practice = all(a.facts.practice for session in sessions for a in session.attempts)

    screening = Screening(study)
    findings = Findings(study.design, chosen, source=study.source, examples=request.examples)
    for screened in screening.participants("Analysing participants"):
        findings.add(kept_walks(screened))
        excluded = [
            each
            for each in screened
            if each.exclusion and (only_practice or not each.attempt.facts.practice)
        ]
        if excluded:
            findings.add_excluded(_excluded_rows(excluded, study))

    notes = [*study.notes, *model_notes, *screening.notes(), *findings.notes()]
    if not screening.completeness()["kept"].any():
        notes.insert(0, "No trial is left to analyse: quality.csv gives the reason for each.")
    return Analysis(
        title=study.title,
        kind="sessions",
        notes=tuple(notes),
        method=tuple(findings.method(study.settings)),
        settings=study.settings,
        exclusion_rules=study.rules,
        sample_rate=sessions[0].sample_rate,
        quality=screening.quality(),
        completeness=screening.completeness(),
        **findings.tables(study.design.outcomes()),
    )


def session_optics(
    paths: Sequence[Path], request: Request, *, trials: Sequence[int] | None
) -> pd.DataFrame:
    """The optical variables from when the crowd is up to speed; `trials` picks some by number."""
    if not names_sessions(paths, request):
        raise InputError(
            "holds no vrlab session. For a trajectory file, analyze gives the optical variables "
            "of as many segments as `examples` asks for.",
            file=paths[0],
        )
    study = open_study(paths, request)
    whole = study.settings.model_copy(update={"model_lead": math.inf, "drop_first": 0.0})
    tables = {
        (walk.participant, walk.trial): optical_table(walk, walk.observed[:, walk.replayed])
        for screened in Screening(replace(study, settings=whole)).participants("Reading")
        for walk in kept_walks(screened)
        if walk.observed is not None and (trials is None or walk.trial in trials)
    }
    if not tables:
        raise InputError("has no such trial that was kept. See trials.csv.", file=paths[0])
    keys = ["participant", "trial"]
    return pd.concat(tables, names=keys).reset_index(keys).reset_index(drop=True)


def _excluded_rows(excluded: Sequence[Screened], study: RecordedStudy) -> pd.DataFrame:
    """With their final values where they have any, so that an exclusion can be judged."""
    factors = list(study.design.factors)
    walks = [each.walk for each in excluded if each.walk is not None]
    measured = Comparison(walks, [], source=study.source).trials(factors) if walks else None
    values = iter(() if measured is None else measured.to_dict("records"))
    rows = [
        {
            "participant": each.session.participant,
            "trial": each.attempt.trial,
            "source": study.source,
            **each.attempt.facts.factors,
            "condition": each.condition,
            "attempt": each.attempt.number,
            "onset_time": each.attempt.facts.onset,
            "flag": "",
            **(next(values) if each.walk is not None else {}),
            "excluded": each.exclusion.reason if each.exclusion else "",
        }
        for each in excluded
    ]
    return pd.DataFrame(rows, columns=trial_columns(factors))
