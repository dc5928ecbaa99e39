"""First-person pictures, drawn in a child process so that no driver can crash the caller."""

import os
import pickle
import subprocess
import sys
import tempfile
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import vrlab
from vrlab.core.progress import progress
from vrlab.recording.reading import Attempt
from vrlab.scene.playback import Playback, Shot

_PATIENCE, _PATIENCE_A_SHOT = 180.0, 20.0  # seconds, after which a driver is taken to hang


@dataclass(frozen=True)
class Pictures:
    """One image for each shot; or none, and the reason."""

    images: tuple[bytes, ...] = ()
    problem: str = ""


def attempt_shots(attempt: Attempt, times: Sequence[float] | None = None) -> list[Shot]:
    """What the participant saw at trial times: by default Begin, the onset, and 3 s after it."""
    playback, onset = Playback(attempt), attempt.facts.onset
    return [playback.shot(time) for time in ((0.0, onset, onset + 3) if times is None else times)]


def first_person_pictures(
    shots: Sequence[Shot],
    *,
    size: tuple[int, int] = (960, 540),
    form: Literal["PNG", "JPEG"] = "PNG",
) -> Pictures:
    """Each is 90° wide. No display is needed, and want of OpenGL is no error."""
    if not shots:
        return Pictures()
    with tempfile.TemporaryDirectory(prefix="vrlab-") as name:
        folder = Path(name)
        (folder / "job").write_bytes(pickle.dumps((list(shots), size, form, folder)))
        code, drawn = _run_child(folder, len(shots))
        if drawn == len(shots):
            return Pictures(tuple((folder / str(index)).read_bytes() for index in range(drawn)))
        complaints = (folder / "errors").read_text("utf-8", "replace").strip().splitlines()
    last = complaints[-1] if complaints else "it gave no reason"
    if code == 2:
        return Pictures(problem=last)
    return Pictures(problem=f"Drawing failed ({last}). Run vrlab doctor to check the graphics.")


def _run_child(folder: Path, count: int) -> tuple[int, int]:
    """Its exit code, and how many pictures it finished."""
    search = [str(Path(vrlab.__file__).parent.parent), os.environ.get("PYTHONPATH", "")]
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(filter(None, search)),
        "PYTHONIOENCODING": "utf-8",
    }
    drawn = 0
    with (
        (folder / "job").open("rb") as job,
        (folder / "errors").open("wb") as errors,
        progress("Drawing first-person pictures", total=count) as advance,
        subprocess.Popen(
            [sys.executable, "-P", "-m", "vrlab.scene.stills"],
            stdin=job,
            stdout=subprocess.PIPE,
            stderr=errors,
            env=environment,
        ) as child,
    ):
        watchdog = threading.Timer(_PATIENCE + _PATIENCE_A_SHOT * count, child.kill)
        watchdog.start()
        try:
            for line in child.stdout or ():
                if line.strip() == b"drawn":
                    drawn += 1
                    advance(1)
            return child.wait(), drawn
        finally:
            watchdog.cancel()
            child.kill()
