"""The checks, in the order in which one depends on another. A failure never stops the rest."""

import shutil
from collections.abc import Generator, Iterator
from contextlib import closing
from pathlib import Path

from vrlab.core.errors import DeviceError, InputError, VrlabError
from vrlab.devices.interface import Device
from vrlab.recording.files import probe_folder
from vrlab.session.alignment import in_doubt
from vrlab.session.lab import Lab, load_lab
from vrlab.workflows.doctor.findings import Finding, Verdict
from vrlab.workflows.doctor.trial import judge_frames, judge_origin, judge_tracking, measure
from vrlab.workflows.room.lab_files import describe_lab

_SESSION_BYTES = 150e6  # the most that a long session takes
_COMFORTABLE_BYTES = 2e9


def examine(*, lab_file: Path | None, out: Path) -> Iterator[Finding]:
    has_headset = yield from _check_headset()
    has_window = yield from _check_graphics_and_sound()
    yield check_disk(out)
    lab, finding = check_room(lab_file)
    yield finding
    if not has_window:
        yield Finding("Frame rate", Verdict.SKIPPED, "It needs graphics.")
        return
    try:
        with closing(_open_device(lab, headset=has_headset)) as device:
            measured = measure(device, lab)
    except VrlabError as error:
        yield Finding("Frame rate", Verdict.FAILED, str(error))
        return
    yield judge_frames(measured, where="in the headset" if has_headset else "on the desktop")
    if has_headset:
        yield from judge_origin(measured, lab)
        yield from judge_tracking(measured, lab)


def _open_device(lab: Lab | None, *, headset: bool) -> Device:
    if headset:
        from vrlab.devices.xr.device import XrDevice

        return XrDevice(lab)
    from vrlab.devices.desktop import DesktopDevice

    return DesktopDevice()


def _check_headset() -> Generator[Finding, None, bool]:
    try:
        from vrlab.devices.xr.runtime import NoHeadset, Runtime
        from vrlab.devices.xr.system import native

        try:
            runtime = Runtime()
        except NoHeadset as error:
            yield Finding("Runtime", Verdict.OK, "It answers, and can show OpenGL.")
            yield Finding("Headset", Verdict.FAILED, str(error))
            return False
    except DeviceError as error:
        yield Finding("Runtime", Verdict.FAILED, str(error))
        yield Finding("Headset", Verdict.SKIPPED, "It needs a runtime.")
        return False
    runtime.close()
    if native.TIME_EXTENSION in runtime.extensions:
        yield Finding("Runtime", Verdict.OK, runtime.name)
    else:
        text = (
            f"{runtime.name} cannot convert times (it lacks {native.TIME_EXTENSION}), so its "
            "clock is estimated from frames."
        )
        yield Finding("Runtime", Verdict.WARNING, text, "Update it, or use another runtime.")
    width, height = runtime.eye_sizes[0]
    text = f"{runtime.headset}, {width} x {height} pixels an eye."
    if runtime.tracks_position:
        yield Finding("Headset", Verdict.OK, text)
    else:
        cure = "Switch positional tracking on in its settings, or use a headset that has it."
        yield Finding("Headset", Verdict.FAILED, f"{text} It does not track position.", cure)
    return True


def _check_graphics_and_sound() -> Generator[Finding, None, bool]:
    from vrlab.scene.engine import Engine

    try:
        with Engine(window=(320, 200), title="vrlab doctor", sound=True) as engine:
            text = f"{engine.renderer}, OpenGL {engine.gl_version}"
            software, audible = engine.software, engine.sounds.available
    except DeviceError as error:
        yield Finding("Graphics", Verdict.FAILED, str(error))
        yield Finding("Sound", Verdict.SKIPPED, "It is opened with the window.")
        return False
    if software:
        cure = "Install the graphics card's driver, and do not work through a remote desktop."
        yield Finding("Graphics", Verdict.WARNING, f"{text}: drawn by the processor.", cure)
    else:
        yield Finding("Graphics", Verdict.OK, text)
    if audible:
        text = "An output is open. Listen for a beep in the headset as the crowd appears."
        yield Finding("Sound", Verdict.OK, text)
    else:
        text = "There is no sound output, so cues and safety warnings would be silent."
        cure = "Make the headset's speakers the system's default output."
        yield Finding("Sound", Verdict.FAILED, text, cure)
    return True


def check_disk(out: Path) -> Finding:
    folder = out.absolute()
    try:
        nearest = next(path for path in (folder, *folder.parents) if path.exists())
        probe_folder(nearest)
        free = shutil.disk_usage(nearest).free
    except (OSError, StopIteration) as error:
        text = f"{folder} cannot be written ({getattr(error, 'strerror', 'no such drive')})."
        return Finding("Disk", Verdict.FAILED, text, "Name another folder with --out.")
    text = f"{free / 1e9:.1f} GB free for {folder}."
    if free >= _COMFORTABLE_BYTES:
        return Finding("Disk", Verdict.OK, text)
    cure = "A session takes up to 0.15 GB. Free some space, or name another drive with --out."
    return Finding("Disk", Verdict.FAILED if free < _SESSION_BYTES else Verdict.WARNING, text, cure)


def check_room(lab_file: Path | None) -> tuple[Lab | None, Finding]:
    if lab_file is None:
        cure = "Name one with --lab. `vrlab room setup` or `vrlab room rectangle` makes it."
        return None, Finding("Room", Verdict.WARNING, "No lab file; a headset needs one.", cure)
    try:
        lab = load_lab(lab_file)
    except InputError as error:
        return None, Finding("Room", Verdict.FAILED, str(error))
    text, cure = f"{lab_file}: {describe_lab(lab)}.", f'vrlab room align --lab "{lab_file}"'
    if doubt := in_doubt(lab):
        text = f"{text} Its alignment is in doubt: {doubt.rstrip('.')}."
        return lab, Finding("Room", Verdict.FAILED, text, cure)
    if lab.fixed_tracker:
        return lab, Finding("Room", Verdict.OK, f"{text} The tracker is taken as fixed.")
    if lab.aligned_when is None:
        text = f"{text} It has not been aligned with the real room."
        return lab, Finding("Room", Verdict.FAILED, text, cure)
    text = f"{text} Aligned on {lab.aligned_when:%Y-%m-%d at %H:%M}."
    return lab, Finding("Room", Verdict.OK, text)
