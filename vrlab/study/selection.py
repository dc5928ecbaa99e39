"""Which recorded sessions make up one study. Unlike sessions are never pooled unasked."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from vrlab.core.errors import InputError, suggest
from vrlab.core.progress import progress
from vrlab.core.wording import counted, listed
from vrlab.protocol.analysis_settings import AnalysisSettings
from vrlab.recording import layout
from vrlab.recording.reading import SessionRecord, find_sessions, read_session
from vrlab.study.design import Design
from vrlab.study.exclusions import ExclusionRules
from vrlab.study.request import Request

SOURCES = ("human", "desktop", "simulated")  # in order of precedence


@dataclass(frozen=True)
class RecordedStudy:
    title: str
    source: str
    participants: dict[str, list[SessionRecord]]
    other_sources: list[SessionRecord]
    settings: AnalysisSettings
    rules: ExclusionRules
    design: Design
    notes: list[str]


def open_study(paths: Sequence[Path], request: Request) -> RecordedStudy:
    rules = request.overrides.rules()
    folders = find_sessions(paths)
    sessions = []
    with progress("Opening sessions", total=len(folders)) as advance:
        for folder in folders:
            sessions.append(read_session(folder))
            advance(1)
    source = _chosen_source(sessions, request.source)
    chosen = sorted((s for s in sessions if s.source == source), key=lambda s: s.started)
    others = [session for session in sessions if session.source != source]
    notes = [
        f"Listed in quality.csv but not analysed with the {source} ones: "
        f"{counted(count, f'{name} session')}. Choose those with --source {name}."
        for name, count in Counter(session.source for session in others).items()
    ]
    notes += [
        f"{path} is one attempt; its whole session is analysed."
        for path in map(Path, paths)
        if (path / layout.ATTEMPT).is_file()
    ]
    notes += _check_alike(chosen, pool=request.pool)
    participants = _grouped(chosen, lambda session: session.participant)
    _check_named_exclusions(rules, participants)

    latest = chosen[-1]
    settings = request.overrides.applied_to(latest.analysis)
    factors: dict[str, list] = defaultdict(list)
    for session in chosen:
        for name, levels in session.factors.items():
            factors[name] += [level for level in levels if level not in factors[name]]
    return RecordedStudy(
        title=" + ".join(dict.fromkeys(session.protocol for session in chosen)),
        source=source,
        participants=dict(sorted(participants.items())),
        other_sources=others,
        settings=settings,
        rules=rules,
        design=Design(factors, settings, between=latest.between),
        notes=notes,
    )


def _chosen_source(sessions: Sequence[SessionRecord], wanted: str | None) -> str:
    found = [name for name in SOURCES if any(session.source == name for session in sessions)]
    if wanted is not None and wanted.casefold() not in found:
        raise InputError(f'no session has the source "{wanted}". {suggest(wanted, found)}')
    if not found:
        raise InputError("found no session. Name a folder made by vrlab run, such as logs.")
    return wanted.casefold() if wanted else found[0]


def _check_alike(sessions: Sequence[SessionRecord], *, pool: bool) -> list[str]:
    notes = []
    versions = _grouped(sessions, lambda session: f"{session.protocol} ({session.fingerprint[:8]})")
    if len({session.fingerprint for session in sessions}) > 1:
        if not pool:
            listing = "".join(f"\n  {name}: {_folders(each)}" for name, each in versions.items())
            raise InputError(
                f"these sessions ran different protocols, or versions of one:{listing}\n"
                "Name the folders of one of them, or add --pool to analyse them as one study."
            )
        notes.append(
            f"Pooled on request: {', '.join(versions)}. The analysis settings are those of the "
            "latest session."
        )
    for participant, own in _grouped(sessions, lambda session: session.participant).items():
        if len(own) > 1 and not pool:
            raise InputError(
                f'participant "{participant}" is in {len(own)} sessions: {_folders(own)}. Name '
                "only one of them, or add --pool if one person really walked them all."
            )
        if len(own) > 1:
            notes.append(f'Pooled on request: {len(own)} sessions of participant "{participant}".')
    driving = sorted({str(s.walker.get("model")) for s in sessions if s.walker})
    if driving:
        notes.append(f"The simulated participants were driven by {listed(driving)}.")
    return notes


def _check_named_exclusions(
    rules: ExclusionRules, participants: dict[str, list[SessionRecord]]
) -> None:
    for name in rules.exclude:
        participant, _, trial = name.rpartition(":")
        if name in participants:
            continue
        if participant not in participants:
            raise InputError(
                f'--exclude names "{name}", who is not among the participants. '
                f"{suggest(participant or name, participants)}"
            )
        run = {str(attempt.trial) for s in participants[participant] for attempt in s.attempts}
        if trial not in run:
            raise InputError(
                f'--exclude names trial "{trial}", which {participant} has not walked. Use the '
                "number in the trial column of trials.csv."
            )


def _grouped(
    sessions: Iterable[SessionRecord], key: Callable[[SessionRecord], str]
) -> dict[str, list[SessionRecord]]:
    groups = defaultdict(list)
    for session in sessions:
        groups[key(session)].append(session)
    return dict(groups)


def _folders(sessions: Sequence[SessionRecord]) -> str:
    more = f" and {len(sessions) - 3} more" if len(sessions) > 3 else ""
    return ", ".join(str(session.folder) for session in sessions[:3]) + more
