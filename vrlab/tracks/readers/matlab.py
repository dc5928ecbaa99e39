"""Finding the walkers among a MATLAB file's variables."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from vrlab.core.arrays import Array
from vrlab.core.errors import InputError
from vrlab.tracks.options import ReadOptions
from vrlab.tracks.readers.columns import length_unit, recognise_columns, split_unit, words_of
from vrlab.tracks.readers.headerless import ROWS_JUDGED, guess_layout
from vrlab.tracks.readers.mat_files import load_variables
from vrlab.tracks.readers.sheet import ArraySheet
from vrlab.tracks.readers.source import Source, distinct_names, some_of
from vrlab.tracks.readers.tables import read_sheet

_POSITION_WORDS = {"pos", "position", "positions", "xy", "xyz", "traj", "trajectory", "head"}
_POSITION_WORDS |= {"trajectories", "coords", "coordinates", "path", "location"}
_FACTS = {
    "rate": (
        *("rate", "framerate", "fps", "fs", "hz", "freq", "frequency", "srate", "samplerate"),
        *("samplingrate", "samplingfrequency"),
    ),
    "unit": ("unit", "units", "lengthunit"),
    "up": ("up",),
    "time": ("time", "t", "times", "timestamps"),
}

Fields = dict[str, Any]


def read_matlab(content: bytes, options: ReadOptions) -> Source:
    variables = load_variables(content)
    sources = list(_search(variables, "", {}, options)) or _read_bare_matrix(variables, options)
    if not sources:
        raise InputError(
            f"no trajectories were found among its variables ({some_of(list(variables))}). Save "
            "a struct array with fields time, x and y and an element for each walker, or name "
            f"the fields with {options.flag('columns')}. A MATLAB table must first go through "
            "table2struct(t, 'ToScalar', true)."
        )
    stated = variables.get("source")
    return replace(_join(sources), source=stated if isinstance(stated, str) else "")


def _search(value: Any, name: str, outer: Fields, options: ReadOptions) -> Iterator[Source]:
    """`outer` holds the rate, unit and times that the enclosing structs state."""
    if isinstance(value, list):
        for place, item in enumerate(value, start=1):
            if isinstance(item, np.ndarray) and item.ndim == 2 and min(item.shape) in (2, 3):
                item = {"position": item} if _is_position(name) or name == "data" else None
            # An element that holds several walkers is a trial: its number goes before their names.
            found = list(_search(item, str(place), outer, options))
            if len(value) > 1 and sum(len(source.names) for source in found) > 1:
                for source in found:
                    source.names = [f"{place}:{walker}" for walker in source.names]
                    source.notes.append(
                        f'"{name}" holds {len(value)} recordings, read as if they were '
                        f'simultaneous. {options.flag("walkers")} "1:*" picks the first.'
                    )
            yield from found
    elif isinstance(value, dict):
        facts = outer | _facts_of(value)
        own = _read_qualisys(value) or _read_fields(value, name, facts, options)
        if own is None:
            for key, item in value.items():
                yield from _search(item, key, facts, options)
        else:
            yield _with_facts(own, facts)


def _facts_of(fields: Fields) -> Fields:
    folded = {"".join(words_of(key)): item for key, item in fields.items()}
    return {fact: folded[key] for fact, keys in _FACTS.items() for key in keys if key in folded}


def _with_facts(source: Source, facts: Fields) -> Source:
    rate, unit, up = facts.get("rate"), facts.get("unit"), facts.get("up")
    if isinstance(rate, np.ndarray) and rate.size == 1:
        source.rate = rate.item()
    if isinstance(unit, str):
        source.unit = source.unit or length_unit(unit)
    if isinstance(up, str) and up in ("x", "y", "z"):
        source.up, source.up_is_certain = up, True
    return source


def _is_position(name: str) -> bool:
    words = set(words_of(split_unit(name)[0]))
    return bool(words & _POSITION_WORDS) and not words & {"rot", "rotation", "vel", "velocity"}


def _read_qualisys(fields: Fields) -> Source | None:
    """Qualisys Track Manager's own export: points are (marker, axis, frame)."""
    labelled = fields.get("Trajectories")
    labelled = labelled.get("Labeled") if isinstance(labelled, dict) else None
    for struct, data, labels in (
        (fields.get("RigidBodies"), "Positions", "Name"),
        (labelled, "Data", "Labels"),
    ):
        points = struct.get(data) if isinstance(struct, dict) else None
        if isinstance(points, np.ndarray) and points.ndim == 3 and points.shape[1] >= 3:
            assert isinstance(struct, dict)
            names = _as_names(struct.get(labels), len(points))
            clock = np.arange(points.shape[2], dtype=np.float64)
            source = Source.from_wide("", names, clock, points[:, :3].transpose(0, 2, 1))
            source.counts_frames, source.markers = True, struct is labelled
            source.unit, source.up, source.handedness = "mm", "z", "right"
            return source
    return None


def _as_names(value: Any, count: int) -> list[str]:
    if isinstance(value, np.ndarray):
        value = [f"{number:.15g}" for number in value.ravel()]
    names = [value] if isinstance(value, str) else value
    fitting = isinstance(names, list) and len(names) == count
    if fitting and all(isinstance(name, str) for name in names):
        return list(names)
    return [str(place + 1) for place in range(count)]


def _read_fields(fields: Fields, name: str, facts: Fields, options: ReadOptions) -> Source | None:
    """A struct whose fields are a table's columns, or matrices of several."""
    arrays = {k: v for k, v in fields.items() if isinstance(v, np.ndarray) and v.size > 1}
    if not arrays:
        return None
    keys = list(fields)
    roles = recognise_columns(keys).roles
    label = options.columns.get("id") or (keys[roles["id"]] if "id" in roles else "")
    clocks = [fields[keys[roles[role]]] for role in ("time", "frame") if role in roles]
    clock = next((c for c in (*clocks, facts.get("time")) if isinstance(c, np.ndarray)), None)
    length = None if clock is None or clock.size < 2 else clock.size

    notes: list[str] = []
    columns: dict[str, Array | list[str]] = {}
    for key, values in arrays.items():
        columns |= _split_into_columns(key, values, length, notes)
    if not columns:
        return None
    points = recognise_columns(list(columns)).points
    given = options.columns.get("x", "").casefold()
    x = next((key for key in columns if key.casefold() == given), None)
    if x is None and not points:
        return None
    length = len(columns[x or list(columns)[points[0][1][0]]])
    columns = {key: values for key, values in columns.items() if len(values) == length}
    identity = fields.get(label)
    if isinstance(identity, list) and len(identity) == length:
        columns[label] = _as_names(identity, length)
    if clock is not None and clock.size == length and not clocks:
        columns["time"] = clock.ravel()
    if label not in columns:
        kept = {role: given for role, given in options.columns.items() if role != "id"}
        options = replace(options, columns=kept)
    source = read_sheet(ArraySheet(list(columns.values())), list(columns), options)
    source.notes += notes
    if label not in columns:
        count = len(source.names)
        if count == 1 and (identity is not None or name):
            source.names = _as_names(identity if identity is not None else name, 1)
        elif count > 1 and (named := identity if label else fields.get("names")) is not None:
            source.names = _as_names(named, count)
    return source


def _split_into_columns(
    key: str, values: Array, length: int | None, notes: list[str]
) -> dict[str, Array]:
    """Time runs along the axis as long as the clock or, without one, along the longest."""
    values = np.squeeze(values)
    if values.ndim == 1:
        return {key: values}
    along = values.shape.index(length) if length in values.shape else int(np.argmax(values.shape))
    values = np.moveaxis(values, along, -1)
    bare, unit = split_unit(key)
    unit = f" ({unit})" if unit else ""
    if values.ndim == 2 and not _is_position(key):
        if not {"x", "y", "z"} & set(words_of(bare)):
            return {}
        return {f"{bare} {place}{unit}": row for place, row in enumerate(values, start=1)}
    if values.ndim == 3 and _is_position(key):
        values = _walkers_first(key, values, notes)
    if values.ndim > 3 or values.shape[-2] not in (2, 3) or not _is_position(key):
        return {}
    if values.ndim == 2:
        walkers = {"" if bare in _POSITION_WORDS else bare: values}
    else:
        walkers = {str(place): walker for place, walker in enumerate(values, start=1)}
    return {
        f"{walker} {axis}{unit}".strip(): row
        for walker, rows in walkers.items()
        for axis, row in zip("xyz", rows, strict=False)
    }


def _walkers_first(key: str, values: Array, notes: list[str]) -> Array:
    """(walker, axis, time). Where sizes do not tell, a y or z that stays level is a height."""
    swapped = values.swapaxes(0, 1)
    if values.shape[0] not in (2, 3) or values.shape[1] not in (2, 3):
        return values if values.shape[1] in (2, 3) else swapped
    for order in (values, swapped):
        travel = np.fmax.reduce(order, axis=2) - np.fmin.reduce(order, axis=2)
        level = (travel[:, 1:] < 0.1 * travel.max(axis=1, keepdims=True)).all(axis=0)
        if order.shape[1] == 3 and level.any():
            return order
    # No row is a height, so a dimension of 3 beside one of 2 counts walkers.
    swap = values.shape[:2] == (2, 3)
    walkers, axes = ("later", "earlier") if swap else ("earlier", "later")
    notes.append(
        f'In "{key}", the {walkers} of its two short dimensions was taken to count the walkers '
        f"and the {axes} their coordinates. If that is wrong, permute it."
    )
    return swapped if swap else values


def _read_bare_matrix(variables: Fields, options: ReadOptions) -> list[Source]:
    """A lone matrix is read as a table without a header."""
    matrices = [v for v in variables.values() if isinstance(v, np.ndarray) and min(v.shape) > 1]
    if len(matrices) != 1 or matrices[0].ndim != 2:
        return []
    rows = matrices[0] if len(matrices[0]) >= matrices[0].shape[1] else matrices[0].T
    if not options.columns and guess_layout(rows[:ROWS_JUDGED]) is None:
        return []
    source = read_sheet(ArraySheet(list(rows.T)), [""] * rows.shape[1], options)
    return [_with_facts(source, _facts_of(variables))]


def _join(sources: list[Source]) -> Source:
    first = sources[0]
    timed = not first.counts_frames
    for source in sources:
        if (source.counts_frames, source.unit) != (first.counts_frames, first.unit) or (
            not timed and source.rate != first.rate
        ):
            raise InputError(
                f'"{first.names[0]}" and "{source.names[0]}" differ in their unit or clock. Save '
                "them in separate files, or give each a time and the same unit."
            )
    offsets = np.cumsum([0, *(len(source.names) for source in sources)])
    axes = min(source.position.shape[1] for source in sources)
    walkers = [
        np.where(source.walker < 0, -1, source.walker + offset)
        for source, offset in zip(sources, offsets, strict=False)
    ]
    return replace(
        first,
        format="MATLAB",
        names=distinct_names([name for source in sources for name in source.names]),
        walker=np.concatenate(walkers),
        clock=np.concatenate([source.clock for source in sources]),
        position=np.concatenate([source.position[:, :axes] for source in sources]),
        notes=list(dict.fromkeys(note for source in sources for note in source.notes)),
    )
