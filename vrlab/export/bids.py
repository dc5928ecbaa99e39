"""A Motion-BIDS dataset: a subject for each participant or file, and a run for each trial."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from vrlab import __version__
from vrlab.export.bids_motion import (
    head_samples,
    walker_samples,
    write_json,
    write_motion,
    write_tsv,
)
from vrlab.export.collecting import SOURCES, Collection, Take
from vrlab.export.naming import Names

INDEX = "dataset_description.json"
BIDS_VERSION = "1.10.0"
_README = """\
Walking trajectories exported by vrlab {version}.

Positions are in metres in the lab frame: x to the right, y forward, z up. Nothing is filtered.
Each run is one trial. tracksys-head is the participant's head as recorded; tracksys-crowd is
the virtual crowd as it was drawn; tracksys-imported is everybody in a trajectory file. The
channel "time" puts all of a run's files on one clock. Each subject's scans.tsv gives the
trials' conditions, and participants.tsv tells where each subject's data came from:

{sources}

Before sharing, add the authors and the licence to dataset_description.json.
"""
_FACTS = {
    "trial": "Place in this participant's order, practice included.",
    "attempt": "1, or more where the trial was repeated.",
    "status": "Whether the attempt finished.",
    "practice": "Whether it was a practice trial.",
    "session": "The protocol's session.",
    "block": "The protocol's block.",
    "perturbation_time": "Seconds from Begin to the first perturbation, or to when it would be.",
    "end_time": "Seconds from Begin to End.",
    "start_x": "The start pole's x, in metres.",
    "start_y": "The start pole's y, in metres.",
    "start_heading": "Degrees from +y to the initial walking direction, positive to the right.",
}


@dataclass
class _Subject:
    label: str
    name: str
    source: str
    tasks: set[str] = field(default_factory=set)
    scans: list[dict[str, object]] = field(default_factory=list)


def write_bids(
    collections: Sequence[Collection], out: Path, advance: Callable[[int], None]
) -> None:
    labels, task_names = Names(), Names()
    tasks = {task: task_names.new(task or "walking") for task in _distinct(collections, "task")}
    subjects: list[_Subject] = []
    for collection in collections:
        subject = _subject_for(collection, subjects, labels)
        for read in collection.takes:
            _write_take(read(), collection, subject, tasks[collection.task], out)
            advance(1)
    subjects = [subject for subject in subjects if subject.scans]
    for subject in subjects:
        _write_scans(subject, out)
    _write_description(collections, subjects, out)


def _distinct(collections: Sequence[Collection], field: str) -> list[str]:
    return list(dict.fromkeys(getattr(collection, field) for collection in collections))


def _subject_for(collection: Collection, subjects: list[_Subject], labels: Names) -> _Subject:
    """The same ID is the same subject, unless it comes twice with one protocol."""
    who = (collection.name, collection.source)
    same = (s for s in subjects if (s.name, s.source) == who and collection.task not in s.tasks)
    subject = next(same, None)
    if subject is None:
        subjects.append(subject := _Subject(f"sub-{labels.new(collection.name)}", *who))
    subject.tasks.add(collection.task)
    return subject


def _write_take(
    take: Take, collection: Collection, subject: _Subject, task: str, out: Path
) -> None:
    systems = {}
    if take.head is not None:
        systems["head"] = (head_samples(take.head, collection.rate), collection.system)
    if len(take.others):
        name = ("imported", collection.system) if take.head is None else ("crowd", "vrlab")
        systems[name[0]] = (walker_samples(take.others), name[1])
    run = f"_run-{take.facts['trial']:03}" if take.facts else ""
    if take.facts and take.facts["status"] != "finished":
        run = f"_acq-{take.facts['status']}{take.facts['attempt']}{run}"
    folder = out / subject.label / "motion"
    for system, (samples, maker) in systems.items():
        if not len(samples.time):
            continue
        folder.mkdir(parents=True, exist_ok=True)
        stem = f"{subject.label}_task-{task}_tracksys-{system}{run}"
        sidecar = {
            "TaskName": task,
            "TaskDescription": f"{collection.task or 'Walking'}. {SOURCES[collection.source]}",
            "TrackingSystemName": maker,
            "SoftwareVersions": f"vrlab {__version__}",
        }
        write_motion(samples, folder / stem, sidecar)
        if take.events:
            start = float(samples.time[0])
            rows = [(event.time - start, 0, event.name, event.detail) for event in take.events]
            columns = ("onset", "duration", "trial_type", "detail")
            write_tsv(folder / f"{stem}_events.tsv", columns, sorted(rows, key=lambda row: row[0]))
            meanings = {"trial_type": "What happened.", "detail": "More about it, or a note."}
            write_json(folder / f"{stem}_events.json", _described(meanings))
        factors = take.factors_beside([*_FACTS, "filename", "acq_time"])
        subject.scans.append({"filename": f"motion/{stem}_motion.tsv", **take.facts, **factors})


def _write_scans(subject: _Subject, out: Path) -> None:
    columns = list(dict.fromkeys(name for scan in subject.scans for name in scan))
    rows = [[scan.get(name, "") for name in columns] for scan in subject.scans]
    write_tsv(out / subject.label / f"{subject.label}_scans.tsv", columns, rows)
    if meanings := {name: _FACTS.get(name, "A factor of the protocol.") for name in columns[1:]}:
        write_json(out / subject.label / f"{subject.label}_scans.json", _described(meanings))


def _write_description(
    collections: Sequence[Collection], subjects: list[_Subject], out: Path
) -> None:
    sources = {source: SOURCES[source] for source in _distinct(collections, "source")}
    title = ", ".join(filter(None, _distinct(collections, "task"))) or "Walking trajectories"
    description = {
        "Name": title + (" (with simulated walkers)" if "simulated" in sources else ""),
        "BIDSVersion": BIDS_VERSION,
        "DatasetType": "raw",
        "GeneratedBy": [{"Name": "vrlab", "Version": __version__}],
    }
    write_json(out / INDEX, description)
    rows = [(subject.label, subject.name, subject.source) for subject in subjects]
    write_tsv(out / "participants.tsv", ("participant_id", "original_id", "source"), rows)
    write_json(
        out / "participants.json",
        {
            "original_id": {"Description": "The ID as it was typed, or the file's name."},
            "source": {"Description": "Where the data came from.", "Levels": sources},
        },
    )
    listed = "\n".join(f"- {source}: {meaning}" for source, meaning in sources.items())
    (out / "README").write_bytes(_README.format(version=__version__, sources=listed).encode())


def _described(meanings: Mapping[str, str]) -> dict[str, object]:
    return {name: {"Description": meaning} for name, meaning in meanings.items()}
