"""Running one participant's session, or resuming it."""

import unicodedata
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing, nullcontext, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from vrlab.core.errors import InputError
from vrlab.core.progress import progress
from vrlab.devices.interface import Device, DeviceInfo
from vrlab.devices.simulated.traits import Population, WalkerTraits
from vrlab.models.catalogue import get_model
from vrlab.models.model import Model
from vrlab.protocol.ordering import order_trials, participant_number
from vrlab.protocol.protocol import Protocol, Trial
from vrlab.recording.naming import session_folder
from vrlab.recording.reading import find_sessions, read_session
from vrlab.recording.recorder import Recorder
from vrlab.recording.records import PlannedTrial, SessionFacts, Source
from vrlab.recording.store import SessionStore, software_versions
from vrlab.session.agenda import Agenda
from vrlab.session.alignment import in_doubt, require_aligned
from vrlab.session.cues import built_in_sounds, language_of
from vrlab.session.endings import CONDUCT, Ending
from vrlab.session.lab import Lab, lab_to_dict
from vrlab.session.placing import Footprint, footprint
from vrlab.session.running import LoadedTrial
from vrlab.session.sequence import TrialSequence
from vrlab.session.venue import OpenFloor, RoomFloor, Venue
from vrlab.stimulus.building import build_stimulus
from vrlab.stimulus.checking import check_voices, rehearse
from vrlab.workflows.run_checks import check_resume, notices_for_new, refuse_kept_copy
from vrlab.workflows.run_loop import RunLoop, disk_ending

_SOURCES: dict[str, Source] = {"xr": "human", "desktop": "desktop", "simulated": "simulated"}
_CRAMPED = (
    "The trials only just fit this room: the boundary may show near their end, and a step after "
    "End may bring the wall warning. Shorter trials would avoid both."
)
_UNNOTED = (
    "WARNING: the room may have shifted, and that could not be noted beside the lab file. Nothing "
    "will hold back the next participant: run vrlab room align first."
)
_SILENT = (
    "WARNING: there is no sound output, so Begin, End and the safety warnings will not be heard. "
    "Quit, choose the system's sound output, and give the same command again."
)


@dataclass(frozen=True)
class RunSummary:
    folder: Path
    finished: int  # trials closed in this run, practice included
    remaining: int
    ending: Ending
    problem: str = ""  # what the disk said, if it failed


def _say_nothing(text: str) -> None:
    pass


def run_simulated(
    protocol: Protocol,
    *,
    participant: str,
    out: Path,
    model: Model | str = "visual",
    parameters: Mapping[str, float] | None = None,
    traits: WalkerTraits | None = None,
    lab: Lab | None = None,
    trials: int | None = None,
    report: Callable[[str], None] = _say_nothing,
) -> RunSummary:
    """Without `traits`, the participant's ID draws them from the default population."""
    from vrlab.devices.simulated.device import SimulatedDevice, describe_walker

    model = (get_model(model) if isinstance(model, str) else model).with_values(parameters or {})
    traits = traits or Population().draw(unicodedata.normalize("NFC", participant))
    device = SimulatedDevice(
        model=model,
        traits=traits,
        settings=protocol.analysis,
        sample_rate=lab.sample_rate if lab else 90.0,
    )
    return run_session(
        protocol,
        participant=participant,
        open_device=lambda: device,
        device_name="simulated",
        out=out,
        lab=lab,
        trials=trials,
        report=report,
        walker=describe_walker(model, traits),
        on_loaded=device.rehearse,
    )


def run_session(
    protocol: Protocol,
    *,
    participant: str,
    open_device: Callable[[], Device],
    device_name: str,
    out: Path,
    lab: Lab | None = None,
    trials: int | None = None,
    report: Callable[[str], None] = _say_nothing,
    walker: dict[str, Any] | None = None,
    on_loaded: Callable[[LoadedTrial], None] = lambda loaded: None,
) -> RunSummary:
    """All that can be refused is refused before the device is opened or anything is recorded."""
    if device_name == "xr" and lab is None:
        raise InputError(
            "A headset session needs a lab file, which says where the walls are. Make one with "
            "vrlab room setup, and name it with --lab."
        )
    if device_name == "xr" and lab:
        require_aligned(lab)
    refuse_kept_copy(protocol)
    simulated = device_name == "simulated"
    folder = session_folder(out, protocol=protocol.name, participant=participant)
    with SessionStore(folder) as store:
        check_resume(store, protocol, participant)
        store.check_same(
            fingerprint=protocol.fingerprint,
            companions=protocol.companions,
            device=device_name,
            walker=walker,
        )
        record = store.record
        number = record.participant_number if record else _new_number(protocol, folder, device_name)
        participant = record.participant if record else participant
        order = order_trials(protocol, participant=participant, number=number)
        if record and [one.key for one in record.order] != [one.key for one in order]:
            store.refuse(
                "this vrlab orders its trials differently",
                f"use vrlab {record.software.get('vrlab')}",
            )
        agenda = Agenda(order, record.attempts if record else ())
        due = agenda.remaining
        if not due:
            store.close_unfinished()
            return RunSummary(folder, 0, 0, Ending.COMPLETE)
        for notice in () if record else notices_for_new(folder, protocol):
            report(notice)
        check_voices(protocol)
        language = language_of(protocol)
        venue, sounds = _survey(order, lab, quick=simulated)
        if isinstance(venue, RoomFloor) and venue.cramped and not simulated:
            report(_CRAMPED)
        with closing(open_device()) as device:
            info = device.info
            device.load_sounds(sounds)
            device.set_language(language)
            if info.details.get("sound") == "no":
                report(_SILENT)
            if record is None:
                facts = _describe(protocol, order, number, info, lab, walker)
                store.create(facts, protocol.source, protocol.companions)
            else:
                report(f"Resuming: {len(order) - len(due)} of {len(order)} trials are done.")
            recorder = _open_recorder(store, info, lab, realtime=not simulated)
            doubt = ""
            if lab and device_name == "xr":
                doubt = in_doubt(lab, record.events() if record else ())
            if doubt:
                report(f"The room may have shifted: {doubt}. The window says how to go on.")
            sequence = TrialSequence(
                participant=participant,
                agenda=agenda,
                build=build_stimulus,
                venue=venue,
                recorder=recorder,
                conduct=CONDUCT[device_name],
                language=language,
                lab=lab,
                doubt=doubt,
                limit=trials,
            )
            total = min(len(due), trials or len(due))
            bar = progress("Simulating", total=total) if simulated else nullcontext()
            with bar as advance:

                def on_saved(text: str, closed: bool) -> None:
                    if advance and closed:
                        advance(1)
                    if not simulated or " finished: " not in text:
                        report(text)

                loop = RunLoop(device, sequence, recorder, on_loaded=on_loaded, on_saved=on_saved)
                loop.run(lab.room if lab else None)
        if lab and device_name == "xr" and sequence.in_doubt and not in_doubt(lab):
            report(_UNNOTED)
    failure, left = recorder.failure, len(agenda.remaining)
    if failure is not None and not isinstance(failure, OSError):
        raise failure
    ending = disk_ending(failure) if failure else sequence.ending or Ending.ERROR
    if ending is Ending.COMPLETE and left:  # a fault came to light in the last trial
        ending = Ending.QUIT
    return RunSummary(folder, len(due) - left, left, ending, str(failure or ""))


def _new_number(protocol: Protocol, folder: Path, device: str) -> int | None:
    """For counterbalancing: the number in the ID, or else the first that is free on the device."""
    number = participant_number(folder.name)
    if number is not None or not protocol.counterbalanced:
        return number
    taken = set()
    for other in find_sessions([folder.parent]):
        with suppress(InputError):  # one damaged session must not hold up the next participant
            record = read_session(other)
            taken.add((record.device, record.participant_number))
    return next(number for number in count(1) if (device, number) not in taken)


def _survey(order: Sequence[Trial], lab: Lab | None, *, quick: bool) -> tuple[Venue, list[Path]]:
    """Play through every trial beforehand, for its errors, its sounds and the floor it needs."""
    footprints: dict[int, Footprint] = {}
    sounds = set(built_in_sounds())
    for trial, stimulus in rehearse(order) if lab or not quick else ():
        sounds.update(one for one in stimulus.procedure.sounds.values() if isinstance(one, Path))
        if lab:
            footprints[trial.number] = footprint(stimulus.lead_paths())
    return RoomFloor(lab, footprints) if lab else OpenFloor(), sorted(sounds)


def _describe(
    protocol: Protocol,
    order: Sequence[Trial],
    number: int | None,
    info: DeviceInfo,
    lab: Lab | None,
    walker: dict[str, Any] | None,
) -> SessionFacts:
    return SessionFacts(
        participant=order[0].participant,
        participant_number=number,
        protocol=protocol.name,
        title=protocol.title,
        fingerprint=protocol.fingerprint,
        seed=protocol.seed,
        device=info.name,
        source=_SOURCES[info.name],
        runtime=info.runtime,
        sample_rate=info.sample_rate,
        details=dict(info.details),
        walker=walker,
        lab=lab_to_dict(lab) if lab else None,
        factors={name: list(levels) for name, levels in protocol.factors.items()},
        between=protocol.between,
        analysis_settings=protocol.analysis.model_dump(mode="json"),
        order=tuple(
            PlannedTrial(one.number, one.key, one.practice, one.session, one.block, one.factors)
            for one in order
        ),
    )


def _open_recorder(
    store: SessionStore, info: DeviceInfo, lab: Lab | None, *, realtime: bool
) -> Recorder:
    about = {
        "software": software_versions(),
        "runtime": info.runtime,
        "sample_rate": info.sample_rate,
        "details": info.details,
        "lab": lab_to_dict(lab) if lab else None,
    }
    if realtime:
        store.keep_reserve()
    last_run = store.next_run() - 1
    events = store.record.events() if store.record else ()
    ended = any(event.run == last_run and event.name in list(Ending) for event in events)
    recorder = Recorder(store, about, sample_rate=info.sample_rate, realtime=realtime)
    cut_off = store.close_unfinished()
    for attempt in cut_off:
        recorder.add_event(0.0, attempt.trial, "killed", f"in {attempt.folder.name}")
    if last_run and not ended and not cut_off:
        recorder.add_event(0.0, None, "killed", f"in run {last_run}, between trials")
    return recorder
