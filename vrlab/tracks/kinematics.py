"""From recorded positions to heading and speed."""

import math
from collections.abc import Sequence

import numpy as np

from vrlab.core.arrays import Array, IntArray
from vrlab.core.errors import InputError
from vrlab.tracks.compiling import compiled, inlined, tight_loop
from vrlab.tracks.filtering import Sections, design_low_pass, extension_size, low_pass
from vrlab.tracks.motion import Motion
from vrlab.tracks.options import Processing
from vrlab.tracks.sampling import estimate_rate
from vrlab.tracks.tracks import Track, Tracks

__all__ = ["Motion", "Processing", "compute_motion", "compute_motions"]

MOST_SAMPLES = 200_000_000
_PUBLISHED = Processing()
_RATE_OF_ONE_SAMPLE = 90.0
_SLACK = 0.05  # of a sample: timestamps are rounded when they are written


def compute_motion(track: Track, *, processing: Processing = _PUBLISHED) -> Motion:
    """Resample evenly, filter each stretch between long gaps, and differentiate.

    speed = |dxy/dt| at the speed cutoff; heading = atan2(dx, dy) at the heading cutoff.
    """
    rate = processing.rate or estimate_rate(np.diff(track.time)) or _RATE_OF_ONE_SAMPLE
    return _compute_all([track], float(rate), processing)[0]


def compute_motions(tracks: Tracks, *, processing: Processing = _PUBLISHED) -> list[Motion]:
    """Every walker's motion, at one rate."""
    if not len(tracks):
        return []
    try:
        return _compute_all(tracks.walkers, float(processing.rate or tracks.rate), processing)
    except InputError as error:
        raise InputError(error.problem, file=tracks.name or None) from None


def _compute_all(tracks: Sequence[Track], rate: float, processing: Processing) -> list[Motion]:
    cutoffs = {"speed": processing.speed_cutoff, "heading": processing.heading_cutoff}
    for name, cutoff in cutoffs.items():
        if cutoff is not None and cutoff >= rate / 2:
            raise InputError(
                f"a {name} cutoff of {cutoff:g} Hz needs more than {2 * cutoff:g} samples a "
                f"second, but there are {rate:.4g}. Give a --{name}-cutoff below "
                f"{rate / 2:.4g}, or check the rate."
            )
    # Tracks are joined in batches that fit the processor's cache.
    motions: list[Motion] = []
    first = samples = 0
    for last, track in enumerate(tracks):
        samples += len(track.time)
        if samples > 30_000 or last == len(tracks) - 1:
            motions += _compute_batch(tracks[first : last + 1], rate, processing)
            first, samples = last + 1, 0
    return motions


def _compute_batch(tracks: Sequence[Track], rate: float, processing: Processing) -> list[Motion]:
    time = np.concatenate([track.time for track in tracks], dtype=np.float64)
    xy = np.empty((len(time), 2), order="F")
    np.concatenate([track.xy for track in tracks], out=xy)
    opens = np.zeros(len(time) + 1, np.bool_)  # rows that must start a stretch
    bounds = [0]
    for track in tracks:
        if track.breaks:
            opens[bounds[-1] + np.searchsorted(track.time, track.breaks, side="right")] = True
        bounds.append(bounds[-1] + len(track.time))
    longest_step = processing.max_gap + (1 + _SLACK) / rate
    stretches, sizes = _find_stretches(time, xy, np.array(bounds), opens, rate, longest_step)
    ends = sizes.cumsum().tolist()
    if ends[-1] > MOST_SAMPLES:
        raise InputError(
            f"at {rate:g} Hz a track would have {ends[-1]:,} samples; the limit is "
            f"{MOST_SAMPLES:,}. Give a lower --rate."
        )
    even, rows = np.empty(ends[-1]), np.empty((6, ends[-1]))
    _process(
        time,
        xy,
        stretches,
        rate,
        float(processing.standstill),
        design_low_pass(cutoff=processing.speed_cutoff, rate=rate),
        design_low_pass(cutoff=processing.heading_cutoff, rate=rate),
        even,
        rows,
    )
    place, speed, heading, velocity = rows[:2].T, rows[2], rows[3], rows[4:].T
    return [
        Motion(track.id, even[part], place[part], speed[part], heading[part], velocity[part], rate)
        for track, part in zip(tracks, map(slice, [0, *ends], ends), strict=True)
    ]


@compiled
def _find_stretches(
    time: Array, xy: Array, bounds: IntArray, opens: np.ndarray, rate: float, longest_step: float
) -> tuple[IntArray, IntArray]:
    """Move the usable rows to the front, and cut them at long gaps.

    Returns each stretch's track, first and last row and number of even samples; and each
    track's number of even samples.
    """
    stretches = np.empty((len(time), 4), np.int64)
    sizes = np.zeros(len(bounds) - 1, np.int64)
    kept = count = 0
    for track in range(len(sizes)):
        latest = -np.inf
        for row in range(bounds[track], bounds[track + 1]):
            if time[row] > latest and math.isfinite(time[row] + xy[row, 0] + xy[row, 1]):
                if opens[row] or time[row] - latest > longest_step:
                    stretches[count, 0], stretches[count, 1] = track, kept
                    count += 1
                stretches[count - 1, 2] = kept
                latest = time[kept] = time[row]
                xy[kept, 0], xy[kept, 1] = xy[row, 0], xy[row, 1]
                kept += 1
    for s in range(count):
        stretches[s, 3] = int((time[stretches[s, 2]] - time[stretches[s, 1]]) * rate + _SLACK) + 1
        sizes[stretches[s, 0]] += stretches[s, 3]
    return stretches[:count], sizes


@compiled
def _process(
    time: Array,
    xy: Array,
    stretches: IntArray,
    rate: float,
    standstill: float,
    speed_filter: Sections,
    heading_filter: Sections,
    even: Array,
    rows: Array,
) -> None:
    longest = 0
    for s in range(len(stretches)):
        longest = max(longest, stretches[s, 3])
    resampled = np.empty((longest, 2))
    smooth = np.empty((longest + 1 + extension_size(rate), 2))
    done, heading = 0, np.nan
    for s in range(len(stretches)):
        size = stretches[s, 3]
        if s and stretches[s, 0] != stretches[s - 1, 0]:
            heading = np.nan
        _resample(time, xy, stretches[s, 1], stretches[s, 2], rate, even[done:][:size], resampled)
        per_second = rate / 2 if size > 1 else np.nan  # a lone sample has no speed
        low_pass(resampled, size, speed_filter, rate, smooth)
        _write_speed(smooth, size, per_second, rows, done)
        low_pass(resampled, size, heading_filter, rate, smooth)
        heading = _write_heading(smooth, per_second, standstill, heading, rows[3, done:][:size])
        done += size


@tight_loop
def _resample(
    time: Array, xy: Array, first: int, last: int, rate: float, even: Array, out: Array
) -> None:
    row = first
    step = 1 / rate
    for k in range(len(even)):
        now = even[k] = time[first] + k * step
        while row < last - 1 and time[np.uintp(row + 1)] < now:
            row += 1
        a, b = np.uintp(row), np.uintp(min(row + 1, last))
        share = (now - time[a]) / (time[b] - time[a]) if b > a else 0.0
        out[k, 0] = xy[a, 0] + share * (xy[b, 0] - xy[a, 0])
        out[k, 1] = xy[a, 1] + share * (xy[b, 1] - xy[a, 1])


@tight_loop
def _write_speed(smooth: Array, size: int, per_second: float, rows: Array, first: int) -> None:
    for k in range(size):
        at = np.uintp(first + k)
        vx = (smooth[k + 2, 0] - smooth[k, 0]) * per_second
        vy = (smooth[k + 2, 1] - smooth[k, 1]) * per_second
        rows[0, at], rows[1, at] = smooth[k + 1, 0], smooth[k + 1, 1]
        rows[2, at], rows[4, at], rows[5, at] = math.sqrt(vx * vx + vy * vy), vx, vy


@tight_loop
def _write_heading(
    smooth: Array, per_second: float, standstill: float, heading: float, out: Array
) -> float:
    """Unwrapped, going on from `heading`; returns the last that was defined."""
    last_x = last_y = 0.0
    for k in range(len(out)):
        vx = (smooth[k + 2, 0] - smooth[k, 0]) * per_second
        vy = (smooth[k + 2, 1] - smooth[k, 1]) * per_second
        if not vx * vx + vy * vy >= standstill * standstill:
            out[k] = np.nan
            continue
        across, along = vx * last_y - vy * last_x, vx * last_x + vy * last_y
        if abs(across) < 0.05 * along:
            heading += _small_atan(across / along)
        elif math.isnan(heading):
            heading = math.atan2(vx, vy)
        else:
            heading += (math.atan2(vx, vy) - heading + math.pi) % math.tau - math.pi
        out[k], last_x, last_y = heading, vx, vy
    return heading


@inlined
def _small_atan(z: float) -> float:
    """Exact to 1e-15 below 0.05, and several times cheaper than atan2."""
    square = z * z
    return z * (1 + square * (-1 / 3 + square * (1 / 5 + square * (-1 / 7 + square * (1 / 9)))))
