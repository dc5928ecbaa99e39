"""Removing what a tracker wrote in error, and saying what was removed."""

import math

import numpy as np

from vrlab.core.arrays import Array, BoolArray, IntArray
from vrlab.core.errors import InputError
from vrlab.core.wording import counted
from vrlab.tracks.compiling import inlined, tight_loop
from vrlab.tracks.options import Processing, ReadOptions
from vrlab.tracks.readers.source import Source, some_of
from vrlab.tracks.samples import Samples

SPIKE_SIZE = 0.1  # metres, at the least
SPIKE_SECONDS = 0.5
TOP_SPEED = 6.0  # m/s, at the least
_TOP_ACCELERATION = 20.0
_GOOD, _REPEAT, _CLASH, _SPIKE, _JUMP = range(5)
_PLACEHOLDERS = [10.0**digits - 1 for digits in range(3, 10)]


def sort_samples(source: Source, wanted: BoolArray, options: ReadOptions) -> Samples:
    """The wanted walkers' rows that have a time and a position, in order."""
    samples = Samples(source.names, source.walker, source.clock, source.position)
    present = source.walker >= 0 if wanted.all() else np.append(wanted, False)[source.walker]
    if timeless := int(np.count_nonzero(present & ~(np.abs(source.clock) < 1e20))):
        source.notes.append(f"Left out {counted(timeless, 'sample')} without a time.")
        present &= np.abs(source.clock) < 1e20
    if source.position.shape[1] == 3 and np.isnan(source.position[:, 2]).all():
        samples = Samples(source.names, source.walker, source.clock, source.position[:, :2])
    before = int(np.count_nonzero(present))
    for values in samples.position.T:
        present &= np.abs(values) < 1e12
    if lost := before - int(np.count_nonzero(present)):
        source.notes.append(f"The file marks {counted(lost, 'sample')} as lost or absent.")
    samples = samples.where(present)
    if (samples.walker[1:] < samples.walker[:-1]).any():
        samples = samples.take(np.argsort(samples.walker, kind="stable"))
    if backward := int(np.count_nonzero(samples.intervals() < 0)):
        source.notes.append(f"Time runs backwards at {counted(backward, 'row')}; now sorted.")
        samples = samples.take(np.lexsort((samples.time, samples.walker)))
        twice = (np.diff(samples.time) == 0) & (np.diff(samples.walker) == 0)
        if (twice & np.diff(samples.position, axis=0).any(axis=1)).sum() > max(10, len(twice) / 5):
            raise InputError(f"its times start again, at other positions. {_several(options)}.")
    return _drop_placeholders(samples, source.notes)


def _several(options: ReadOptions) -> str:
    return (
        "If the file holds several walkers or trials, name the columns that tell them apart, as "
        f"in {options.flag('columns')} id=trial or id=participant+trial"
    )


def _drop_placeholders(samples: Samples, notes: list[str]) -> Samples:
    """Zeros or nines in place of a position, unless the walker really passes through there."""
    position, walker = samples.position, samples.walker
    rows = np.flatnonzero(position[:, 0] == position[:, 1])
    # Some trackers write a person's height beside the zeros.
    last = position[:, -1]
    rows = rows[(last[rows] == position[rows, 0]) | (last[rows] == last[np.abs(rows - 1)])]
    if not len(rows):
        return samples
    rows = rows[np.isin(np.abs(position[rows, 0]), [0, *_PLACEHOLDERS])]
    if len(rows) in (0, len(walker)):
        return samples
    new = np.append(True, (np.diff(rows) > 1) | (np.diff(walker[rows]) != 0))
    firsts, lasts = rows[new], rows[np.append(new[1:], True)]
    real, neighboured = np.ones(len(firsts), bool), np.zeros(len(firsts), bool)
    for edge, side in ((firsts, -1), (lasts, 1)):
        near, beyond = (np.clip(edge + side * k, 0, len(walker) - 1) for k in (1, 2))
        exists = (near != edge) & (walker[near] == walker[edge])
        beyond = np.where(walker[beyond] == walker[edge], beyond, near)
        step = np.linalg.norm(position[near] - position[edge], axis=1)
        usual = np.linalg.norm(position[beyond] - position[near], axis=1)
        real &= ~exists | (step <= 3 * usual + 0.01)
        neighboured |= exists
    lost = rows[~(real & neighboured)[np.cumsum(new) - 1]]
    if len(lost):
        what = "zeros" if not position[lost, 0].any() else "zeros or nines"
        notes.append(f"Took {counted(len(lost), 'sample')} of all {what} as lost.")
    kept = np.ones(len(walker), bool)
    kept[lost] = False
    return samples.where(kept)


def remove_faults(
    samples: Samples, rate: float, speed: float, notes: list[str], options: ReadOptions
) -> tuple[Samples, dict[str, list[float]]]:
    """Drop repeated times, spikes and frozen samples. Also give the times of lasting jumps."""
    rows = samples.probe_rows(2)
    bends = samples.position[rows] - 2 * samples.position[rows + 1] + samples.position[rows + 2]
    noise = math.sqrt(np.sort((bends**2).sum(axis=1))[len(rows) // 2]) if len(rows) > 20 else 0.0
    bounds, faults = samples.bounds(), np.zeros(len(samples.time), np.int8)
    _find_faults(
        bounds,
        np.ascontiguousarray(samples.time),
        np.asfortranarray(samples.position),
        1 / rate,
        min(max(SPIKE_SIZE, 4 * noise), 5 * SPIKE_SIZE),
        min(max(TOP_SPEED, 2.5 * speed), 3 * TOP_SPEED),
        faults,
        np.empty(np.diff(bounds).max(), np.int64),
    )
    if not faults.any():
        return samples, {}

    def first(*kinds: int) -> str:
        row = int(np.isin(faults, kinds).argmax())
        return f'first for "{samples.names[samples.walker[row]]}" at {samples.time[row]:.6g} s'

    counts = np.bincount(faults, minlength=5).tolist()
    if counts[_CLASH] + counts[_SPIKE] + counts[_JUMP] > max(10, 0.2 * len(faults)):
        raise InputError(
            f"positions leap about ({first(_CLASH, _SPIKE, _JUMP)}). {_several(options)}; else "
            f"check {options.flag('unit')}."
        )
    if counts[_JUMP] > max(10, 0.02 * len(faults)):
        jumps = np.flatnonzero(faults[:-1] == _JUMP)
        steps = np.linalg.norm(samples.position[jumps + 1] - samples.position[jumps], axis=1)
        raise InputError(
            f"{counted(len(jumps), 'sample')} move at about {np.median(steps) * rate:.3g} m/s "
            f"({first(_JUMP)}), which nobody can. Check {options.flag('unit')} and "
            f"{options.flag('rate')}, or read only the sound tracks with {options.flag('walkers')}."
        )
    if (frozen := _find_frozen(samples, np.flatnonzero(faults == _JUMP))).any():
        notes.append(
            f"Took {counted(int(frozen.sum()), 'sample')} as lost, where a position is repeated "
            "exactly and then leaps."
        )
        return remove_faults(samples.where(~frozen), rate, speed, notes, options)
    if repeats := counts[_REPEAT] + counts[_CLASH]:
        notes.append(
            f"Left out {counted(repeats, 'sample')} with a repeated time, {first(_REPEAT, _CLASH)}."
        )
    if counts[_SPIKE]:
        notes.append(f"Removed spikes: {counted(counts[_SPIKE], 'sample')}, {first(_SPIKE)}.")
    breaks: dict[str, list[float]] = {}
    if counts[_JUMP]:
        notes.append(
            f"Found {counted(counts[_JUMP], 'jump')} faster than anybody moves, {first(_JUMP)}. "
            "Each side is filtered apart; check for swapped identities."
        )
        for row in np.flatnonzero(faults == _JUMP):
            breaks.setdefault(samples.names[samples.walker[row]], []).append(samples.time[row])
    return samples.where(faults == _GOOD), breaks


def _find_frozen(samples: Samples, jumps: IntArray) -> BoolArray:
    """Some trackers repeat their last position while they are lost. `jumps` end such runs."""
    frozen = np.zeros(len(samples.time), bool)
    if not len(jumps):
        return frozen
    moves = np.diff(samples.position, axis=0).any(axis=1) | (np.diff(samples.walker) != 0)
    runs = np.flatnonzero(np.append(True, moves))
    for first, last in zip(runs[np.searchsorted(runs, jumps, "right") - 1], jumps, strict=True):
        # A long run may be a placeholder from its first sample; a short one would be a spike.
        long = samples.time[last] - samples.time[first] > SPIKE_SECONDS
        frozen[first + (not long) : last + 1] = last - first >= 2
    return frozen


def describe_sampling(samples: Samples, rate: float, breaks: dict[str, list[float]]) -> list[str]:
    """Notes on gaps, uneven times, and people who come and go."""
    steps = samples.intervals() * rate
    bounds = samples.bounds()
    tracked = bounds[1:] > bounds[:-1]
    if breaks:
        # Nothing is bridged across a jump, which has a note of its own.
        steps = steps[~_spans_break(samples, breaks) | _is_long(steps, rate)]
    notes = _describe_steps(steps, rate) if len(steps) and np.ptp(steps) > 0.02 else []
    firsts, lasts = samples.time[bounds[:-1][tracked]], samples.time[bounds[1:][tracked] - 1]
    if passing := int(((firsts > firsts.min() + 1) | (lasts < lasts.max() - 1)).sum()):
        notes.append(f"{passing:,} of {len(firsts):,} enter late or leave early.")
    return notes


def _spans_break(samples: Samples, breaks: dict[str, list[float]]) -> BoolArray:
    """For each of `samples.intervals()`."""
    opens, bounds = np.zeros(len(samples.time) + 1, bool), samples.bounds()
    for name, first, end in zip(samples.names, bounds, bounds[1:], strict=False):
        if name in breaks:
            opens[first + np.searchsorted(samples.time[first:end], breaks[name], "right")] = True
    return opens[1:-1][np.diff(samples.walker) == 0]


def _is_long(steps: Array, rate: float) -> BoolArray:
    return steps > max(Processing.max_gap * rate + 1.05, 1.75)


def _describe_steps(steps: Array, rate: float) -> list[str]:
    """`steps` are the intervals, in samples."""
    notes = []
    gaps = steps[steps > 1.75]
    long = int(_is_long(gaps, rate).sum())
    if len(gaps) > long:
        bridged = counted(len(gaps) - long, "gap")
        notes.append(f"Bridged {bridged} of up to {Processing.max_gap:g} s with straight lines.")
    if long:
        notes.append(
            f"Left {counted(long, 'long gap')} open, of up to {(gaps.max() - 1) / rate:.3g} s."
        )
    uneven = steps[(np.abs(steps - 1) > 0.02) & (steps <= 1.75)] / rate
    if len(uneven):
        notes.append(
            f"Times are uneven ({min(uneven.min(), 1 / rate) * 1e3:.3g} to "
            f"{max(uneven.max(), 1 / rate) * 1e3:.3g} ms apart) and are resampled."
        )
    return notes


def describe_absent(samples: Samples, wanted: BoolArray) -> list[str]:
    absent = np.flatnonzero(wanted & (np.diff(samples.bounds()) == 0))
    names = some_of([samples.names[walker] for walker in absent], 5)
    return [f"Never tracked, so left out: {names}."] if len(absent) else []


@tight_loop
def _find_faults(
    bounds: IntArray,
    time: Array,
    position: Array,
    interval: float,
    size: float,
    top_speed: float,
    faults: np.ndarray,
    rows: IntArray,
) -> None:
    """Fill in `faults`. `rows` is room to work in, as long as the longest track."""
    for walker in range(len(bounds) - 1):
        count = 0
        for row in range(bounds[walker], bounds[walker + 1]):
            if count and time[row] - time[rows[count - 1]] < 1e-3 * interval:
                apart = _distance(position, rows[count - 1], row) > size + top_speed * interval
                faults[row] = _CLASH if apart else _REPEAT
            else:
                rows[count] = row
                count += 1

        at = 1
        while at < count:
            before = rows[at - 1]
            if _leaps(time, position, before, rows[at], interval, size, top_speed):
                # A spike comes back as suddenly as it left.
                back, returned = at + 1, False
                latest = time[rows[at]] + max(SPIKE_SECONDS, 3.5 * interval)
                while back < count and time[rows[back]] <= latest and not returned:
                    returned = _leaps(
                        time,
                        position,
                        rows[back - 1],
                        rows[back],
                        interval,
                        size / 2,
                        top_speed / 2,
                    ) and not _leaps(
                        time, position, before, rows[back], interval, size, top_speed / 2
                    )
                    back += not returned
                if returned or count - at <= min(3, at):
                    for place in range(at, back if returned else count):
                        faults[rows[place]] = _SPIKE
                    at = back if returned else count
                elif at <= 3:
                    for place in range(at):
                        faults[rows[place]] = _SPIKE
                else:
                    faults[before] = _JUMP
            elif at + 1 < count:
                # A lone sample may be within reach and still far off its neighbours' line.
                row, after = rows[at], rows[at + 1]
                early, late = time[row] - time[before], time[after] - time[row]
                off = 0.0
                for axis in range(position.shape[1]):
                    line = position[before, axis] * late + position[after, axis] * early
                    off += (position[row, axis] * (early + late) - line) ** 2
                allowed = (size + _TOP_ACCELERATION * early * late / 2) * (early + late)
                if off > allowed**2 and (
                    _distance(position, before, after) < 1.5 * math.sqrt(off) / (early + late)
                ):
                    faults[row] = _SPIKE
                    at += 1
            at += 1


@inlined
def _leaps(
    time: Array, position: Array, a: int, b: int, interval: float, size: float, top_speed: float
) -> bool:
    return bool(_distance(position, a, b) > size + top_speed * max(time[b] - time[a], interval))


@inlined
def _distance(position: Array, a: int, b: int) -> float:
    squares = 0.0
    for axis in range(position.shape[1]):
        squares += (position[b, axis] - position[a, axis]) ** 2
    return math.sqrt(squares)
