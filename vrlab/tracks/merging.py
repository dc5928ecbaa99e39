"""Choosing walkers by name, and merging several markers into one head."""

import fnmatch
from collections.abc import Sequence

import numpy as np

from vrlab.core.arrays import Array
from vrlab.core.errors import InputError, suggest
from vrlab.tracks.options import ReadOptions
from vrlab.tracks.readers.source import Source, distinct_names, some_of
from vrlab.tracks.samples import Samples

Choice = dict[str, tuple[int, ...]]  # each walker to be read, and the file's points that make it


def choose_walkers(source: Source, options: ReadOptions) -> Choice:
    names = source.names
    choice: Choice = {}
    for head, patterns in options.merge.items():
        for pattern in patterns:
            for point in _matching(pattern, names, options.flag("merge")):
                name = head.replace("*", _first_wildcard(pattern, names[point]))
                choice[name] = tuple(dict.fromkeys((*choice.get(name, ()), point)))
    if options.walkers:
        heads = list(choice)
        known = distinct_names([*heads, *names])
        points = [*choice.values(), *((point,) for point in range(len(names)))]
        flag = options.flag("walkers")
        places = {p for pattern in options.walkers for p in _matching(pattern, known, flag)}
        return {known[place]: points[place] for place in sorted(places)}
    if choice:
        return choice
    preferred = set(source.preferred or names)
    return {name: (point,) for point, name in enumerate(names) if name in preferred}


def merge_markers(samples: Samples, choice: Choice) -> Samples:
    bounds = samples.bounds()
    heads = []
    for points in choice.values():
        rows = [slice(bounds[p], bounds[p + 1]) for p in points if bounds[p + 1] > bounds[p]]
        markers = [(samples.time[part], samples.position[part]) for part in rows]
        heads.append(_centre(markers) if markers else (samples.time[:0], samples.position[:0]))
    return Samples(
        list(choice),
        np.repeat(np.arange(len(heads), dtype=np.int64), [len(time) for time, _ in heads]),
        np.concatenate([time for time, _ in heads]),
        np.concatenate([position for _, position in heads]),
    )


def _centre(markers: list[tuple[Array, Array]]) -> tuple[Array, Array]:
    """The markers' mean. A hidden one keeps its place among the rest, so the mean never jumps."""
    time = np.unique(np.concatenate([seen for seen, _ in markers]))
    anchor_time, anchor = max(markers, key=lambda marker: len(marker[0]))
    shape = (len(time), anchor.shape[1])
    anchors, mean_offset, visible = np.zeros(shape), np.zeros(shape), np.zeros((len(time), 1))
    for seen, position in markers:
        both, own, anchors_own = np.intersect1d(seen, anchor_time, True, return_indices=True)
        offset = np.zeros(shape)
        if len(both):
            known = position[own] - anchor[anchors_own]
            offset = np.column_stack([np.interp(time, both, values) for values in known.T])
        rows = np.searchsorted(time, seen)
        anchors[rows] += position - offset[rows]
        visible[rows] += 1
        mean_offset += offset / len(markers)
    return time, anchors / visible + mean_offset


def _matching(pattern: str, names: Sequence[str], flag: str) -> list[int]:
    """By the whole name or, as Vicon puts the subject in front, by the part after a colon."""
    if pattern in names:
        return [names.index(pattern)]
    wanted = pattern.casefold().replace("[", "[[]")
    for spelling in (wanted, "*:" + wanted):
        found = [
            p for p, name in enumerate(names) if fnmatch.fnmatchcase(name.casefold(), spelling)
        ]
        if len(found) == 1 or (found and spelling is wanted):
            return found
    hint = suggest(pattern, names) if len(names) <= 80 else f"There are {some_of(names)}."
    raise InputError(f'{flag} names "{pattern}", which is not one of those in the file. {hint}')


def _first_wildcard(pattern: str, name: str) -> str:
    """The shortest text that the pattern's first `*` can stand for in a name that matches."""
    before, _, after = pattern.casefold().replace("[", "[[]").partition("*")
    start = len(pattern.partition("*")[0])
    for end in range(start + 1, len(name) + 1):
        if fnmatch.fnmatchcase(name[end:].casefold(), after):
            return name[start:end]
    return before
