"""Tracks on numbered, evenly spaced frames, unfiltered."""

from collections.abc import Sequence

import numpy as np

from vrlab.core.arrays import Array, IntArray
from vrlab.tracks.tracks import Track

_SLACK = 0.05  # of a frame


def frame_origin(tracks: Sequence[Track], rate: float) -> float:
    """The time of frame 0: zero where a file's own frame numbers can be kept."""
    first = min((float(track.time[0]) for track in tracks if len(track.time)), default=0.0)
    return 0.0 if first >= 0 and abs(first * rate - round(first * rate)) < _SLACK else first


def on_frames(
    track: Track, *, rate: float, origin: float, max_gap: float
) -> tuple[IntArray, Array]:
    """The frames, and x, y and perhaps z at each. Gaps longer than `max_gap` have no frames."""
    values = track.xy if track.z is None else np.column_stack((track.xy, track.z))
    if not len(track.time):
        return np.empty(0, np.int64), values
    place = (track.time - origin) * rate
    apart = np.diff(place) > max(1.75, max_gap * rate + 1 + _SLACK)
    apart |= np.diff(np.searchsorted(track.breaks, track.time)) > 0
    firsts = np.ceil(place[np.append(True, apart)] - _SLACK).astype(np.int64)
    lasts = np.floor(place[np.append(apart, True)] + _SLACK).astype(np.int64)
    frames = np.concatenate([np.arange(a, b + 1) for a, b in zip(firsts, lasts, strict=True)])
    # A sample that lies on a frame keeps its value, whatever the rounding of its time.
    place = np.where(np.abs(place - np.round(place)) < _SLACK, np.round(place), place)
    return frames, np.column_stack([np.interp(frames, place, axis) for axis in values.T])
