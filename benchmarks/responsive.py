"""Stepping 30 responsive agents, beside the rest of our CPU work in a 90 Hz frame.

The rest is timed in the real session loop with the same crowd scripted: trial sequence,
stimulus, logging, animation and scene. The writer's thread and Panda3D's cull and draw calls
are left out, so the true rest is larger. Needs OpenGL, but no display.
"""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from staged_session import StagedDevice, run_staged
from stimulus import HEADS, TIMES, crowd
from timing import least_seconds

from vrlab.protocol.ordering import all_trials
from vrlab.scene.engine import Engine
from vrlab.scene.world import World
from vrlab.session.view import View
from vrlab.stimulus.building import build_stimulus
from vrlab.stimulus.types import Stimulus

MODELS = ("visual", "metric", "projection")
ROUNDS = 7


class NotingDevice(StagedDevice):
    frame_seconds: list[float]

    def note(self, view: View, seconds: float) -> None:
        self.frame_seconds.append(seconds)


def play(stimuli: list[Stimulus]) -> None:
    stimulus = stimuli.pop()
    for now, head in zip(TIMES, HEADS, strict=True):
        stimulus.frame(now, head)


def main() -> None:
    with tempfile.TemporaryDirectory() as name, Engine() as engine:
        folder = Path(name)
        *live, scripted = (crowd(folder, 30, model) for model in (*MODELS, ""))
        device = NotingDevice(scripted, engine, World(engine))
        device.frame_seconds = []
        run_staged(device, folder, trials=3)
    rest = float(np.median(device.frame_seconds))
    trials = [all_trials(protocol)[0] for protocol in (scripted, *live)]
    fresh = [[build_stimulus(trial) for _ in range(ROUNDS + 1)] for trial in trials]
    unsteered, *steered = least_seconds(*(partial(play, each) for each in fresh), rounds=ROUNDS)
    print(f"The rest of a frame: {rest * 1e6:.0f} µs")
    for model, seconds in zip(MODELS, steered, strict=True):
        added = (seconds - unsteered) / len(TIMES)
        print(f"Stepping 30 {model} agents: {added * 1e6:.0f} µs a frame, {added / rest:.2f} of it")


if __name__ == "__main__":
    main()
