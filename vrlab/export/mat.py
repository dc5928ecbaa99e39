"""MATLAB files: one for each session or trajectory file."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.io import savemat

from vrlab import __version__
from vrlab.core.tables import write_table
from vrlab.export.collecting import Collection, Take
from vrlab.export.naming import Names, file_label
from vrlab.stimulus.types import Level

INDEX = "mat-index.csv"
VERSION = 1
_NOTHING = np.empty((0, 0))


def write_mat(collections: Sequence[Collection], out: Path, advance: Callable[[int], None]) -> None:
    names, rows = Names(also="_-"), []
    for collection in collections:
        variables: dict[str, Any] = {
            "export_version": float(VERSION),
            "vrlab_version": __version__,
            "source": collection.source,
            "rate": collection.rate,
            "unit": "m",
            "up": "z",
        }
        takes = []
        for read in collection.takes:
            takes.append(read())
            advance(1)
        if collection.task:
            variables |= {"participant": collection.name, "protocol": collection.task}
            variables["trials"] = _struct_array([_trial(take) for take in takes])
        else:
            variables["walkers"] = _walkers(takes[0])
        file = names.new(file_label(task=collection.task, name=collection.name)) + ".mat"
        with (out / file).open("wb") as stream:
            savemat(stream, variables, long_field_names=True, do_compression=True, oned_as="column")
        rows.append((file, collection.source, collection.task, collection.name))
    write_table(pd.DataFrame(rows, columns=["file", "source", "protocol", "name"]), out / INDEX)


def _trial(take: Take) -> dict[str, Any]:
    assert take.head is not None
    names = Names(also="_", letter_first=True)
    tracked = take.head.tracked & np.isfinite(take.head.position).all(axis=1)
    return {
        **_doubles(take.facts),
        "factors": _doubles({names.new(k): v for k, v in take.factors.items()}) or _NOTHING,
        "walkers": _walkers(take),
        "orientation": take.head.orientation[tracked],
        "events": _struct_array([event._asdict() for event in take.events]),
    }


def _walkers(take: Take) -> np.ndarray:
    return _struct_array(
        [
            {
                "id": track.id,
                "time": track.time,
                "x": track.xy[:, 0],
                "y": track.xy[:, 1],
                "z": _NOTHING if track.z is None else track.z,
                **({"width": take.widths.get(track.id, np.nan)} if take.widths else {}),
            }
            for track in take.walkers()
        ]
    )


def _doubles(values: Mapping[str, Level]) -> dict[str, Level]:
    """MATLAB rounds the results of arithmetic on integers."""
    return {name: float(v) if type(v) is int else v for name, v in values.items()}


def _struct_array(structs: Sequence[Mapping[str, Any]]) -> np.ndarray:
    if not structs:
        return _NOTHING
    array = np.empty((1, len(structs)), dtype=[(name, object) for name in structs[0]])
    for place, struct in enumerate(structs):
        for name, value in struct.items():
            array[name][0, place] = value
    return array
