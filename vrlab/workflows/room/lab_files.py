"""The three ways to write a lab file: by walking, by tape measure, and by aligning it anew."""

import functools
import io
import math
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np
from ruamel.yaml import YAML, YAMLError

from vrlab.core.errors import InputError
from vrlab.core.text import read_text
from vrlab.devices.interface import Device
from vrlab.recording.files import probe_folder, write_whole
from vrlab.session.alignment import cause_of_doubt, remember_doubt
from vrlab.session.lab import MIN_MARK_DISTANCE, Lab, lab_to_dict, load_lab, save_lab
from vrlab.workflows.room.guide import Guide, Survey
from vrlab.workflows.room.survey import survey_marks, survey_room

Report = Callable[[str], None]
_NOTICEABLE_ERROR = 0.1  # metres


def open_tracker() -> Device:
    from vrlab.devices.xr.device import XrDevice

    return XrDevice(None)


def describe_lab(lab: Lab) -> str:
    width, length = np.ptp(lab.outline, axis=0)
    count = len(lab.obstacles)
    return (
        f"{width:.1f} x {length:.1f} m with {count or 'no'} obstacle{'s' * (count != 1)}; "
        f"{lab.safe_area.area:.1f} m² inside the {lab.margin:g} m margin"
    )


def write_rectangle(
    path: Path, *, width: float, length: float, margin: float, sample_rate: float, report: Report
) -> None:
    """A room centred on the origin, with the marks on its longer centre line."""
    _check_new_file(path, margin, sample_rate)
    _check_range("The width", width, 1.5, 200, "m")
    _check_range("The length", length, 1.5, 200, "m")
    long, short = max(width, length), min(width, length)
    inset = min(1.0, (long - MIN_MARK_DISTANCE) / 4)
    outline = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * (width / 2, length / 2)
    marks = np.array([[0, -1], [0, 1]]) * (long / 2 - inset)
    beside, first, second = "each side wall", "back", "front"
    if width > length:
        marks = marks[:, ::-1]
        beside, first, second = "the front and back walls", "left", "right"
    lab = Lab(outline, (), margin, sample_rate, marks)
    save_lab(lab, path)
    report(f"Wrote {path}: {describe_lab(lab)}.")
    report(
        f"Before anyone walks in it, tape two numbered marks on the floor, {short / 2:g} m from "
        f"{beside}:\n  mark 1, {inset:g} m from the {first} wall\n  mark 2, {inset:g} m from "
        f'the {second} wall\nThen run: vrlab room align --lab "{path}"'
    )


def set_up_room(
    path: Path, *, margin: float, sample_rate: float, height: float | None, report: Report
) -> None:
    _check_new_file(path, margin, sample_rate)
    survey = functools.partial(survey_room, margin=margin, sample_rate=sample_rate)
    lab = _walk(survey, height, report)
    save_lab(lab, path)
    report(f"Wrote {path}: {describe_lab(lab)}.")


def align_room(path: Path, *, height: float | None, report: Report) -> None:
    before = load_lab(path)
    _check_writable(path)
    lab = _walk(functools.partial(survey_marks, lab=before), height, report, before)
    _save_alignment(lab, path)
    marks = lab.floor_marks
    moved = np.hypot(*(before.alignment.to_lab(lab.alignment.to_local(marks)) - marks).T).max()
    turn = abs(math.remainder(lab.alignment.direction - before.alignment.direction, math.tau))
    report(f"Aligned {path}.")
    if before.aligned_at:
        report(f"The old alignment was off by {moved:.2f} m and {math.degrees(turn):.1f}°.")
        if turn > math.radians(150):
            report("That is about half a turn. If you took mark 2 first, align again.")


def _walk(survey: Survey, height: float | None, report: Report, before: Lab | None = None) -> Lab:
    if height is not None:
        _check_range("--height", height, 0, 2.5, "m")
    with closing(open_tracker()) as device:
        guide, surveyed = Guide(device, survey, report), None
        try:
            with suppress(KeyboardInterrupt):
                surveyed = guide.run()
        finally:
            for happening in guide.happened if surveyed is None else ():
                if before and (cause := cause_of_doubt(before, happening)):
                    remember_doubt(before, cause)
    if surveyed is None or surveyed.step.lab is None:
        raise InputError("Stopped before the end, so nothing was saved.")
    lab, error = surveyed.step.lab, surveyed.step.error
    floor = lab.floor if height is None else surveyed.height - height
    report(
        f"The marks agree to {100 * error:.0f} cm. The headset was {surveyed.height - floor:.2f} m "
        "above the floor; if that is wrong, align again with --height."
    )
    if error > _NOTICEABLE_ERROR:
        report("That agreement is poor. Check the lighting and the tracking, and do it again.")
    # To the millisecond: a new time is what tells a session that the room is aligned again.
    now = datetime.now().astimezone().isoformat(timespec="milliseconds")
    return replace(lab, floor=floor, aligned_at=now)


def _save_alignment(lab: Lab, path: Path) -> None:
    """Change only the alignment: the rest, comments included, is the lab's own."""
    editor, text = YAML(), io.StringIO()
    try:
        content = editor.load(read_text(path, max_bytes=10_000_000))
    except YAMLError:  # a slip that our own reader forgives
        save_lab(lab, path)
        return
    key = next((key for key in content if str(key).casefold() == "alignment"), "alignment")
    content[key] = lab_to_dict(lab)["alignment"]
    editor.dump(content, text)
    write_whole(path, text.getvalue().encode("utf-8"))


def _check_new_file(path: Path, margin: float, sample_rate: float) -> None:
    _check_range("--margin", margin, 0.1, 5, "m")
    _check_range("--rate", sample_rate, 30, 1000, "Hz")
    if path.exists():
        raise InputError(
            "is there already, and is never overwritten. Name another file with --lab, or keep "
            "this room and run `vrlab room align`.",
            file=path,
        )
    _check_writable(path)


def _check_writable(path: Path) -> None:
    """Found out now, not after the walk round the room."""
    try:
        probe_folder(path.parent)
    except OSError as error:
        raise InputError(
            f"cannot be written ({error.strerror}). Check its folder, or name another with --lab.",
            file=path,
        ) from None


def _check_range(what: str, value: float, low: float, high: float, unit: str) -> None:
    if not low <= value <= high:
        raise InputError(f"{what} must be from {low:g} to {high:g} {unit}, not {value:g}.")
