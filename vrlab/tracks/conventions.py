"""Settling a file's clock, unit and axes: from a flag, from the file, or not at all."""

from dataclasses import replace

import numpy as np

from vrlab.core.errors import InputError
from vrlab.tracks.options import (
    HIGHEST_RATE,
    LOWEST_RATE,
    METRES_PER_UNIT,
    SECONDS_PER_UNIT,
    Processing,
    ReadOptions,
)
from vrlab.tracks.readers.source import Source
from vrlab.tracks.samples import Samples
from vrlab.tracks.sampling import estimate_rate

RUNNING_SPEED = 5.0  # m/s; beyond it, metres are not taken for granted
IMPOSSIBLE_SPEED = 12.0
_HURRYING_SPEED, _CREEPING_SPEED = 3.5, 0.2
_HEAD_HEIGHTS = (0.5, 2.3)
# Readings of a clock between the years 2001 and 2060 or so tell their own unit.
_CALENDAR_CLOCKS = (
    (1e9, 3e9, "s"),
    (1e12, 3e12, "ms"),
    (1e15, 3e15, "us"),
    (6.3e17, 6.5e17, "ticks"),
    (1e18, 3e18, "ns"),
)
# The file's columns that become x, y and z, and the sign of y.
_AXES = {
    ("z", "right"): ((0, 1, 2), 1),
    ("z", "left"): ((1, 0, 2), 1),
    ("y", "right"): ((0, 2, 1), -1),
    ("y", "left"): ((0, 2, 1), 1),
    ("x", "right"): ((1, 2, 0), 1),
    ("x", "left"): ((2, 1, 0), 1),
}


def settle_clock(samples: Samples, source: Source, options: ReadOptions) -> tuple[Samples, float]:
    """Times in seconds, and the rate at which they were sampled."""
    stated = source.rate if source.rate and LOWEST_RATE <= source.rate <= HIGHEST_RATE else None
    per_tick = estimate_rate(samples.intervals())
    unit = options.time_unit or source.time_unit
    if unit is None and per_tick == 1 and not source.counts_frames and samples.time[0] < 1e9:
        source.counts_frames = not (samples.time % 1).any()  # whatever the column is called
    if source.counts_frames:
        rate = options.rate or stated
        if rate is None:
            also = (
                ""
                if options.unit or source.unit
                else f" Nor does it name its unit: {_units(options)}."
            )
            raise InputError(
                f"counts frames but does not say how many there are in a second. Give "
                f"{options.flag('rate')} HZ.{also}"
            )
        if stated and stated != rate:
            source.notes.append(f"The file says {stated:g} Hz; {rate:g} Hz was used, as given.")
        # Some files keep only every nth frame.
        return replace(samples, time=samples.time / rate), rate * (per_tick or 1)

    time = samples.time
    for low, high, calendar_unit in _CALENDAR_CLOCKS:
        if low < time[len(time) // 2] < high and unit in (None, calendar_unit):
            source.time_unit = unit = calendar_unit
            time = time - time[time > low].min()
            source.notes.append(f"Times are dates in {unit}; they now count from the first sample.")
            break
    samples = replace(samples, time=time * SECONDS_PER_UNIT[unit or "s"])
    if per_tick is None:
        raise InputError(
            "nobody in it has samples at two different times, so nothing moves. Check the file, "
            f"or name the right columns with {options.flag('columns')}."
        )
    rate = estimate_rate(samples.intervals()) or 1.0
    if not (LOWEST_RATE if unit else 0.6) <= rate <= HIGHEST_RATE:
        raise InputError(
            f"its samples would be {1 / rate:.4g} s apart. Say what the times are in with "
            f"{options.flag('time_unit')} {'|'.join(SECONDS_PER_UNIT)}, or, if they count frames, "
            f"use {options.flag('columns')} frame=NAME with {options.flag('rate')}."
        )
    if options.rate and options.rate > 1.01 * rate and 1 / rate > Processing.max_gap:
        raise InputError(
            f"its times are {1 / rate:.3g} s apart, too far to resample to {options.rate:g} Hz. "
            f"If they are rounded, name a column that counts frames with "
            f"{options.flag('columns')} frame=NAME; else leave out {options.flag('rate')}."
        )
    if options.rate and abs(options.rate / rate - 1) > 0.01:
        source.notes.append(
            f"The file has its own times, at {rate:.5g} Hz. They were kept; "
            f"{options.flag('rate')} only sets the rate to which they are resampled."
        )
    return samples, stated if stated and abs(stated / rate - 1) < 0.01 else rate


def settle_unit(
    samples: Samples, source: Source, options: ReadOptions, rate: float
) -> tuple[Samples, float]:
    """Positions in metres, and a brisk speed. Metres are assumed only where they fit people."""
    unit = options.unit or source.unit
    raw_speed = samples.where(np.append(True, samples.time[1:] != samples.time[:-1])).brisk_speed(
        rate
    )
    speed = raw_speed * METRES_PER_UNIT[unit or "m"]
    speeds = ", ".join(f"{raw_speed * m:.3g} m/s in {name}" for name, m in METRES_PER_UNIT.items())
    if unit is None:
        heights = samples.position[samples.probe_rows(0), 2:]
        giants = heights.size and heights.min() > 50 and heights.max() < 2500
        if speed > RUNNING_SPEED or giants:
            high = f", with z near {np.median(heights):.4g}" if giants else ""
            raise InputError(
                f"does not name its unit, and metres do not fit: people would move at {speeds}"
                f"{high}. Say which is right: {_units(options)}."
            )
        source.notes.append(
            f"No unit is named. Metres were assumed, which gives speeds of about {speed:.2g} m/s; "
            f"else {_units(options)}."
        )
        unit = "m"
    check = f"Check {options.flag('unit')} and {options.flag('rate')}"
    if speed > IMPOSSIBLE_SPEED:
        raise InputError(
            f"in {unit} at {rate:.5g} Hz people would move at {speed:.3g} m/s, which nobody can. "
            f"{check}: the speed is {speeds}."
        )
    if source.unit and source.unit != unit:
        source.notes.append(f"The file is in {source.unit}; {unit} was used, as given.")
    if speed > _HURRYING_SPEED:
        source.notes.append(f"Speeds of about {speed:.2g} m/s are too high for walking. {check}.")
    elif 0 < speed < _CREEPING_SPEED and unit != "m" and (options.unit or not source.markers):
        source.notes.append(f"Speeds of about {speed:.2g} m/s are low for walking. {check}.")
    if unit == "m":
        return samples, speed
    return replace(samples, position=samples.position * METRES_PER_UNIT[unit]), speed


def settle_axes(samples: Samples, source: Source, options: ReadOptions) -> Samples:
    """Positions with z up, in a right-handed frame."""
    if samples.position.shape[1] == 2:
        if options.up not in (None, "z"):
            raise InputError(
                f"{options.flag('up')} {options.up} needs three coordinates, but only two were "
                f"found. Name all three with {options.flag('columns')}."
            )
        mirrored = options.handedness == "left"
        return replace(samples, position=samples.position[:, ::-1]) if mirrored else samples
    up = options.up or (source.up if source.up_is_certain else _find_up(samples, source, options))
    if options.up:
        source.notes += _doubt_up(samples, options.up, options)
    # Only .NET counts in ticks, and what logs a head from .NET is Unity.
    usual = "left" if source.time_unit == "ticks" and up == "y" else "right"
    handedness = options.handedness or source.handedness
    if handedness is None and up != "z":
        source.notes.append(
            f"Handedness is not stated, and was taken as {usual}. If that is wrong, left and "
            f"right turns are swapped: give {options.flag('handedness')} left (Unity) or right "
            "(OpenXR, Motive)."
        )
    columns, sign = _AXES[up or "z", handedness or usual]
    if columns == (0, 1, 2):
        return samples
    return replace(samples, position=samples.position[:, columns] * (1, sign, 1))


def _find_up(samples: Samples, source: Source, options: ReadOptions) -> str:
    """The format's usual axis, unless people travel along it while another stays head-high."""
    usual = source.up or "z"
    travel, level = _travel_and_level(samples)
    flat = [axis for axis in "yzx" if travel[axis] < 0.6]
    high = [axis for axis in flat if _HEAD_HEIGHTS[0] < level[axis] < _HEAD_HEIGHTS[1]]
    far = travel[usual] > 1.0
    unlikely = source.up is None and high == ["y"] and travel["z"] > travel["y"]
    if high and (far or unlikely):
        source.notes.append(
            f"{high[0]} was taken as up, not {usual}: it stays near {level[high[0]]:.2f} m. If "
            f"that is wrong, give {options.flag('up')}."
        )
        return high[0]
    doubt = f"{usual} changes by {travel[usual]:.2g} m as people move"
    if far and flat and (source.up is None or min(travel.values()) == 0):
        raise InputError(f"{doubt}, so it may not be up. Give {options.flag('up')} x, y or z.")
    if far:
        source.notes.append(f"{doubt}, yet was taken as up. Else give {options.flag('up')}.")
    elif source.up is None and high and "z" not in high:
        source.notes.append(
            f"z was taken as up, though {high[0]} looks more like a height. Else give "
            f"{options.flag('up')}."
        )
    return usual


def _doubt_up(samples: Samples, up: str, options: ReadOptions) -> list[str]:
    travel, _ = _travel_and_level(samples)
    if travel[up] <= 1.0:
        return []
    return [
        f"{up} was taken as up, as given, yet changes by {travel[up]:.2g} m as people move. That "
        f"movement is not counted in speeds; check {options.flag('up')}."
    ]


def _travel_and_level(samples: Samples) -> tuple[dict[str, float], dict[str, float]]:
    """Along each axis, the length and the middle of the median walker's range."""
    bounds = samples.bounds()
    firsts = bounds[:-1][bounds[1:] > bounds[:-1]]
    highest = np.maximum.reduceat(samples.position, firsts)
    lowest = np.minimum.reduceat(samples.position, firsts)
    travel = np.sort(highest - lowest, axis=0)[len(firsts) // 2]
    level = np.sort(highest + lowest, axis=0)[len(firsts) // 2] / 2
    return dict(zip("xyz", travel, strict=True)), dict(zip("xyz", level, strict=True))


def _units(options: ReadOptions) -> str:
    return f"give {options.flag('unit')} m, cm or mm"
