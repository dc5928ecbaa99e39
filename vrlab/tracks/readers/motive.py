"""OptiTrack Motive's CSV export."""

import re
from itertools import islice

import numpy as np

from vrlab.core.errors import InputError
from vrlab.tracks.options import ReadOptions
from vrlab.tracks.readers.columns import length_unit
from vrlab.tracks.readers.dialect import Dialect, lines_of
from vrlab.tracks.readers.sheet import TextSheet
from vrlab.tracks.readers.source import Source, some_of

SIGNATURE = re.compile(rb'^[ "]*Format Version\W+\d', re.IGNORECASE | re.MULTILINE)
_TYPES = {"rigid body", "marker", "bone", "rigid body marker", "bone marker"}


def read_motive(text: bytes, dialect: Dialect, options: ReadOptions) -> Source:
    found = SIGNATURE.search(text)
    rows: list[list[str]] = []
    for line, _, end in islice(lines_of(text, found.start() if found else 0), 20):
        rows.append(dialect.split(line))
        if rows[-1][0].lower() == "frame" and len(rows) >= 5:
            sheet = TextSheet(text, dialect, start=end, width=len(rows[-1]))
            break
    else:
        raise InputError(
            "this Motive export lacks its rows of types, names and axes. Export it again with "
            "the header switched on."
        )
    facts = {key.lower(): value for key, value in zip(rows[0][::2], rows[0][1::2], strict=False)}
    # The rows between the names and the quantities (ID, Parent) vary with the version.
    typed = next(
        (at for at in range(1, len(rows) - 3) if _TYPES.intersection(map(str.lower, rows[at]))), 1
    )
    types, names, quantities, axes = (
        row + [""] * sheet.width for row in (rows[typed], rows[typed + 1], rows[-2], rows[-1])
    )
    firsts = [
        column
        for column in range(sheet.width - 2)
        if quantities[column].lower() == "position"
        and "".join(axes[column : column + 3]).lower() == "xyz"
    ]
    if not firsts:
        raise InputError("this Motive export has no positions. Export rigid bodies or markers.")
    points = np.array([[sheet.numbers(first + axis) for axis in range(3)] for first in firsts])
    source = Source.from_wide(
        "OptiTrack Motive", [names[c] for c in firsts], sheet.numbers(1), points.transpose(0, 2, 1)
    )
    source.notes, source.time_unit = sheet.notes, "s"
    source.rate = dialect.number(facts.get("export frame rate", ""))
    source.unit = length_unit(facts.get("length units", ""))
    source.up, source.handedness = "y", "right"
    kinds = dict(zip(source.names, (types[column].lower() for column in firsts), strict=True))
    _prefer_bodies(source, kinds, options)
    if "bone" in kinds.values() and facts.get("coordinate space", "").lower() == "local":
        raise InputError(
            "its bones are placed relative to their parents. Export it again with world "
            "coordinates switched on."
        )
    return source


def _prefer_bodies(source: Source, kinds: dict[str, str], options: ReadOptions) -> None:
    """Rigid bodies and skeletons' heads; failing these, the markers that have labels."""
    bodies = [
        name
        for name, kind in kinds.items()
        if kind == "rigid body" or (kind == "bone" and name.lower().endswith("head"))
    ]
    labelled = [name for name in kinds if not name.lower().startswith("unlabeled")]
    source.markers = not bodies
    source.preferred = bodies or labelled or source.names
    chosen = set(source.preferred)
    others = [name for name in source.names if name not in chosen]
    if others and not options.walkers and not options.merge:
        source.notes.append(
            f"Not read unless {options.flag('walkers')} or {options.flag('merge')} names them: "
            f"{some_of(others, 3)}."
        )
