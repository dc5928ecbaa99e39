"""Leading someone with a headset through a survey: prompts, presses and steady positions."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from vrlab.core.arrays import Array
from vrlab.core.errors import DeviceError, InputError
from vrlab.devices.interface import Device
from vrlab.recording.samples import HeadSample
from vrlab.session.cues import BEEP
from vrlab.session.view import Action, FrameInput, Happening, Phase, Pole, Status, View
from vrlab.stimulus.types import Scenery
from vrlab.workflows.room.survey import Step

HOW_TO_MARK = "Trigger or Space marks the place; R takes the last one back; Q quits."
_STEADY_SECONDS, _STEADY_METRES = 0.3, 0.03
_PATIENCE = 2.0  # seconds after a press in which to come to rest
_PIN = (0.95, 0.6, 0.1)

Survey = Callable[[Sequence[Array]], Step]


@dataclass(frozen=True)
class Surveyed:
    step: Step
    height: float  # of the headset over the two marks, as the tracker has it


def steady_position(samples: Sequence[HeadSample]) -> Array | None:
    """The mean (x, y, z) over the last moment, if the headset was tracked and held still."""
    if not samples or samples[-1].time - samples[0].time < _STEADY_SECONDS:
        return None
    recent = [sample for sample in samples if sample.time >= samples[-1].time - _STEADY_SECONDS]
    positions = np.array([sample[1:4] for sample in recent])
    spread = np.ptp(positions, axis=0).max()
    # No spread at all is a frozen pose: nobody holds that still.
    if all(sample.tracked for sample in recent) and 0 < spread < _STEADY_METRES:
        return np.asarray(positions.mean(axis=0))
    return None


class Guide:
    """`device` must give the tracker's own poses. `report` gets each new prompt."""

    def __init__(self, device: Device, survey: Survey, report: Callable[[str], None]) -> None:
        self.happened: set[Happening] = set()
        self._device, self._survey, self._report = device, survey, report
        self._samples: deque[HeadSample] = deque(maxlen=256)
        self._places: list[Array] = []
        self._pressed_at: float | None = None
        self._step = survey([])
        self._text = ""

    def run(self) -> Surveyed | None:
        """None if the user gave up."""
        device = self._device
        device.load_sounds([BEEP])
        device.prepare(Scenery())
        device.start(self._samples.append, None)
        self._report(HOW_TO_MARK)
        self._advance()
        before = 0.0
        while self._step.prompt:
            frame = device.wait_frame()
            going_on = self._take_input(frame)
            marked = self._try_to_mark(frame.now)
            pins = tuple(Pole(x, y, 0.04, 1.0, _PIN) for x, y, _ in self._places)
            view = View(Phase.INSTRUCTIONS, pins, message=self._text, sounds=(BEEP,) * marked)
            device.present(view, self._status(frame, frame.now - before))
            before = frame.now
            if not going_on:
                return None
        return Surveyed(self._step, float(np.mean([place[2] for place in self._places[:2]])))

    def _take_input(self, frame: FrameInput) -> bool:
        happenings = {event.happening: event.detail for event in frame.events}
        self.happened.update(happenings)
        if Happening.RUNTIME_LOST in happenings:
            raise DeviceError(
                f"The headset was lost ({happenings[Happening.RUNTIME_LOST]}), and nothing was "
                "saved. Start its software again, then run the same command."
            )
        if Happening.RECENTRED in happenings and self._places:
            self._places.clear()
            self._advance("The headset recentred, so the places marked so far no longer hold.")
        actions = [command.action for command in frame.commands]
        for action in actions:
            if action in (Action.BUTTON, Action.START):
                self._pressed_at = frame.now
            elif action == Action.REDO and self._places:
                self._places.pop()
                self._advance("Taken back.")
        return Action.QUIT not in actions and Happening.WINDOW_CLOSED not in happenings

    def _try_to_mark(self, now: float) -> bool:
        if self._pressed_at is None:
            return False
        place = steady_position(self._samples.copy())
        if place is None:
            if now - self._pressed_at > _PATIENCE:
                self._advance("Not marked: the headset was moving, asleep or not tracked.")
            return False
        self._places.append(place)
        try:
            self._advance("Marked.")
        except InputError as refusal:
            self._places.pop()
            self._advance(f"Not marked: {refusal}")
            return False
        return True

    def _advance(self, news: str = "") -> None:
        self._step = self._survey([place[:2] for place in self._places])
        self._pressed_at = None
        self._text = f"{news} {self._step.prompt}".strip()
        self._report(self._text)

    def _status(self, frame: FrameInput, seconds: float) -> Status:
        samples = self._samples.copy()
        span = samples[-1].time - samples[0].time if samples else 0.0
        return Status(
            participant="",
            trial=0,
            trials=0,
            attempt=1,
            practice=False,
            factors={},
            seconds_left=0.0,
            tracking="good" if frame.head.tracked else "lost",
            sample_rate=(len(samples) - 1) / span if span else 0.0,
            frame_rate=1 / max(seconds, frame.period),
            dropped_frames=0,
            advice=f"{self._text} ({HOW_TO_MARK})",
        )
