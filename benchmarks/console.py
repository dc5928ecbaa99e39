"""What the experimenter's window adds to the CPU time of a stereo frame with 30 avatars, at 90 Hz.

It needs a display; on a server, run it under `xvfb-run -s "-screen 0 1280x720x24"`.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from staged_session import StagedDevice, run_staged

from vrlab.protocol.loading import load_protocol
from vrlab.scene.console import WINDOW_SIZE, ExperimenterWindow
from vrlab.scene.engine import Engine
from vrlab.scene.world import World, place_camera
from vrlab.session.view import Phase, Status, View
from vrlab.stimulus.types import Scenery

EYE_SIZE = (720, 800)


class WatchedDevice(StagedDevice):
    """In a trial it draws the window when that is due, and the eyes in one frame of so many."""

    def __init__(self, engine: Engine, *, eyes_every: int) -> None:
        super().__init__(load_protocol("rio2018-exp2"), engine, World(engine))
        aspect = EYE_SIZE[0] / EYE_SIZE[1]
        self.eyes = [
            engine.make_target(*EYE_SIZE, self.world.make_camera(fov=100, aspect=aspect))
            for _ in "lr"
        ]
        self.now = 0.0
        self.window = ExperimenterWindow(engine, self.eyes[0].texture, clock=lambda: self.now)
        self.eyes_every = eyes_every
        # A software driver draws on threads of its own; without it, those are only the writer's.
        self.clock = time.process_time if eyes_every > 1 else time.thread_time
        self.frame_seconds: list[float] = []
        self.rows: list[tuple[float, float, bool, bool]] = []

    def prepare(self, scenery: Scenery) -> None:
        super().prepare(scenery)
        self.window.prepare(scenery)

    def note(self, view: View, seconds: float) -> None:
        self.frame_seconds.append(seconds)

    def present(self, view: View, status: Status) -> None:
        super().present(view, status)
        if view.phase is not Phase.WALK:
            return
        self.now, head = self.frame.now, self.frame.head
        started = self.clock()
        self.window.take_commands()
        self.window.take_events()
        self.window.update(view, status, head)
        updated, window_due = self.clock(), self.engine.host.is_active()
        eyes_due = self.eyes_every == 1 or (
            len(self.rows) % self.eyes_every == 4 and not window_due
        )
        for eye in self.eyes:
            place_camera(eye.camera, head)
            eye.output.set_active(eyes_due)
        self.engine.render()
        if eyes_due and self.eyes_every > 1:
            self.eyes[1].pixels()  # waits for the driver to finish
        self.rows.append((updated - started, self.clock() - updated, window_due, eyes_due))


def measure(*, eyes_every: int) -> tuple[float, float, float]:
    """Mean milliseconds a frame: our own work, drawing the eyes, and the window."""
    with tempfile.TemporaryDirectory() as folder, Engine(window=WINDOW_SIZE) as engine:
        device = WatchedDevice(engine, eyes_every=eyes_every)
        run_staged(device, Path(folder), trials=1 if eyes_every > 1 else 3)
    updating, drawing, window_due, eyes_due = np.array(device.rows[1:]).T
    eyes = drawing[(eyes_due == 1) & (window_due == 0)].mean()
    window = (updating + window_due * (drawing - eyes_due * eyes)).mean()
    return 1000 * float(np.mean(device.frame_seconds)), 1000 * eyes, 1000 * window


def main() -> None:
    if os.environ.get("GALLIUM_NOOP"):
        own, eyes, window = measure(eyes_every=1)
        print(
            f"with a driver that draws nothing: the window {window:.3f} ms, the frame "
            f"{own + eyes:.2f} ms: {window / (own + eyes):+.1%}; against only the frame's "
            f"{own:.2f} ms outside Panda3D's drawing calls: {window / own:+.1%}"
        )
        return
    own, eyes, window = measure(eyes_every=300)
    print(
        f"whole frames, two eyes of {EYE_SIZE[0]} x {EYE_SIZE[1]}: the window {window:.2f} ms, the "
        f"frame {own + eyes:.0f} ms: {window / (own + eyes):+.1%} (aim: under 10%)",
        flush=True,
    )
    if sys.platform == "linux":
        # Mesa then takes every call but draws nothing, much as if a graphics card did the work.
        subprocess.run(
            [sys.executable, __file__], env=os.environ | {"GALLIUM_NOOP": "1"}, check=True
        )


if __name__ == "__main__":
    main()
