"""Jülich text, which PedPy loads without further arguments."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from vrlab import __version__
from vrlab.core.tables import write_table
from vrlab.export.collecting import SOURCES, Collection, Take
from vrlab.export.frames import frame_origin, on_frames
from vrlab.export.naming import Names, file_label, one_line
from vrlab.tracks.options import Processing

INDEX = "pedpy-index.csv"
VERSION = 1


def write_pedpy(
    collections: Sequence[Collection], out: Path, advance: Callable[[int], None]
) -> None:
    names, rows = Names(also="_-"), []
    for collection in collections:
        stem = names.new(file_label(task=collection.task, name=collection.name))
        for read in collection.takes:
            take = read()
            file = f"{stem}.txt"
            if facts := take.facts:
                file = f"{stem}_trial-{facts['trial']:03}_attempt-{facts['attempt']}.txt"
            if _write_take(take, collection, out / file):
                who = {"protocol": collection.task, "participant": collection.name}
                origin = who if take.facts else {"original_file": collection.name}
                row = {"file": file, "source": collection.source, **origin}
                rows.append(take.factors_beside([*take.facts, *row]) | take.facts | row)
            advance(1)
    index = pd.DataFrame(rows)
    first = [name for name in ("file", "source", "protocol", "participant") if name in index]
    write_table(index[[*first, *index.columns.drop(first)]], out / INDEX)


def _write_take(take: Take, collection: Collection, path: Path) -> bool:
    # Numbered first, so that a participant who was never tracked leaves 1 to nobody else.
    present = {n: track for n, track in enumerate(take.walkers(), 1) if len(track.time)}
    walkers = list(present.values())
    if not walkers:
        return False
    origin = frame_origin(walkers, collection.rate)
    numbered = take.head is None and all(_is_plain_number(track.id) for track in walkers)
    heights = all(track.z is not None for track in walkers)
    # PedPy takes the first rate and the last unit that it sees, so users' text stands between.
    header = [
        f"framerate: {collection.rate:.10g} fps",
        f"vrlab {__version__}, export version {VERSION}",
        f"source: {collection.source}. {SOURCES[collection.source]}",
        f"frame 0 is at {origin:.6f} s",
        *(f"walker {n}: {one_line(track.id)}" for n, track in present.items() if not numbered),
        "id frame x/m y/m" + (" z/m" if heights else ""),
    ]
    with path.open("w", encoding="utf-8", newline="") as stream:
        stream.writelines(f"# {line}\n" for line in header)
        for number, track in present.items():
            # PedPy takes successive rows for successive frames, so short gaps are bridged.
            frames, values = on_frames(
                track, rate=collection.rate, origin=origin, max_gap=Processing.max_gap
            )
            cells = np.column_stack((frames, values[:, : 2 + heights]))
            row = f"{track.id if numbered else number} %d" + " %.6f" * (2 + heights) + "\n"
            stream.write(row * len(cells) % tuple(cells.ravel().tolist()))
    return True


def _is_plain_number(text: str) -> bool:
    return text.isdecimal() and len(text) < 16 and str(int(text)) == text
