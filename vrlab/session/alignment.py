"""After a recentre, a jump, a restart or a night, the tracker may not know where the walls are.

The doubt is kept in a file beside the lab file, so that it outlasts the run and reaches the
next participant. It ends when both floor marks are found in place, or with a new alignment.
"""

import contextlib
import math
from collections.abc import Iterable
from datetime import datetime, timedelta
from pathlib import Path

from vrlab.core.errors import InputError
from vrlab.recording.files import write_whole
from vrlab.recording.records import SessionEvent
from vrlab.recording.samples import HeadSample
from vrlab.session.lab import Lab, lab_to_dict

DOUBTED, VERIFIED = "alignment-doubted", "alignment-verified"
TOLERANCE = 0.3  # metres from a mark to the head of someone who stands on it
_FRESH = timedelta(hours=12)  # a tracker's origin can move while it is off


def require_aligned(lab: Lab) -> None:
    if lab.aligned_when is None and not lab.fixed_tracker:
        raise InputError(
            "has not been aligned with the tracker, so the real walls may be anywhere. Run "
            f'vrlab room align --lab "{lab.path}". Only if the tracker\'s origin never moves and '
            'the file already describes it, write "at: fixed" under "alignment".',
            file=lab.path,
        )


def alignment_stamp(lab: Lab) -> str:
    return " ".join(f"{key}={value}" for key, value in lab_to_dict(lab)["alignment"].items())


def in_doubt(lab: Lab, events: Iterable[SessionEvent] = ()) -> str:
    """Why the lab's present alignment cannot be trusted, or nothing."""
    stamp, reason = alignment_stamp(lab).strip(), ""
    for event in events:
        if event.name in (DOUBTED, VERIFIED) and event.detail.strip() == stamp:
            reason = "the tracker moved earlier in this session" if event.name == DOUBTED else ""
    path = _doubt_file(lab)
    if path is not None and path.is_file():
        doubted, _, why = path.read_text(encoding="utf-8", errors="replace").partition("\n")
        if doubted.strip() == stamp:
            return why.strip() or "the tracker moved"
    if (when := lab.aligned_when) and datetime.now().astimezone() - when > _FRESH:
        return reason or f"it was last aligned on {when:%Y-%m-%d at %H:%M}"
    return reason


def _doubt_file(lab: Lab) -> Path | None:
    return lab.path and lab.path.with_name(f"{lab.path.name}.doubt")


class AlignmentCheck:
    """Open until the participant has been seen on both floor marks, one after the other."""

    def __init__(self, lab: Lab, reason: str) -> None:
        self._lab, self._reason = lab, reason
        self._found = 0
        self._miss = ""

    def remember(self) -> None:
        if path := _doubt_file(self._lab):
            content = f"{alignment_stamp(self._lab)}\n{self._reason}\n".encode()
            # The session's own events hold the doubt if the lab's folder is read-only.
            with contextlib.suppress(OSError):
                write_whole(path, content, durable=False)

    @property
    def passed(self) -> bool:
        return self._found == 2

    @property
    def advice(self) -> str:
        x, y = self._lab.floor_marks[self._found]
        kind = "corner" if self._lab.marks is None else "floor mark"
        return (
            f"The room may have shifted: {self._reason}. {self._miss}Lead the participant onto "
            f"{kind} {self._found + 1} ({x:g}, {y:g}) and resume; or quit, run vrlab room align, "
            "and give the same command again."
        )

    def measure(self, head: HeadSample) -> str:
        """The participant stands on the next mark. Returns what was found."""
        error = math.dist((head.x, head.y), self._lab.floor_marks[self._found])
        finding = f"Mark {self._found + 1} was {error:.2f} m off."
        if error <= TOLERANCE:
            self._found, self._miss = self._found + 1, ""
        else:
            self._found, self._miss = 0, f"{finding} "
        if self.passed and (path := _doubt_file(self._lab)):
            with contextlib.suppress(OSError):
                path.unlink(missing_ok=True)
        return finding
