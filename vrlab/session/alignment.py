"""After a recentre, a jump, a restart or a night, the tracker may not know where the walls are.

The doubt is kept in a file beside the lab file, so that it outlasts the run and reaches the
next participant. It ends when both floor marks are found in place, or with a new alignment.
"""

import contextlib
import math
from collections.abc import Iterable
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from vrlab.core.arrays import Array
from vrlab.core.errors import InputError
from vrlab.recording.files import write_whole
from vrlab.recording.records import SessionEvent
from vrlab.recording.samples import HeadSample
from vrlab.session.lab import Lab, lab_to_dict
from vrlab.session.tracking import JUMP
from vrlab.session.view import Happening
from vrlab.tracks.placement import Placement

DOUBTED, VERIFIED = "alignment-doubted", "alignment-verified"
TOLERANCE = 0.3  # metres by which a mark, or a corner of the room, may seem to have moved
_FRESH = timedelta(hours=12)  # a tracker's origin can move while it is off


def require_aligned(lab: Lab) -> None:
    if lab.aligned_when is None and not lab.fixed_tracker:
        raise InputError(
            "has not been aligned with the tracker, so the real walls may be anywhere. Run "
            f'vrlab room align --lab "{lab.path}". Only if the tracker\'s origin never moves and '
            'the file already describes it, write "at: fixed" under "alignment".',
            file=lab.path,
        )


def fit_alignment(marks: Array, measured: Array) -> Placement:
    """Where the tracker is in the room, from two points (2, 2) known in both frames."""
    direction = math.atan2(*(marks[1] - marks[0])) - math.atan2(*(measured[1] - measured[0]))
    direction = math.remainder(direction, math.tau)
    x, y = marks.mean(axis=0) - Placement(direction=direction).to_lab(measured.mean(axis=0))
    return Placement(float(x), float(y), direction)


def alignment_stamp(lab: Lab) -> str:
    """The floor's height is left out: correcting it does not find the walls again."""
    alignment = lab_to_dict(lab)["alignment"]
    return " ".join(f"{key}={value}" for key, value in alignment.items() if key != "floor").strip()


def cause_of_doubt(lab: Lab, name: str, detail: str = "") -> str:
    """Why the fault of that name may have moved the tracker's origin, or nothing."""
    if name == JUMP:
        return f"the pose jumped {detail}"
    if name == Happening.RECENTRED:
        return "it was recentred"
    if name == Happening.RUNTIME_LOST and not lab.fixed_tracker:
        return "the headset's runtime stopped"
    return ""


def in_doubt(lab: Lab, events: Iterable[SessionEvent] = ()) -> str:
    """Why the lab's present alignment cannot be trusted, or nothing."""
    stamp, reason = alignment_stamp(lab), ""
    for event in events:
        if event.name in (DOUBTED, VERIFIED) and event.detail.strip() == stamp:
            reason = "the tracker moved earlier in this session" if event.name == DOUBTED else ""
    reason = next(iter(_doubt_files(lab).values()), reason)
    if (when := lab.aligned_when) and datetime.now().astimezone() - when > _FRESH:
        return reason or f"it was last aligned on {when:%Y-%m-%d at %H:%M}"
    return reason


def remember_doubt(lab: Lab, reason: str) -> None:
    """If the lab's folder cannot be written to, only the session's own events hold the doubt."""
    if lab.path:
        content = f"{alignment_stamp(lab)}\n{reason}\n".encode()
        path = lab.path.with_name(f"{lab.path.name}.doubt")
        with contextlib.suppress(OSError):  # a frame is waiting, so there is little patience
            write_whole(path, content, durable=False, patience=0.2)


def _doubt_files(lab: Lab) -> dict[Path, str]:
    """With their reasons. A copy of the lab file shares its alignment, and so its doubts."""
    found = {}
    for path in lab.path.parent.glob("*.doubt") if lab.path else ():
        if path.is_file():
            stamp, _, why = path.read_text(encoding="utf-8", errors="replace").partition("\n")
            if stamp.strip() == alignment_stamp(lab):
                found[path] = why.strip() or "the tracker moved"
    return found


class AlignmentCheck:
    """Open until the participant has been seen on both floor marks, one after the other."""

    def __init__(self, lab: Lab, reason: str) -> None:
        self._lab, self._reason = lab, reason
        self._found: list[tuple[float, float]] = []
        self._miss = ""

    @property
    def passed(self) -> bool:
        return len(self._found) == 2

    @property
    def advice(self) -> str:
        x, y = self._lab.floor_marks[len(self._found)]
        kind = "corner" if self._lab.marks is None else "floor mark"
        return (
            f"The room may have shifted: {self._reason}. {self._miss}Lead the participant onto "
            f"{kind} {len(self._found) + 1} ({x:g}, {y:g}) and resume; or quit, run vrlab room "
            "align, and give the same command again."
        )

    def measure(self, head: HeadSample) -> str:
        """The participant stands on the next mark. Returns what was found."""
        lab = self._lab
        error = math.dist((head.x, head.y), lab.floor_marks[len(self._found)])
        self._found.append((head.x, head.y))
        finding = f"Mark {len(self._found)} was {error:.2f} m off."
        if self.passed and error <= TOLERANCE:
            # A turn that barely shows at two near marks moves a far wall a long way.
            shifted = fit_alignment(lab.floor_marks, np.array(self._found)).to_lab(lab.outline)
            error = np.hypot(*(shifted - lab.outline).T).max()
            finding += f" That puts a corner {error:.2f} m off." * bool(error > TOLERANCE)
        self._miss = ""
        if error > TOLERANCE:
            self._found, self._miss = [], f"{finding} "
        for path in _doubt_files(lab) if self.passed else ():
            with contextlib.suppress(OSError):
                path.unlink()
        return finding
