"""From recorded positions to heading and speed."""

import math
from dataclasses import replace

import numpy as np
from numba import njit

from vrlab.core.arrays import Array
from vrlab.core.errors import InputError
from vrlab.tracks.filtering import design_low_pass, low_pass
from vrlab.tracks.motion import Motion
from vrlab.tracks.options import Processing
from vrlab.tracks.sampling import estimate_rate
from vrlab.tracks.tracks import Track, Tracks

__all__ = ["Motion", "Processing", "compute_motion", "compute_motions"]

_PUBLISHED = Processing()
_RATE_OF_ONE_SAMPLE = 90.0
_SLACK = 0.05  # of a sample: timestamps are rounded when they are written


def compute_motion(track: Track, *, processing: Processing = _PUBLISHED) -> Motion:
    """Resample evenly, filter each stretch between long gaps, and differentiate.

    speed = |dxy/dt| at the speed cutoff; heading = atan2(dx, dy) at the heading cutoff.
    """
    rate = float(processing.rate or estimate_rate(np.diff(track.time)) or _RATE_OF_ONE_SAMPLE)
    for name, cutoff in (
        ("speed", processing.speed_cutoff),
        ("heading", processing.heading_cutoff),
    ):
        if cutoff is not None and cutoff >= rate / 2:
            raise InputError(
                f"a {name} cutoff of {cutoff:g} Hz needs more than {2 * cutoff:g} samples a "
                f"second, but there are {rate:.4g}. Give a --{name}-cutoff below "
                f"{rate / 2:.4g}, or check the rate."
            )
    time, rows = _process(
        np.require(track.time, np.float64, "CW"),
        np.require(track.xy, np.float64, "CW"),
        np.array((*track.breaks, math.inf)),
        rate,
        float(processing.max_gap),
        float(processing.standstill),
        design_low_pass(cutoff=processing.speed_cutoff, rate=rate),
        design_low_pass(cutoff=processing.heading_cutoff, rate=rate),
    )
    return Motion.from_rows(track.id, time, rows, rate)


def compute_motions(tracks: Tracks, *, processing: Processing = _PUBLISHED) -> list[Motion]:
    """Every walker's motion, at one rate."""
    processing = replace(processing, rate=processing.rate or tracks.rate)
    try:
        return [compute_motion(track, processing=processing) for track in tracks]
    except InputError as error:
        raise InputError(error.problem, file=tracks.name or None) from None


@njit(cache=True, nogil=True)
def _process(
    time: Array,
    xy: Array,
    breaks: Array,
    rate: float,
    max_gap: float,
    standstill: float,
    speed_filter: Array,
    heading_filter: Array,
) -> tuple[Array, Array]:
    usable = np.empty(len(time), np.int64)
    starts = np.empty(len(time) + 1, np.int64)
    count = stretches = passed = 0
    latest = -np.inf
    for i in range(len(time)):
        if time[i] > latest and math.isfinite(time[i] + xy[i, 0] + xy[i, 1]):
            broken = False
            while breaks[passed] < time[i]:
                broken = True
                passed += 1
            if broken or time[i] - latest > max_gap + (1 + _SLACK) / rate:
                starts[stretches] = count
                stretches += 1
            usable[count], latest = i, time[i]
            count += 1
    starts[stretches] = count

    sizes = np.empty(stretches, np.int64)
    total = 0
    for s in range(stretches):
        span = time[usable[starts[s + 1] - 1]] - time[usable[starts[s]]]
        sizes[s] = int(span * rate + _SLACK) + 1
        total += sizes[s]

    even, rows = np.empty(total), np.empty((6, total))
    done, heading = 0, np.nan
    for s in range(stretches):
        size, source, last = sizes[s], starts[s], starts[s + 1] - 1
        x, y = np.empty(size), np.empty(size)
        for k in range(size):
            now = even[done + k] = time[usable[starts[s]]] + k / rate
            while source < last - 1 and time[usable[source + 1]] < now:
                source += 1
            a, b = usable[source], usable[min(source + 1, last)]
            share = (now - time[a]) / (time[b] - time[a]) if b > a else 0.0
            x[k] = xy[a, 0] + share * (xy[b, 0] - xy[a, 0])
            y[k] = xy[a, 1] + share * (xy[b, 1] - xy[a, 1])

        speed_x, speed_y = low_pass(x, speed_filter, rate), low_pass(y, speed_filter, rate)
        heading_x, heading_y = low_pass(x, heading_filter, rate), low_pass(y, heading_filter, rate)
        per_second = rate / 2 if size > 1 else np.nan  # a lone sample has no speed
        for k in range(size):
            at = done + k
            vx = (speed_x[k + 2] - speed_x[k]) * per_second
            vy = (speed_y[k + 2] - speed_y[k]) * per_second
            rows[0, at], rows[1, at] = speed_x[k + 1], speed_y[k + 1]
            rows[2, at], rows[4, at], rows[5, at] = math.sqrt(vx * vx + vy * vy), vx, vy
            vx = (heading_x[k + 2] - heading_x[k]) * per_second
            vy = (heading_y[k + 2] - heading_y[k]) * per_second
            if vx * vx + vy * vy >= standstill * standstill:
                angle = math.atan2(vx, vy)
                if abs(angle - heading) > math.pi:
                    angle -= math.tau * math.floor((angle - heading) / math.tau + 0.5)
                rows[3, at] = heading = angle
            else:
                rows[3, at] = np.nan
        done += size
    return even, rows
