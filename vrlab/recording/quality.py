"""How well an attempt was sampled and shown."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vrlab.core.arrays import Array, BoolArray
from vrlab.recording.records import Event

_PERIODS_IN_A_GAP = 2.5
_TIME_RESOLUTION = 1e-5


@dataclass(frozen=True)
class Quality:
    nominal_rate: float = 0.0
    sample_rate: float = 0.0  # achieved
    longest_gap: float = 0.0  # seconds between tracked samples
    gaps: int = 0  # times that two or more samples in a row are missing or untracked
    lost_share: float = 0.0  # of the samples, untracked
    frames: int = 0  # displayed
    frame_rate: float = 0.0
    dropped_frames: int = 0  # refreshes of the display that got no new frame
    dropped_share: float = 0.0
    longest_frame: float = 0.0
    true_onset: float | None = None  # first frame displayed at or after the planned onset
    onset_delay: float | None = None
    boundary_seconds: float = 0.0  # for which the room's boundary showed

    def __str__(self) -> str:
        parts = [
            f"{self.sample_rate:.1f} Hz",
            f"longest gap {1000 * self.longest_gap:.0f} ms",
            f"{self.dropped_frames} dropped frames",
        ]
        if self.onset_delay is not None:
            parts.append(f"onset {1000 * self.onset_delay:.0f} ms late")
        if self.boundary_seconds:
            parts.append(f"boundary shown for {self.boundary_seconds:.1f} s")
        return ", ".join(parts)


def compute_quality(
    *,
    sample_time: Array,
    tracked: BoolArray,
    frame_time: Array,
    frame_period: Array,
    events: Sequence[Event],
    nominal_rate: float,
    onset: float,
    end: float,
) -> Quality:
    """From every sample up to `end`, and the frames that were displayed."""
    start = min([end, *sample_time[:1], *frame_time[:1]])
    inside = sample_time <= end + _TIME_RESOLUTION
    sample_time, tracked = sample_time[inside], tracked[inside]
    intervals = np.diff(np.concatenate(([start], sample_time[tracked], [end])))
    # End counts as a frame, or a picture that stood still until then would go unseen.
    frame_steps = np.diff(frame_time, append=np.maximum(frame_time[-1:], end))
    periods = np.append(frame_period[1:], frame_period[-1:])
    refreshes = np.round(frame_steps / np.maximum(periods, _TIME_RESOLUTION))
    dropped = int(np.maximum(refreshes - 1, 0).sum())
    after_onset = frame_time[frame_time >= onset - _TIME_RESOLUTION]
    true_onset = round(float(after_onset[0]), 5) if len(after_onset) else None
    return Quality(
        nominal_rate=nominal_rate,
        sample_rate=_rate(sample_time),
        longest_gap=round(float(intervals.max()), 5),
        gaps=int((intervals * nominal_rate > _PERIODS_IN_A_GAP).sum()),
        lost_share=round(1 - float(tracked.mean()), 5) if len(tracked) else 1.0,
        frames=len(frame_time),
        frame_rate=_rate(frame_time),
        dropped_frames=dropped,
        dropped_share=round(dropped / max(dropped + len(frame_time), 1), 5),
        longest_frame=round(float(frame_steps.max(initial=0)), 5),
        true_onset=true_onset,
        onset_delay=None if true_onset is None else round(max(0.0, true_onset - onset), 5),
        boundary_seconds=round(_boundary_seconds(events, end), 3),
    )


def _rate(time: Array) -> float:
    span = float(time[-1] - time[0]) if len(time) else 0.0
    return round((len(time) - 1) / span, 3) if span > 0 else 0.0


def _boundary_seconds(events: Sequence[Event], end: float) -> float:
    total, since = 0.0, None
    for event in events:
        if event.name == "boundary-shown":
            since = event.time
        elif event.name == "boundary-hidden" and since is not None:
            total, since = total + event.time - since, None
    return total if since is None else total + max(0.0, end - since)
