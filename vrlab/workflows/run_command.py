"""`vrlab run`: choosing the device, and telling the experimenter how the run went."""

import contextlib
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from vrlab.core.errors import DeviceError, InputError, VrlabError
from vrlab.devices.interface import Device
from vrlab.models.choosing import choose_models
from vrlab.protocol.loading import load_protocol
from vrlab.recording.naming import check_participant
from vrlab.session.endings import Ending
from vrlab.session.lab import Lab, load_lab
from vrlab.workflows.run import RunSummary, run_session, run_simulated

_RESUME = "The same command resumes the session."
_INTERRUPTED = 130


def run_and_report(
    protocol_name: str,
    *,
    participant: str,
    device: str,
    lab_file: Path | None,
    trials: int | None,
    out: Path,
    model: str | None,
    settings: Sequence[str] | None,
    parameter_file: Path | None,
) -> int:
    """Returns the exit code."""
    check_participant(participant)
    if device != "simulated" and (model or settings or parameter_file):
        raise InputError(
            "--model, --set and --parameters drive a simulated walker. Add --device simulated, "
            "or leave them out."
        )
    if out.exists() and not out.is_dir():
        raise InputError("is a file, but --out names a folder. Choose another name.", file=out)
    protocol = load_protocol(protocol_name)
    lab = load_lab(lab_file) if lab_file else None
    if device == "simulated":
        models = choose_models(model or "visual", settings=settings, parameter_file=parameter_file)
        if len(models) != 1:
            raise InputError(f'--model takes one model, and "{model}" names {len(models)}.')
        run = partial(run_simulated, model=models[0])
    else:
        if device == "xr" and not (lab and lab.aligned_at):
            _look_for_headset()  # a missing headset is the first thing to know
        opener = _open_headset if device == "xr" else _open_desktop
        run = partial(run_session, open_device=partial(opener, lab), device_name=device)
    summary = run(protocol, participant=participant, out=out, lab=lab, trials=trials, report=_say)
    return _conclude(summary, "simulated " if device == "simulated" else "")


def _say(text: str) -> None:
    # A closed pipe or a full disk behind the terminal must not end a session.
    with contextlib.suppress(OSError):
        print(text, flush=True)


def _conclude(summary: RunSummary, kind: str) -> int:
    ending, folder = summary.ending, summary.folder
    if ending in (Ending.DISK_FULL, Ending.DISK_FAILED):
        what = "the disk is full" if ending is Ending.DISK_FULL else "it cannot be written to"
        said = f" ({summary.problem})" if summary.problem else ""
        raise VrlabError(
            f"{folder}: {what}{said}, so the session was stopped. The trials saved so far are "
            f"safe. Make room or reconnect the disk. {_RESUME}"
        )
    if ending is Ending.COMPLETE and not summary.finished:
        _say(f"This {kind}session is already complete: {folder}")
        return 0
    count = f"{summary.finished} {kind}trial{'' if summary.finished == 1 else 's'}"
    _say(f"{count} recorded in {folder}")
    left = f"{summary.remaining} left."
    if ending is Ending.RUNTIME_LOST:
        raise DeviceError(
            f"The headset's runtime has gone, so the session was stopped with {left} Start the "
            f"runtime again, and then run vrlab room align, as its origin may move. {_RESUME}"
        )
    if ending is Ending.COMPLETE:
        _say(f'The session is complete. Next: vrlab analyze "{folder.parent}" --out results')
    elif ending is Ending.SESSION_OVER:
        _say(f"Today's session is over, with {left} The same command starts the next one.")
    else:
        _say(f"{left} {_RESUME}")
    return _INTERRUPTED if ending is Ending.INTERRUPTED else 0


@contextlib.contextmanager
def _offering_the_desktop() -> Iterator[None]:
    """A missing headset is reported; nothing takes its place unasked."""
    try:
        yield
    except DeviceError as error:
        raise DeviceError(
            f"{error}\nTo pilot without a headset, in a window, add --device desktop."
        ) from None


def _look_for_headset() -> None:
    with _offering_the_desktop():
        from vrlab.devices.xr.runtime import Runtime

        Runtime().close()


def _open_headset(lab: Lab | None) -> Device:
    with _offering_the_desktop():
        from vrlab.devices.xr.device import XrDevice

        return XrDevice(lab)


def _open_desktop(lab: Lab | None) -> Device:
    from vrlab.devices.desktop import DesktopDevice

    return DesktopDevice(sample_rate=lab.sample_rate if lab else 90.0)
