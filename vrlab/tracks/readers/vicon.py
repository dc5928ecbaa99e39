"""Vicon's CSV export: marker trajectories from Nexus, or objects from Tracker."""

import re
from itertools import islice

import numpy as np

from vrlab.core.errors import InputError
from vrlab.tracks.options import ReadOptions
from vrlab.tracks.readers.columns import length_unit
from vrlab.tracks.readers.dialect import Dialect, lines_of
from vrlab.tracks.readers.sheet import TextSheet
from vrlab.tracks.readers.source import Source

_TITLE = rb'^[ "]*(%s)[ ",;\t\r]*\n[\s",;]*\d[\d.,]*[ ",;\t\r]*\n'
_FLAGS = re.IGNORECASE | re.MULTILINE
SIGNATURE = re.compile(
    _TITLE % b"Trajectories|Objects|Segments|Devices|Joints|Model Outputs", _FLAGS
)
_POSITIONS = [
    re.compile(_TITLE % title, _FLAGS) for title in (b"Trajectories", b"Objects|Segments")
]


def read_vicon(text: bytes, dialect: Dialect, options: ReadOptions) -> Source:
    section = next(filter(None, (title.search(text) for title in _POSITIONS)), None)
    lines = list(islice(lines_of(text, section.start()), 12)) if section else []
    rows = [dialect.split(line) for line, _, _ in lines]
    at = next((at for at in range(3, len(rows) - 1) if rows[at][0].lower() == "frame"), None)
    if section is None or at is None:
        raise InputError(
            "this Vicon export has no positions. Export it again with Trajectories ticked."
        )
    rate, axes, units = rows[1], *rows[at : at + 2]
    # Names stand over their own columns; a remark typed in between starts in the first.
    names = next((row for row in reversed(rows[2:at]) if not row[0]), rows[at - 1])
    start = lines[at + 1][1] if units[0] else lines[at + 1][2]
    following = SIGNATURE.search(text, start)
    end = following.start() if following else None
    width = max(column for column, axis in enumerate(axes, start=1) if axis)
    sheet = TextSheet(text, dialect, start=start, end=end, width=width)

    labelled, name = {}, ""
    for column in range(len(axes) - 2):
        name = names[column] if column < len(names) and names[column] else name
        if "".join(axes[column : column + 3]).lower() in ("xyz", "txtytz"):
            labelled[column] = name.removeprefix("Global Angle ")
    if not labelled or len(labelled) < sum(axis.lower() in ("x", "tx") for axis in axes):
        raise InputError("this Vicon export lacks some X, Y and Z columns. Export it again.")
    points = np.array([[sheet.numbers(first + axis) for axis in range(3)] for first in labelled])
    source = Source.from_wide(
        "Vicon", list(labelled.values()), sheet.numbers(0) - 1, points.transpose(0, 2, 1)
    )
    source.counts_frames, source.rate, source.notes = True, dialect.number(rate[0]), sheet.notes
    source.unit = length_unit("".join(units[min(labelled) :][:1]))
    source.up, source.handedness = "z", "right"
    source.markers = section[1].lower() != b"objects"
    return source
