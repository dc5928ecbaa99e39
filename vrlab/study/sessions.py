"""The analysis of recorded sessions."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from vrlab.study.comparison import Comparison
from vrlab.study.findings import Findings, trial_columns
from vrlab.study.request import Request
from vrlab.study.results import Analysis
from vrlab.study.screening import Screened, Screening, kept_walks
from vrlab.study.selection import RecordedStudy, open_study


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
        method=tuple(findings.method()),
        settings=study.settings,
        exclusion_rules=study.rules,
        sample_rate=sessions[0].sample_rate,
        quality=screening.quality(),
        completeness=screening.completeness(),
        **findings.tables(study.design.outcomes()),
    )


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
