"""A `Device` that is carried from place to place by a script, for `room` and `doctor`."""

import random

from vrlab.devices.interface import DeviceInfo
from vrlab.recording.samples import HeadSample
from vrlab.session.view import Action, Command, DeviceEvent, FrameInput, Happening

PERIOD = 1 / 90


class CarriedHeadset:
    """Each step is an (x, y) at which the button is pressed, an `Action`, a `Happening`, or a
    dict of attributes to change. When the steps run out, it quits."""

    info = DeviceInfo("xr", "scripted", 90.0)

    def __init__(self, *steps, refreshes=1):
        self.place, self.height, self.noise, self.tracked = (0.0, 0.0), 1.7, 0.001, True
        self.displayed, self.refreshes = True, refreshes
        self.views, self.closed = [], False
        self._steps, self._tick, self._random = list(steps), 0, random.Random(1)

    def start(self, on_sample, room):
        self._on_sample = on_sample

    def prepare(self, scenery):
        self.scenery = scenery

    def load_sounds(self, sounds):
        assert all(sound.is_file() for sound in sounds)

    def wait_frame(self):
        events, commands = [], []
        if self._tick % 270 == 0:
            step = self._steps.pop(0) if self._steps else Action.QUIT
            if isinstance(step, dict):
                vars(self).update(step)
            elif isinstance(step, Happening):
                events.append(DeviceEvent(step, "scripted"))
            elif isinstance(step, Action):
                commands.append(Command(step))
            else:
                self.place = step
                commands.append(Command(Action.BUTTON))
        for _ in range(self.refreshes):
            self._tick += 1
            position = (
                self._random.gauss(value, self.noise) for value in (*self.place, self.height)
            )
            head = HeadSample(self._tick * PERIOD, *position, 0, 0, 0, 1, self.tracked)
            self._on_sample(head)
        return FrameInput(head, head.time, PERIOD, tuple(events), tuple(commands), self.displayed)

    def present(self, view, status):
        self.views.append(view)

    def close(self):
        self.closed = True
