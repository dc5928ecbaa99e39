"""Motions as the table `id,time,x,y,speed,heading`, with headings in degrees."""

from collections.abc import Iterable, Iterator

import numpy as np

from vrlab.core.arrays import Array
from vrlab.tracks.conventions import RUNNING_SPEED
from vrlab.tracks.motion import Motion, wrap_angle
from vrlab.tracks.readers.source import some_of

COLUMNS = ("id", "time", "x", "y", "speed", "heading")
_ROWS_AT_ONCE = 20_000


def describe_speeding(motions: Iterable[Motion]) -> list[str]:
    """A note if anybody, however briefly, is faster than walkers are."""
    tops = {motion.id: np.fmax.reduce(motion.speed, initial=0.0) for motion in motions}
    fast = [name for name, top in tops.items() if top > RUNNING_SPEED]
    if not fast:
        return []
    return [
        f"Too fast for walking, at up to {max(tops.values()):.3g} m/s: {some_of(fast, 5)}. Check "
        "the tracking, --unit and --rate."
    ]


def motion_values(motion: Motion) -> Array:
    """(n, 5): every column but the id."""
    heading = np.degrees(wrap_angle(motion.heading))
    return np.column_stack((motion.time, motion.xy, motion.speed, heading))


def format_motions(motions: Iterable[Motion]) -> Iterator[str]:
    """The CSV, piece by piece. Fixed decimals keep late times and far places exact."""
    yield ",".join(COLUMNS) + "\n"
    for motion in motions:
        values = np.round(motion_values(motion), 6) + 0.0  # no -0
        label = _as_cell(motion.id)
        for start in range(0, len(values), _ROWS_AT_ONCE):
            part = values[start : start + _ROWS_AT_ONCE]
            rows = ("@,%.6f,%.6f,%.6f,%.6f,%.4f\n" * len(part)) % tuple(part.ravel().tolist())
            yield rows.replace("nan", "").replace("@", label)


def _as_cell(text: str) -> str:
    if text.replace(" ", "").isalnum():
        return text
    from vrlab.core.tables import as_spreadsheet_text  # brings in pandas

    text = str(as_spreadsheet_text(text))
    return '"' + text.replace('"', '""') + '"' if set(text) & set(',"\n\r') else text
