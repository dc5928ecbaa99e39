"""A headset on a clock of its own, worn by a walker who does as the view says.

A test steers it with `script(headset, view, status)`, which is called for every frame.
"""

import math
from datetime import datetime
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from vrlab.devices.interface import DeviceInfo
from vrlab.protocol.loading import load_protocol
from vrlab.recording.reading import read_session
from vrlab.recording.samples import HeadSample
from vrlab.session.lab import Lab, load_lab, save_lab
from vrlab.session.view import Action, Command, DeviceEvent, FrameInput, Phase
from vrlab.workflows.run import run_session

RATE = 90
SHORT = """
factors: {turn: [-10, 0, 10]}
order: fixed
practice: 0
crowd:
  speed: 1.0
  start: {shape: linear, over: 0.5}
  groups:
    row: {count: 2, arc: {radius: 2, span: 40}}
perturbations:
  - {at: 1.5, group: row, heading: $turn}
procedure: {dwell: 0.5, wait: 0.5, duration: 3}
"""


def write_protocol(folder, text=SHORT, *, more="", **replaced):
    """`replaced` gives new text for top-level keys that are written on one line."""
    lines = [line for line in text.splitlines() if line.partition(":")[0] not in replaced]
    lines += [f"{key}: {value}" for key, value in replaced.items()]
    path = Path(folder) / "short.yaml"
    path.write_text("\n".join([*lines, more]), encoding="utf-8")
    return load_protocol(str(path))


def rectangle(x0, y0, x1, y1):
    return np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]], dtype=float)


def write_lab(folder, outline=None, **settings):
    path = Path(folder) / "lab.yaml"
    outline = rectangle(-4, -4, 4, 4) if outline is None else outline
    usual = {"marks": np.array([[0, 0], [0, 2.0]]), "aligned_at": datetime.now().isoformat()}
    save_lab(Lab(outline, **usual | settings), path)
    return load_lab(path)


class VirtualHeadset:
    def __init__(self, script=None, *, name="xr", samples_a_frame=3, at=(0.0, 0.0)):
        self.info = DeviceInfo(name, "virtual", RATE)
        self.script, self.samples_a_frame = script, samples_a_frame
        self.x, self.y = at
        self.facing = self.speed = 0.0
        self.shift = (0.0, 0.0)  # of the tracker from the room
        self.tracked = self.sampling = self.obedient = self.presses = True
        self.frozen = False
        self.jitter = 1e-4 if name == "xr" else 0.0
        self.target = None
        self.log = []  # a record of each frame
        self.path = []
        self.prepared, self.sounds, self.closed = [], [], False
        self._ticks, self._events, self._commands, self._head = 0, [], [], None

    @property
    def now(self):
        return self._ticks / RATE

    def press(self, action, text=""):
        self._commands.append(Command(action, text))

    def report(self, happening):
        self._events.append(DeviceEvent(happening))

    def start(self, on_sample, room):
        self._on_sample = on_sample
        self._advance()

    def prepare(self, scenery):
        self.prepared.append(scenery)

    def load_sounds(self, sounds):
        assert all(sound.is_file() for sound in sounds)
        self.sounds = list(sounds)

    def set_language(self, language):
        self.sounds += language.voices

    def wait_frame(self):
        events, self._events = tuple(self._events), []
        commands, self._commands = tuple(self._commands), []
        return FrameInput(self._head._replace(time=self.now), self.now, 3 / RATE, events, commands)

    def present(self, view, status):
        assert set(view.sounds) <= set(self.sounds)
        assert self.now < 900, f"stuck in {view.phase}: {status.advice}"
        self.log.append(
            SimpleNamespace(time=self.now, view=view, status=status, at=(self.x, self.y))
        )
        if self.obedient:
            self._obey(view)
        if self.script:
            self.script(self, view, status)
        for _ in range(self.samples_a_frame):
            self._advance()

    def close(self):
        self.closed = True

    def phases(self):
        names = [frame.view.phase.value for frame in self.log]
        return [name for name, last in zip(names, [None, *names], strict=False) if name != last]

    def heard(self):
        return [(frame.time, sound.stem) for frame in self.log for sound in frame.view.sounds]

    def _obey(self, view):
        self.speed, self.target, self._wanted = 0.0, None, self.facing
        if view.phase in (Phase.INSTRUCTIONS, Phase.REST) and self.presses:
            self.press(Action.BUTTON)
        elif view.phase is Phase.APPROACH and view.poles:
            self.target = (view.poles[0].x, view.poles[0].y)
        elif view.phase in (Phase.ORIENT, Phase.WAIT, Phase.WALK):
            self._wanted, self.speed = view.placement.direction, view.crowd_speed

    _wanted = 0.0

    def _advance(self):
        self._ticks += 1
        if self.target:
            dx, dy = self.target[0] - self.x, self.target[1] - self.y
            share = min(1, 1.0 / RATE / max(math.hypot(dx, dy), 1e-9))
            self.x, self.y = self.x + share * dx, self.y + share * dy
        else:
            turn = math.remainder(self._wanted - self.facing, math.tau)
            self.facing += max(-0.08, min(0.08, turn))
            self.x += self.speed / RATE * math.sin(self.facing)
            self.y += self.speed / RATE * math.cos(self.facing)
        self.path.append((self.x, self.y))
        if self._head and (self.frozen or not self.tracked):
            self._head = self._head._replace(time=self.now, tracked=self.tracked)
        else:
            x, y = self.x + self.shift[0], self.y + self.shift[1]
            z, half = 1.6 + self.jitter * (self._ticks % 2), self.facing / 2
            self._head = HeadSample(
                self.now, x, y, z, 0.0, 0.0, -math.sin(half), math.cos(half), self.tracked
            )
        if self.sampling:
            self._on_sample(self._head)


class Once:
    """A script of steps: the first at a moment of a trial, each other so many seconds later."""

    def __init__(self, first, *later, trial=1, time=1.0):
        self._steps, self._trial, self._time = [(0, first), *later], trial, time
        self.at = None

    def __call__(self, headset, view, status):
        due = status.trial == self._trial and (view.trial_time or -9) >= self._time - 1e-6
        if self.at is None and due:
            self.at = headset.now
        while self.at is not None and self._steps and headset.now >= self.at + self._steps[0][0]:
            self._steps.pop(0)[1](headset)


def setting(**values):
    return lambda headset: vars(headset).update(values)


def pressing(action, text=""):
    return lambda headset: headset.press(action, text)


def reporting(happening):
    return lambda headset: headset.report(happening)


def walk(protocol, headset, out, *, lab=None, participant="P1", **options):
    """Run a session, and return its summary and its recording."""
    summary = run_session(
        protocol,
        participant=participant,
        open_device=lambda: headset,
        device_name=headset.info.name,
        out=Path(out) / "logs",
        lab=lab,
        **options,
    )
    return summary, read_session(summary.folder)


def outcomes(record):
    return [(attempt.trial, attempt.status) for attempt in record.attempts]
