"""Stepping 30 responsive agents, beside the rest of our CPU work in the same 90 Hz frames.

A trial is walked in the real session loop and timed as in crowd.py, whose needs this has.
Panda3D's cull and draw calls are not counted in the rest.
"""

import tempfile
import time
from pathlib import Path
from unittest import mock

import numpy as np
from crowd import one_trial, stubbed_world
from stimulus import crowd

from vrlab.scene.engine import Engine
from vrlab.scene.world import World
from vrlab.stimulus.responsive import Steering


def compare(model: str, engine: Engine, world: World, folder: Path) -> None:
    calls, advance = [], Steering.advance

    def timed(steering: Steering, now: float, head: np.ndarray) -> None:
        started = time.thread_time()
        advance(steering, now, head)
        calls.append(time.thread_time() - started)

    with mock.patch.object(Steering, "advance", timed):
        device, writing = one_trial(engine, world, crowd(folder, 30, model).path, folder / model)
    # The last calls are the walk's; earlier ones prepare the trial.
    frames = len(device.frames)
    stepping = sum(calls[-frames:]) / frames
    rest = (sum(seconds for seconds, _ in device.frames) + writing) / frames - stepping
    print(
        f"{model}: stepping {stepping * 1e3:.3f} ms a frame, the rest {rest * 1e3:.3f} ms; "
        f"{stepping / rest:.2f} of it"
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as name, Engine() as engine:
        world = stubbed_world(engine, Path(name))
        for model in ("visual", "metric", "projection"):
            compare(model, engine, world, Path(name))


if __name__ == "__main__":
    main()
