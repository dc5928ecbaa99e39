"""Rehearsing a whole protocol: what it will take, and whether it fits a room."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vrlab.core.errors import InputError
from vrlab.models.choosing import choose_models
from vrlab.protocol.factors import level_text
from vrlab.protocol.loading import load_protocol
from vrlab.protocol.ordering import all_trials, order_trials
from vrlab.protocol.protocol import Protocol, Trial

SECONDS_BETWEEN_TRIALS = 6.0  # to stop, walk to the next pole and turn round
_MOST_ORDERS = 24
_TELLING = (
    "The trials fit so tightly that each must be placed its own way, which may hint at its "
    "condition. Shorten them if you can."
)
_CRAMPED = (
    "There is little room to stop after End, so people may often get the wall warning. Shorten "
    "the trials if you can."
)


@dataclass(frozen=True)
class RoomFit:
    lab: Path
    problem: str  # empty if all fit


@dataclass(frozen=True)
class Findings:
    protocol: Protocol
    rehearsed: int
    neighbours: tuple[int, int]  # fewest and most
    session_minutes: tuple[float, ...]
    floor: tuple[float, float]  # width and length inside the margin
    room: RoomFit | None
    notes: tuple[str, ...]

    def as_json(self) -> dict[str, Any]:
        protocol = self.protocol
        return {
            "version": 1,
            "name": protocol.name,
            "title": protocol.title,
            "trials": protocol.trial_count,
            "practice_trials": protocol.practice_count,
            "conditions": len(protocol.groups[0]),
            "sessions": protocol.sessions,
            "factors": protocol.factors,
            "between": protocol.between,
            "minutes": round(sum(self.session_minutes), 1),
            "session_minutes": [round(minutes, 1) for minutes in self.session_minutes],
            "floor": {"width": round(self.floor[0], 2), "length": round(self.floor[1], 2)},
            "fits": None if self.room is None else not self.room.problem,
            "notes": self.notes,
        }

    def as_text(self) -> str:
        protocol = self.protocol
        fewest, most = self.neighbours
        rows = [("Trials", _trials(protocol))]
        for name, levels in protocol.factors.items():
            between = " (between participants)" if name in protocol.between else ""
            rows.append(("Factor", f"{name}{between}: {', '.join(map(level_text, levels))}"))
        minutes = " + ".join(f"{max(each, 1):.0f}" for each in self.session_minutes)
        rows += [
            ("Neighbours", f"{fewest}" if fewest == most else f"{fewest} to {most}"),
            ("Duration", f"about {minutes} min, with {SECONDS_BETWEEN_TRIALS:g} s between trials"),
            ("Floor", "up to {:.1f} x {:.1f} m a trial, inside the margin".format(*self.floor)),
            ("Room", _room(self.room)),
            *(("Note", note) for note in self.notes),
        ]
        heading = f"{protocol.name}: {protocol.title}" if protocol.title else protocol.name
        lines = [heading, *(f"  {name:<12}{text}" for name, text in rows)]
        if not (self.room and self.room.problem):
            lines.append(f"No errors in {self.rehearsed} rehearsed layouts.")
        return "\n".join(lines)


def _trials(protocol: Protocol) -> str:
    conditions = len(protocol.groups[0])
    text = (
        f"{protocol.trial_count} ({conditions} condition{'s' * (conditions > 1)} x "
        f"{protocol.file.repetitions}), and {protocol.practice_count} for practice"
    )
    return text if protocol.sessions == 1 else f"{text}, over {protocol.sessions} sessions"


def _room(room: RoomFit | None) -> str:
    if room is None:
        return "not checked; name your lab file with --lab"
    if room.problem:
        return f"does not fit {room.lab}"
    return f"fits {room.lab}"


def check_protocol(name_or_path: str | Path, *, lab: Path | None = None) -> Findings:
    protocol = load_protocol(name_or_path)
    # Only now, so that a faulty file is refused at once.
    from vrlab.session.lab import load_lab
    from vrlab.session.placing import Floor, envelope, footprint
    from vrlab.stimulus.cautions import cautions, walking_time
    from vrlab.stimulus.checking import check_voices, rehearse

    floor = Floor(load_lab(lab)) if lab else None
    _check_models(protocol)
    check_voices(protocol)
    orders = _orders(protocol)
    trials = {trial.key: trial for order in (all_trials(protocol), *orders) for trial in order}
    notes = dict.fromkeys(protocol.notes)
    seconds, footprints, crowds = {}, {}, []
    for trial, stimulus in rehearse(list(trials.values())):
        procedure = stimulus.procedure
        standing = SECONDS_BETWEEN_TRIALS + procedure.dwell + procedure.wait
        seconds[trial.key] = standing + walking_time(stimulus)
        footprints[trial.key] = footprint(stimulus.lead_paths())
        crowds.append(len(stimulus.scenery.bodies))
        notes |= dict.fromkeys(cautions(trial, stimulus, protocol.analysis))

    room = None
    if lab and floor:
        common = envelope(list(footprints.values())).with_mirror_image()
        largest_first = sorted(footprints, key=lambda key: -footprints[key].shape.area)
        misfits = [key for key in largest_first if not floor.fits(footprints[key])]
        problem = ""
        if misfits:
            worst = trials[misfits[0]].label or "its one condition"
            problem = (
                f"{protocol.name} does not fit this room in {len(misfits)} of its {len(trials)} "
                f"layouts. With {worst}, {floor.misfit(footprints[misfits[0]])}"
            )
        elif not floor.fits(common):
            notes[_TELLING] = None
        elif not floor.room_to_stop(common):
            notes[_CRAMPED] = None
        room = RoomFit(lab, problem)
    return Findings(
        protocol=protocol,
        rehearsed=len(trials),
        neighbours=(min(crowds), max(crowds)),
        session_minutes=tuple(
            max(_minutes(order, session, seconds) for order in orders)
            for session in range(1, protocol.sessions + 1)
        ),
        floor=(
            max(each.width for each in footprints.values()),
            max(each.length for each in footprints.values()),
        ),
        room=room,
        notes=tuple(notes),
    )


def _orders(protocol: Protocol) -> list[list[Trial]]:
    """Enough participants to meet every group, and each practice trial of the usual designs."""
    groups = protocol.participant_groups
    starts = math.prod(len(protocol.factors[name]) for name in protocol.file.block_by)
    count = max(min(groups * starts, _MOST_ORDERS), groups)
    return [order_trials(protocol, participant=str(number + 1)) for number in range(count)]


def _minutes(order: list[Trial], session: int, seconds: dict[str, float]) -> float:
    return sum(seconds[t.key] + (t.rest or 0) for t in order if t.session == session) / 60


def _check_models(protocol: Protocol) -> None:
    settings = protocol.groups[0][0].settings
    names = [
        str(settings.path(name)) if ".py" in name else name for name in protocol.analysis.models
    ]
    try:
        choose_models(names)
    except InputError as error:
        raise settings.error(["analysis", "models"], str(error)) from None
