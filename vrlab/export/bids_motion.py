"""One tracking system's files in Motion-BIDS: samples, channels and their sidecars."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from vrlab.core.arrays import Array
from vrlab.core.errors import InputError
from vrlab.core.tables import as_spreadsheet_text
from vrlab.export.frames import frame_origin, on_frames
from vrlab.export.naming import Names, one_line
from vrlab.recording.records import HeadLog
from vrlab.tracks.tracks import Tracks

MOST_CELLS = 100_000_000
_CELLS_AT_ONCE = 200_000
_CHANNEL_TYPES = ("ACCEL", "ANGACCEL", "GYRO", "JNTANG", "LATENCY", "MAGN", "ORNT", "POS", "VEL")
_LAB_FRAME = {
    "Description": "The room: x to the right, y forward, z up from the floor.",
    "SpatialAxes": "RFU",
    "RotationRule": "right-hand",
    "RotationOrder": "n/a",
}


class Channel(NamedTuple):
    name: str
    component: str
    type: str
    tracked_point: str
    units: str
    placement: str
    reference_frame: str
    description: str


@dataclass(frozen=True)
class Samples:
    time: Array
    values: Array  # (len(time), len(channels))
    channels: list[Channel]
    rate: float


def head_samples(head: HeadLog, rate: float) -> Samples:
    """As recorded, with nothing where tracking was lost."""
    values = np.column_stack((head.position, head.orientation))
    values[~head.tracked] = np.nan
    channels = [Channel(f"head_{a}", a, "POS", "head", "m", "head", "lab", "") for a in "xyz"]
    channels += [
        Channel(f"head_q{a}", f"quat_{a}", "ORNT", "head", "", "head", "lab", "") for a in "xyzw"
    ]
    return Samples(head.time, values, channels, rate)


def walker_samples(tracks: Tracks) -> Samples:
    """Everybody side by side, on the frames at which anybody is there."""
    origin = frame_origin(tracks.walkers, tracks.rate)
    placed = [on_frames(track, rate=tracks.rate, origin=origin, max_gap=0) for track in tracks]
    seen = np.concatenate([frames for frames, _ in placed])
    first, count = (seen.min(), np.ptp(seen) + 1) if len(seen) else (0, 0)
    width = sum(values.shape[1] for _, values in placed)
    if int(count) * width > MOST_CELLS:
        raise InputError(
            f"BIDS needs a column for each walker's x, y and z, which makes {count:,} rows of "
            f"{width:,}; the limit is {MOST_CELLS:,} cells. Choose fewer with --walkers, or "
            "use --format pedpy.",
            file=tracks.name or None,
        )
    table = np.full((count, width), np.nan)
    channels: list[Channel] = []
    names = Names(also="_-")
    for track, (frames, values) in zip(tracks, placed, strict=True):
        table[frames - first, len(channels) : len(channels) + values.shape[1]] = values
        point = names.new(track.id)
        channels += [
            Channel(f"{point}_{axis}", axis, "POS", point, "m", "", "lab", f"Of {track.id}")
            for axis in "xyz"[: values.shape[1]]
        ]
    return Samples(origin + (first + np.arange(count)) / tracks.rate, table, channels, tracks.rate)


def write_motion(samples: Samples, stem: Path, sidecar: Mapping[str, object]) -> None:
    """`stem` is the files' path up to their suffix."""
    time = samples.time
    channels = [
        *samples.channels,
        Channel("latency", "", "LATENCY", "", "s", "", "", "Since the first sample"),
        Channel("time", "", "MISC", "", "s", "", "", "Since Begin, or on the file's own clock"),
    ]
    with Path(f"{stem}_motion.tsv").open("w", encoding="utf-8", newline="") as stream:
        row = "\t".join(["%.6f"] * len(channels)) + "\n"
        step = _CELLS_AT_ONCE // len(channels) + 1
        for rows in (slice(start, start + step) for start in range(0, len(time), step)):
            part = np.column_stack((samples.values[rows], time[rows] - time[0], time[rows]))
            stream.write((row * len(part) % tuple(part.ravel().tolist())).replace("nan", "n/a"))
    write_tsv(Path(f"{stem}_channels.tsv"), Channel._fields, channels)
    write_json(Path(f"{stem}_channels.json"), {"reference_frame": {"Levels": {"lab": _LAB_FRAME}}})
    types = [channel.type for channel in channels]
    span = float(time[-1] - time[0])
    counts = {
        "SamplingFrequency": samples.rate,
        "SamplingFrequencyEffective": (len(time) - 1) / span if span else samples.rate,
        "MissingValues": "n/a",
        "MotionChannelCount": len(channels),
        "MiscChannelCount": types.count("MISC"),
        **{f"{kind}ChannelCount": types.count(kind) for kind in _CHANNEL_TYPES},
        "TrackedPointsCount": len({channel.tracked_point for channel in samples.channels}),
    }
    write_json(Path(f"{stem}_motion.json"), {**sidecar, **counts})


def write_tsv(path: Path, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    lines = ["\t".join(map(_cell, row)) + "\n" for row in (columns, *rows)]
    path.write_bytes("".join(lines).encode())


def write_json(path: Path, content: Mapping[str, object]) -> None:
    path.write_bytes((json.dumps(content, indent=2, ensure_ascii=False) + "\n").encode())


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{round(value, 6) + 0.0:.12g}"
    if isinstance(value, bool):
        return str(value).lower()
    return str(as_spreadsheet_text(one_line(value).replace('"', "'"))) or "n/a"
